/* Map deltas: what a replica lacks, worked out from nothing but what it says it has. docs/protocol.md has the format.
 * Joining, keeping up, moving on and reconnecting are therefore all the same exchange. */
#pragma once

#include "wire/message.h"

/* Every block within reach: the region of a replica that holds the whole map. */
covey_span covey_region_everywhere(const covey_frame *frame);

/* Scratch space for one thread. */
typedef struct covey_packer covey_packer;

covey_packer *covey_packer_create(void);
void covey_packer_destroy(covey_packer *packer);

/* Answers a request for the blocks in `region`, or for the rest of the transfer that the request names. One delta is
 * at most about 256 KB before compression. Its bytes are the packer's until the next call. */
covey_map_delta covey_delta_pack(covey_packer *packer, const covey_map *map, const covey_map_request *request,
                                 covey_span region);

/* Writes a delta's cells. On failure some may have been written. */
covey_status covey_delta_unpack(covey_packer *packer, const covey_map_delta *delta, covey_map *map, covey_error *error);
