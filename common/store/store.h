/* A mission on disk, in one SQLite file, as others read it: also while its coordinator is still writing.
 * docs/recovery.md has the schema. One thread at a time may use a store. Every error begins with the file's path. */
#pragma once

#include "wire/message.h"

typedef struct covey_store covey_store;

/* Borrows from the store, until the next covey_store_survey. */
typedef struct {
    uint64_t identity;    /* as in Welcome and Status */
    const char *settings; /* YAML, for covey_mission_parse */
    const char *outcome;  /* empty until the mission has finished */
    uint64_t epochs;      /* sealed so far, numbered from 1 */
} covey_store_facts;

/* The message is borrowed for the call. A failure ends the walk. `robot` is 0 for a message that is no robot's. */
typedef covey_status covey_store_visitor(void *context, uint32_t robot, const covey_message *message,
                                         covey_error *error);

/* Whether the path is meant as a store: it ends in .db, or the file is an SQLite database. */
bool covey_store_recognise(const char *path);

/* Opens for reading. A file that is missing, damaged, not a store, or of a newer release is COVEY_E_INPUT. */
covey_status covey_store_open(const char *path, covey_store **store, covey_error *error);
void covey_store_close(covey_store *store);

/* What the store holds now. Cheap: poll it to follow a live mission. */
covey_status covey_store_survey(covey_store *store, covey_store_facts *facts, covey_error *error);

/* The Status made as the epoch was sealed, with robots and plans, and the closures last stored by then. Its decisions
 * are those that led to its poses. It lives in the arena, which starts empty and is released by the caller. */
covey_status covey_store_report(covey_store *store, uint64_t epoch, covey_arena *arena, covey_report *report,
                                covey_error *error);

/* Visits the MapDelta parts that take the whole map from the epoch before to this one. A transfer whose `since` is 0
 * starts from an empty map: the first does, and a later one may. */
covey_status covey_store_deltas(covey_store *store, uint64_t epoch, covey_store_visitor *visit, void *context,
                                covey_error *error);

/* The map as the epoch was sealed, checked against its digest. It is the store's, and good until the next call.
 * Going forward applies the deltas in between; going back starts again from the first. */
covey_status covey_store_map(covey_store *store, uint64_t epoch, const covey_map **map, covey_error *error);

/* The last map of the store at `path`. The caller destroys it. */
covey_status covey_store_load_map(const char *path, covey_map **map, covey_error *error);
