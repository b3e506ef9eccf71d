/* Messages that wait for a shift, and whose turn is next.
 *
 * Queries (for status, gains or an observer's map) wait apart from the mission's own messages and have shifts of their
 * own. While robots are heard those get a quarter of the time at most, however many there are. */
#pragma once

#include "daemon/hub.h"

typedef COVEY_ARRAY(covey_parcel) covey_parcels;

/* All zeros is empty. */
typedef struct {
    covey_parcels mission, queries;
    size_t mission_bytes, query_bytes;
    covey_allowance query_seconds;
    double robots_heard;
    double queries_began; /* their last shift */
    bool queries_went_last;
} covey_inbox;

/* Takes the parcel, unless it is a query and too many wait already. */
covey_status covey_inbox_add(covey_inbox *inbox, double now, covey_parcel parcel, covey_error *error);

/* Whether reading should stop until the next shift begins. */
bool covey_inbox_full(const covey_inbox *inbox);

/* When a shift is next wanted for what waits; INFINITY if nothing does. */
double covey_inbox_due(covey_inbox *inbox, double now);

/* Moves the next shift's parcels into an empty list. `wake` is when the coordinator wants a shift for itself. */
void covey_inbox_begin_shift(covey_inbox *inbox, double now, double wake, covey_parcels *parcels);
void covey_inbox_end_shift(covey_inbox *inbox, double now);

void covey_inbox_release(covey_inbox *inbox);
