#include "plan/space.h"

#include "map/clearance.h"

/* Metres added to every distance kept, so that rounding in a log or a controller cannot turn a tie into a breach. */
#define MARGIN 1e-5

static bool enters_zone(const covey_space *space, covey_vec3 from, covey_vec3 to, bool may_leave)
{
    for (size_t i = 0; i < space->zone_count; i++) {
        covey_box zone = space->zones[i];
        bool planar = covey_map_frame(space->map)->planar;
        zone.min.z = planar ? -1e9 : fmax(zone.min.z, -1e9);
        zone.max.z = planar ? 1e9 : fmin(zone.max.z, 1e9);
        if (covey_segment_near_box(from, to, zone, space->radius + MARGIN) &&
            !(may_leave && covey_segment_near_box(from, from, zone, space->radius + MARGIN)))
            return true;
    }
    return false;
}

bool covey_space_clear(const covey_space *space, covey_vec3 from, covey_vec3 to)
{
    return covey_map_clear(space->map, from, to, space->radius + MARGIN) && !enters_zone(space, from, to, false);
}

bool covey_space_allows(const covey_space *space, covey_vec3 from, covey_vec3 to)
{
    return covey_map_passable(space->map, from, to, space->radius + MARGIN) && !enters_zone(space, from, to, true);
}

/* Whether the move sets out toward the point. If it does so toward neither end of a segment, it nears no part of it. */
static bool heads_for(covey_vec3 from, covey_vec3 to, covey_vec3 point)
{
    return covey_segment_point_distance(from, to, point) < covey_vec3_distance(from, point) - 1e-12;
}

bool covey_capsules_allow(const covey_capsule *capsules, size_t count, covey_vec3 from, covey_vec3 to)
{
    double length = covey_vec3_distance(from, to);
    for (const covey_capsule *c = capsules; count && c < capsules + count; c++) {
        double now = covey_segment_point_distance(c->from, c->to, from), keep = c->radius + MARGIN;
        if (now > keep + length)
            continue;
        if (covey_segment_distance(from, to, c->from, c->to) < keep &&
            (heads_for(from, to, c->from) || heads_for(from, to, c->to)))
            return false;
    }
    return true;
}
