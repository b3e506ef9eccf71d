/* A mission's store, from its host's side: what is written, when it is committed, and how a mission is resumed. */
#pragma once

#include "coordinator/coordinator.h"

/* Every function takes NULL, for a mission without a store, and then does nothing. */
typedef struct covey_archive covey_archive;

/* Claims the mission's store. If that holds a mission, the settings must agree, and `identity` becomes its own. */
covey_status covey_archive_open(const covey_mission *mission, uint64_t *identity, covey_archive **archive,
                                covey_error *error);
void covey_archive_close(covey_archive *archive);

/* Takes each stored message just before the coordinator does. */
typedef void covey_witness(void *context, uint32_t robot, const covey_message *message);

/* Brings a new coordinator to where the stored one was, and then stores the present settings. `world` may be NULL.
 * The coordinator is borrowed for good. */
covey_status covey_archive_restore(covey_archive *archive, covey_coordinator *coordinator, const covey_map *world,
                                   covey_witness *witness, void *context, covey_error *error);

/* During the restoring of a seal, the report that was made then; otherwise NULL. */
const covey_report *covey_archive_replaying(const covey_archive *archive);

void covey_archive_record(covey_archive *archive, uint32_t robot, const covey_message *message);
void covey_archive_seal(covey_archive *archive, const covey_report *report);

/* The mission is about to be stopped only because its process is, and is to carry on at the next start. */
void covey_archive_interrupt(covey_archive *archive);

/* What must be true of the store before a message leaves. */
typedef enum {
    COVEY_NEED_NOTHING,
    COVEY_NEED_COMMIT,
    COVEY_NEED_SYNC,
} covey_need;

/* For any message but an Ack, which waits until the archive is synced. */
covey_need covey_archive_need(const covey_archive *archive, const covey_message *message);

/* Meets the need, and syncs in any case within a moment of a write. `due` is when to call again for that, or INFINITY
 * if all is synced. */
covey_status covey_archive_commit(covey_archive *archive, double now, covey_need need, double *due, covey_error *error);
