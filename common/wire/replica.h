/* A copy of the coordinator's map, or of the part near a robot, kept up to date by deltas. */
#pragma once

#include "wire/delta.h"

typedef struct {
    covey_map *map;
    covey_holding have;      /* as of the last whole transfer */
    covey_holding receiving; /* what a transfer in parts will bring it to */
    uint64_t cursor;
} covey_replica;

void covey_replica_init(covey_replica *replica, const covey_frame *frame);
void covey_replica_release(covey_replica *replica);

/* What to ask for next. `radius` is about the robot; 0 for the whole map. */
covey_map_request covey_replica_request(const covey_replica *replica, double radius);

/* Whether the delta answers that request. Others are stale, and are to be ignored. */
bool covey_replica_expects(const covey_replica *replica, const covey_map_delta *delta);

/* Applies an expected delta. If it is damaged, or the digests then differ, the replica empties itself and fails; its
 * next request starts afresh. */
covey_status covey_replica_apply(covey_replica *replica, covey_packer *packer, const covey_map_delta *delta,
                                 covey_error *error);
