#include "wire/replica.h"

#include <inttypes.h>
#include <string.h>

void covey_replica_init(covey_replica *replica, const covey_frame *frame)
{
    *replica = (covey_replica){covey_map_create(frame), .have.region = COVEY_EMPTY_SPAN};
}

void covey_replica_release(covey_replica *replica)
{
    covey_map_destroy(replica->map);
    *replica = (covey_replica){0};
}

covey_map_request covey_replica_request(const covey_replica *replica, double radius)
{
    return (covey_map_request){replica->have, radius, replica->cursor,
                               replica->cursor ? replica->receiving.region : COVEY_EMPTY_SPAN};
}

bool covey_replica_expects(const covey_replica *replica, const covey_map_delta *delta)
{
    bool same_transfer =
        !delta->cursor || memcmp(&delta->region, &replica->receiving.region, sizeof delta->region) == 0;
    return delta->since == replica->have.version && delta->cursor == replica->cursor && same_transfer;
}

static covey_status apply(covey_replica *replica, covey_packer *packer, const covey_map_delta *delta,
                          covey_error *error)
{
    if (!delta->cursor) {
        /* Later parts may be newer than this one, but the next transfer can only count on the oldest. */
        replica->receiving = (covey_holding){delta->version, delta->region};
        if (memcmp(&delta->region, &replica->have.region, sizeof delta->region) != 0)
            covey_map_crop(replica->map, delta->region);
    }
    covey_map_begin(replica->map, covey_map_version(replica->map) + 1);
    COVEY_TRY(covey_delta_unpack(packer, delta, replica->map, error));
    replica->cursor = delta->next;
    if (delta->next)
        return COVEY_OK;
    replica->have = replica->receiving;
    replica->have.digest = covey_map_digest(replica->map);
    if (delta->version == replica->have.version && delta->digest != replica->have.digest)
        return covey_fail(error, "the replica differs from the map at version %" PRIu64, delta->version);
    return COVEY_OK;
}

covey_status covey_replica_apply(covey_replica *replica, covey_packer *packer, const covey_map_delta *delta,
                                 covey_error *error)
{
    covey_status status = apply(replica, packer, delta, error);
    if (status != COVEY_OK) {
        covey_map_crop(replica->map, COVEY_EMPTY_SPAN);
        *replica = (covey_replica){replica->map, .have.region = COVEY_EMPTY_SPAN};
    }
    return status;
}
