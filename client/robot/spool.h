/* A robot's unacknowledged observations on disk, so that they outlive its process. docs/recovery.md has the schema.
 *
 * A failure to write is warned of once, and is no reason to stop: the link may well be up. */
#pragma once

#include "wire/message.h"

typedef struct covey_spool covey_spool;

/* Opens or creates the spool in a folder, which no other robot may then use. Refuses one that is damaged, is of a newer
 * release, or is another robot's. `name` may be empty. */
covey_status covey_spool_open(const char *folder, const char *name, covey_spool **spool, covey_error *error);
void covey_spool_close(covey_spool *spool);

/* The name under which the robot last joined, or else the one that it opened the spool with. */
const char *covey_spool_name(const covey_spool *spool);
void covey_spool_set_name(covey_spool *spool, const char *name);

/* Where an observation stands: `sequence` is its number in `mission`. Both are 0 before the robot has joined. */
typedef struct {
    uint64_t mission, sequence;
} covey_place;

/* `bytes` are the observation's, encoded. Returns its row, or 0 if it could not be written. */
int64_t covey_spool_add(covey_spool *spool, covey_place place, const covey_observation *observation,
                        const covey_buffer *bytes);
/* Decodes a row into an empty arena, which the caller releases. */
covey_status covey_spool_read(covey_spool *spool, int64_t row, covey_arena *arena, covey_message *message,
                              covey_error *error);
/* Drops the mission's observations up to this one. */
void covey_spool_drop(covey_spool *spool, covey_place last);

typedef COVEY_ARRAY(int64_t) covey_rows;

/* Lists, in order, the sound rows that earlier processes left for this mission, or for none. Other missions' stay. */
void covey_spool_recover(covey_spool *spool, uint64_t mission, covey_rows *rows);
/* Gives the rows the places that follow `last`. A row of 0 only uses up its place. */
void covey_spool_renumber(covey_spool *spool, covey_place last, const covey_rows *rows);

/* The last observation that an earlier process made in this mission, without its scans; or NULL. */
const covey_observation *covey_spool_last(const covey_spool *spool, uint64_t mission);
