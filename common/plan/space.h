/* Where one robot may go: known free space, outside the keep-out zones, and clear of its teammates. */
#pragma once

#include "map/map.h"
#include "sensor/scan.h"

enum {
    COVEY_MOST_ZONES = 256
};

/* Borrows everything. */
typedef struct {
    const covey_map *map;
    double radius;
    const covey_box *zones;
    size_t zone_count;
} covey_space;

/* Whether the robot fits all along the segment. */
bool covey_space_clear(const covey_space *space, covey_vec3 from, covey_vec3 to);

/* The same for a robot that is at `from` already: it may back away from a wall, and leave a zone that it is in. */
bool covey_space_allows(const covey_space *space, covey_vec3 from, covey_vec3 to);

/* Whether a move keeps the robot's centre out of the capsules. If it starts in one, it may come no nearer to any point
 * of that one's axis, since the teammate may be anywhere along it. */
bool covey_capsules_allow(const covey_capsule *capsules, size_t count, covey_vec3 from, covey_vec3 to);
