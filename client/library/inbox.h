/* Events on their way from a robot's thread to its caller. Private to this folder. Any thread may call these. */
#pragma once

#include "library/border.h"

/* An event, and what it points to. */
typedef struct {
    cvy_event event;
    covey_arena arena;
    uint64_t ticket; /* numbers grants, and turns, so that an answer can say which one it is for */
    double deadline; /* by covey_now: to answer a turn, or to start on a grant */
    bool failed;     /* of CVY_EVENT_ENDED: the text is a failure, not an outcome */
} covey_letter;

typedef struct covey_inbox covey_inbox;

covey_status covey_inbox_create(covey_inbox **inbox, covey_error *error);
void covey_inbox_destroy(covey_inbox *inbox);

/* Readable while a letter waits, and for ever once CVY_EVENT_ENDED has been posted. */
int covey_inbox_descriptor(const covey_inbox *inbox);

/* Takes the letter over, in place of any that it makes stale, so the inbox stays small however long it is ignored. */
void covey_inbox_post(covey_inbox *inbox, covey_letter letter);

/* Hands over the oldest letter, if there is one. */
bool covey_inbox_take(covey_inbox *inbox, covey_letter *letter);
