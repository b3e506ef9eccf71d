#include "map/clearance.h"

/* In grid coordinates. */
typedef struct {
    covey_vec3 from, to;
    double radius;
    bool may_leave;
} sweep;

static bool is_leaving(const sweep *s, covey_box box)
{
    covey_vec3 p = s->from;
    covey_vec3 away = {p.x - COVEY_CLAMP(p.x, box.min.x, box.max.x), p.y - COVEY_CLAMP(p.y, box.min.y, box.max.y),
                       p.z - COVEY_CLAMP(p.z, box.min.z, box.max.z)};
    return covey_vec3_dot(away, covey_vec3_sub(s->to, s->from)) >= 0;
}

static bool blocks(const sweep *s, covey_cell cell)
{
    covey_box box = {{cell.x, cell.y, cell.z}, {cell.x + 1, cell.y + 1, cell.z + 1}};
    return !(s->may_leave && is_leaving(s, box)) && covey_segment_near_box(s->from, s->to, box, s->radius);
}

static bool is_clear(const covey_map *map, covey_vec3 from, covey_vec3 to, double radius, bool may_leave)
{
    const covey_frame *frame = covey_map_frame(map);
    sweep s = {covey_frame_to_grid(frame, from), covey_frame_to_grid(frame, to), radius / frame->resolution, may_leave};
    if (!covey_span_contains(frame->bounds, covey_grid_cell(s.to)))
        return false;
    double r = s.radius, height = frame->planar ? 0 : r;
    covey_vec3 low = {COVEY_MIN(s.from.x, s.to.x) - r, COVEY_MIN(s.from.y, s.to.y) - r,
                      COVEY_MIN(s.from.z, s.to.z) - height};
    covey_vec3 high = {COVEY_MAX(s.from.x, s.to.x) + r, COVEY_MAX(s.from.y, s.to.y) + r,
                       COVEY_MAX(s.from.z, s.to.z) + height};
    covey_reader reader = covey_map_reader(map);
    covey_span span = {covey_grid_cell(low), covey_grid_cell(high)}, bricks = covey_span_parents(span, reader.shift);
    COVEY_EACH_CELL (brick, bricks) {
        const covey_block *block = covey_reader_block(&reader, brick);
        unsigned slot = covey_cell_slot(brick, reader.shift);
        uint64_t not_free = ~block->known[slot] | block->occupied[slot];
        if (!not_free)
            continue;
        COVEY_EACH_BIT (bit, not_free & covey_span_mask(span, brick, reader.shift))
            if (blocks(&s, covey_cell_child(brick, bit, reader.shift)))
                return false;
    }
    return true;
}

bool covey_map_clear(const covey_map *map, covey_vec3 from, covey_vec3 to, double radius)
{
    return is_clear(map, from, to, radius, false);
}

bool covey_map_passable(const covey_map *map, covey_vec3 from, covey_vec3 to, double radius)
{
    return is_clear(map, from, to, radius, true);
}
