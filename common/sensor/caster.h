/* Finds the unknown cells that a sensor would see, taking unknown space as free.
 *
 * A ray visits every cell that its segment [0, range) passes through, beginning with the sensor's own, and ends after
 * the first occupied cell or at the bounds. */
#pragma once

#include "base/simd.h"
#include "map/map.h"
#include "sensor/sensor.h"

/* Scratch space for one thread. */
typedef struct covey_caster covey_caster;

/* Borrowed from the caster until its next cast. */
typedef struct {
    size_t count;
    const uint64_t *bricks; /* the key of each brick's coordinates, in no set order */
    const uint64_t *masks;  /* its unknown cells that are seen; may be 0 */
    covey_span span;        /* holds every cell that the result depends on */

    /* From covey_cast_rays only. Ray r meets visits[ends[r - 1]] up to visits[ends[r]], in order; ray 0 begins at 0.
     * A visit is 64 times an index into `bricks`, plus the bit of an unknown cell. */
    size_t rays;
    const uint32_t *visits, *ends;
} covey_view;

covey_caster *covey_caster_create(covey_simd simd);
void covey_caster_destroy(covey_caster *caster);

/* Views that span more cells than 2^bits are walked ray by ray, which needs no window. The default is 26. */
void covey_caster_limit_window(covey_caster *caster, int bits);

/* A wary cast guesses that unknown cells in a brick with some wall are wall too. Most are: they are gaps between
 * returns, through which an exact cast sees a room that is not there. Views too large for a window stay exact. */
void covey_caster_set_wary(covey_caster *caster, bool wary);

/* `place` is the sensor's own pose in the world. */
covey_view covey_cast(covey_caster *caster, const covey_map *map, const covey_sensor *sensor, covey_transform place);
covey_view covey_cast_rays(covey_caster *caster, const covey_map *map, const covey_sensor *sensor,
                           covey_transform place);
