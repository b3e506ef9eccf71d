/* A store as its coordinator writes it. Close it with covey_store_close, which drops what is not committed.
 *
 * Writes gather in one transaction and report nothing themselves: the first failure sticks, and every later commit
 * returns it. */
#pragma once

#include "store/store.h"

/* Opens or creates a store, which no other process may then claim, and checks the whole file. A file that is refused
 * is left as it was. */
covey_status covey_journal_open(const char *path, covey_store **store, covey_error *error);

/* Deletes a store, if there is one, unless it has been claimed or the file is something else. */
covey_status covey_journal_remove(const char *path, covey_error *error);

/* Whether the store held a mission when it was opened. */
bool covey_journal_resumed(const covey_store *store);

/* What `covey_journal_describe` was last given as `ground`. */
uint64_t covey_journal_ground(const covey_store *store);

/* Visits each recorded message and each seal's Status, in the order in which they were written. */
covey_status covey_journal_replay(covey_store *store, covey_store_visitor *visit, void *context, covey_error *error);

/* `ground` is a digest of what the mission stands on, and that is not in the store: its world and its first map. */
void covey_journal_describe(covey_store *store, uint64_t identity, uint64_t ground, const char *settings);
void covey_journal_conclude(covey_store *store, const char *outcome);

void covey_journal_record(covey_store *store, uint32_t robot, const covey_message *message);

/* Keeps the report, and what the map has gained since version `since`; 0 for all of it. */
void covey_journal_seal(covey_store *store, const covey_report *report, const covey_map *map, uint64_t since);

/* Keeps the report's closures, if it has any. */
void covey_journal_graph(covey_store *store, const covey_report *report);

/* On success all that was written outlives this process, and readers see it. */
covey_status covey_journal_commit(covey_store *store, covey_error *error);

/* Commits, and waits for the disk: on success all that was written outlives a power cut too. */
covey_status covey_journal_sync(covey_store *store, covey_error *error);
bool covey_journal_synced(const covey_store *store);
