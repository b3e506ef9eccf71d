/* A cast has three parts. The map's solid cells are drawn in a window. Packets of rays are traced through it with no
 * regard to the map, which vectorises without gathers. Then each ray's addresses are read until one is solid. */
#include "sensor/caster.h"

#include <string.h>

#include "base/index.h"
#include "sensor/trace.h"

enum {
    DEFAULT_WINDOW_BITS = 26
};

struct covey_caster {
    const covey_tracer *tracer;
    int most_bits;
    bool wary;

    /* By position in the window. */
    size_t room;
    uint64_t *solid, *unknown;
    uint32_t *listed; /* the index in `bricks`, where there are unknown cells */
    uint8_t (*cells)[64];

    COVEY_ARRAY(covey_trace_row) rows;
    COVEY_ARRAY(uint64_t) columns, bricks, masks;
    COVEY_ARRAY(uint32_t) positions, visits, ends;
    covey_index walked;
};

covey_caster *covey_caster_create(covey_simd simd)
{
    covey_caster *caster = covey_alloc(1, sizeof *caster);
    caster->tracer = covey_tracer_for(simd);
    caster->most_bits = DEFAULT_WINDOW_BITS;
    return caster;
}

static void release_window(covey_caster *caster)
{
    free(caster->solid);
    free(caster->unknown);
    free(caster->listed);
    free(caster->cells);
}

void covey_caster_destroy(covey_caster *caster)
{
    if (!caster)
        return;
    release_window(caster);
    free(caster->rows.items);
    free(caster->columns.items);
    free(caster->bricks.items);
    free(caster->masks.items);
    free(caster->positions.items);
    free(caster->visits.items);
    free(caster->ends.items);
    covey_index_release(&caster->walked);
    free(caster);
}

void covey_caster_limit_window(covey_caster *caster, int bits)
{
    caster->most_bits = COVEY_MIN(bits, 31);
}

void covey_caster_set_wary(covey_caster *caster, bool wary)
{
    caster->wary = wary;
}

/* The cells that the rays can touch: within the bounds, or the first beyond them. */
static covey_span span_of(const covey_caster *caster, const covey_frame *frame, const covey_aim *aim,
                          const covey_sensor *sensor)
{
    covey_span walls = {covey_cell_add(frame->bounds.min, (covey_cell){-1, -1, -1}),
                        covey_cell_add(frame->bounds.max, (covey_cell){1, 1, 1})};
    return covey_span_intersect(covey_tracer_span(caster->tracer, frame, aim, sensor), walls);
}

static void open_window(covey_caster *caster, int size)
{
    size_t bricks = (size_t)1 << (size - 6);
    if (bricks > caster->room) {
        release_window(caster);
        caster->room = bricks;
        caster->solid = covey_alloc(bricks, sizeof *caster->solid);
        caster->unknown = covey_alloc(bricks, sizeof *caster->unknown);
        caster->listed = covey_alloc(bricks, sizeof *caster->listed);
        caster->cells = covey_alloc_aligned(bricks, sizeof *caster->cells);
        caster->cells[0][0] = COVEY_SOLID;
    }
}

static void open_rows(covey_caster *caster, size_t count)
{
    if (count > caster->rows.capacity) {
        free(caster->rows.items);
        caster->rows.items = covey_alloc_aligned(count, sizeof *caster->rows.items);
        caster->rows.capacity = count;
    }
    caster->rows.count = count;
}

/* For each brick coordinate on each axis, the bits that are within the bounds on that axis. */
static void slice_bounds(covey_caster *caster, covey_span bounds, covey_span bricks, int shift, uint64_t *inside[3])
{
    int32_t first[3] = {bricks.min.x, bricks.min.y, bricks.min.z}, last[3] = {bricks.max.x, bricks.max.y, bricks.max.z};
    int32_t min[3] = {bounds.min.x, bounds.min.y, bounds.min.z}, max[3] = {bounds.max.x, bounds.max.y, bounds.max.z};
    COVEY_RESERVE(caster->columns, (size_t)(last[0] - first[0] + last[1] - first[1] + last[2] - first[2] + 3));
    uint64_t *next = caster->columns.items;
    for (int axis = 0; axis < 3; axis++) {
        inside[axis] = next;
        for (int32_t at = first[axis]; at <= last[axis]; at++) {
            int32_t low[3] = {0, 0, 0}, high[3] = {7, 7, 7}, corner = at * (1 << shift);
            low[axis] = min[axis] - corner;
            high[axis] = max[axis] - corner;
            covey_span slab = {{low[0], low[1], low[2]}, {high[0], high[1], high[2]}};
            *next++ = low[axis] <= 0 && high[axis] >= 7 ? UINT64_MAX : covey_span_mask(slab, (covey_cell){0}, shift);
        }
    }
}

/* Fills the window, and lists its bricks that have unknown cells. */
static void fill_window(covey_caster *caster, const covey_map *map, const covey_window *window, covey_span span)
{
    covey_reader reader = covey_map_reader(map);
    const int shift = reader.shift;
    const bool wary = caster->wary;
    const covey_span bricks = covey_span_parents(span, shift), blocks = covey_span_parents(bricks, shift);
    uint64_t *inside[3];
    slice_bounds(caster, covey_map_frame(map)->bounds, bricks, shift, inside);
    size_t most = covey_span_volume(bricks), count = 0;
    COVEY_RESERVE(caster->bricks, most);
    COVEY_RESERVE(caster->masks, most);
    COVEY_RESERVE(caster->positions, most);
    uint64_t *restrict solid = caster->solid, *restrict keys = caster->bricks.items,
                       *restrict masks = caster->masks.items;
    uint32_t *restrict positions = caster->positions.items;
    COVEY_EACH_CELL (at, blocks) {
        covey_reader_move(&reader, at);
        covey_span whole = {covey_cell_child(at, 0, shift), covey_cell_child(at, 63, shift)};
        covey_span part = covey_span_intersect(whole, bricks),
                   starts = {part.min, {part.min.x, part.max.y, part.max.z}};
        COVEY_EACH_CELL (first, starts) {
            uint64_t row = inside[1][first.y - bricks.min.y] & inside[2][first.z - bricks.min.z];
            uint64_t key = covey_cell_key(first);
            uint32_t position = covey_window_position(window, first), slot = covey_cell_slot(first, shift);
            for (int32_t x = first.x; x <= part.max.x; x++, position++, slot++, key++) {
                uint64_t within = row & inside[0][x - bricks.min.x], unknown = within & ~reader.block->known[slot];
                uint64_t walls = reader.block->occupied[slot];
                if (wary && walls) {
                    walls |= unknown;
                    unknown = 0;
                }
                solid[position] = walls | ~within;
                keys[count] = key;
                masks[count] = unknown;
                positions[count] = position;
                count += unknown != 0;
            }
        }
    }
    caster->bricks.count = caster->masks.count = caster->positions.count = count;
}

/* Until now they were bits, which are cheaper to work out; a ray reads bytes sooner. */
static void draw_window(covey_caster *caster, const covey_window *window, covey_span bricks)
{
    covey_span starts = {bricks.min, {bricks.min.x, bricks.max.y, bricks.max.z}};
    COVEY_EACH_CELL (first, starts) {
        uint32_t position = covey_window_position(window, first);
        caster->tracer->spread(caster->cells + position, caster->solid + position,
                               (size_t)(bricks.max.x - first.x) + 1);
    }
}

static void mark_packet(covey_caster *caster, size_t rays)
{
    uint8_t *restrict cells = caster->cells[0];
    const uint32_t *rows = caster->rows.items[0];
    for (size_t lane = 0; lane < rays; lane++)
#pragma GCC unroll 4
        for (const uint32_t *step = rows + lane; cells[*step] != COVEY_SOLID; step += COVEY_PACKET)
            cells[*step] = COVEY_SEEN;
}

/* The same, and notes the address of each unknown cell on each ray. */
static void record_packet(covey_caster *caster, size_t rays)
{
    COVEY_RESERVE(caster->visits, caster->visits.count + rays * caster->rows.count);
    const uint64_t *unknown = caster->unknown;
    uint8_t *restrict cells = caster->cells[0];
    uint32_t *restrict visits = caster->visits.items;
    size_t count = caster->visits.count;
    for (size_t lane = 0; lane < rays; lane++) {
        const uint32_t *step = caster->rows.items[0] + lane;
        for (uint32_t at = *step; cells[at] != COVEY_SOLID; at = *(step += COVEY_PACKET)) {
            cells[at] = COVEY_SEEN;
            visits[count] = at;
            count += unknown[at >> 6] >> (at & 63) & 1;
        }
        COVEY_PUSH(caster->ends, (uint32_t)count);
    }
    caster->visits.count = count;
}

static void cast_in_window(covey_caster *caster, const covey_aim *aim, const covey_sensor *sensor,
                           const covey_window *window, covey_span span, bool with_rays)
{
    const uint32_t *positions = caster->positions.items;
    size_t count = caster->positions.count;
    for (size_t i = 0; with_rays && i < count; i++) {
        caster->unknown[positions[i]] = caster->masks.items[i];
        caster->listed[positions[i]] = (uint32_t)i;
    }
    open_rows(caster, covey_trace_rows(span, aim->cell));
    for (size_t first = 0; first < sensor->count; first += COVEY_PACKET) {
        caster->tracer->trace(aim, sensor, first, NULL, window, caster->rows.items, caster->rows.count);
        (with_rays ? record_packet : mark_packet)(caster, COVEY_MIN(sensor->count - first, COVEY_PACKET));
    }
    caster->tracer->match((const uint8_t(*)[64])caster->cells, positions, caster->masks.items, count);
    if (!with_rays)
        return;
    uint32_t *restrict visits = caster->visits.items;
    for (size_t i = 0, total = caster->visits.count; i < total; i++)
        visits[i] = caster->listed[visits[i] >> 6] << 6 | (visits[i] & 63);
    for (size_t i = 0; i < count; i++)
        caster->unknown[positions[i]] = 0;
}

/* Notes that a ray sees an unknown cell, and returns the visit. */
static uint32_t see(covey_caster *caster, covey_cell cell, int shift)
{
    uint64_t key = covey_cell_key(covey_cell_parent(cell, shift));
    uint32_t listed = covey_index_intern(&caster->walked, key, caster->bricks.count),
             bit = covey_cell_slot(cell, shift);
    if (listed == caster->bricks.count) {
        COVEY_PUSH(caster->bricks, key);
        COVEY_PUSH(caster->masks, 0);
    }
    caster->masks.items[listed] |= (uint64_t)1 << bit;
    return listed << 6 | bit;
}

static void cast_by_walking(covey_caster *caster, const covey_map *map, const covey_aim *aim,
                            const covey_sensor *sensor, bool with_rays)
{
    covey_reader reader = covey_map_reader(map);
    covey_span bounds = covey_map_frame(map)->bounds;
    covey_index_clear(&caster->walked);
    for (size_t i = 0; i < sensor->count; i++) {
        covey_ray ray = covey_ray_of(aim, sensor, i);
        int8_t value;
        while (covey_span_contains(bounds, ray.cell) && (value = covey_reader_get(&reader, ray.cell)) <= 0) {
            uint32_t visit = value == COVEY_UNKNOWN ? see(caster, ray.cell, reader.shift) : COVEY_NONE;
            if (with_rays && visit != COVEY_NONE)
                COVEY_PUSH(caster->visits, visit);
            if (!covey_ray_advance(&ray, COVEY_RAY_END))
                break;
        }
        if (with_rays)
            COVEY_PUSH(caster->ends, (uint32_t)caster->visits.count);
    }
}

static covey_view cast(covey_caster *caster, const covey_map *map, const covey_sensor *sensor, covey_transform place,
                       bool with_rays)
{
    const covey_frame *frame = covey_map_frame(map);
    covey_aim aim = covey_aim_make(frame, place, sensor->spec.range);
    if (!covey_span_contains(frame->bounds, aim.cell))
        return (covey_view){.span = COVEY_EMPTY_SPAN};
    caster->bricks.count = caster->masks.count = caster->visits.count = caster->ends.count = 0;
    covey_span span = span_of(caster, frame, &aim, sensor);
    covey_window window;
    int size = covey_window_make(&window, span, aim.cell, covey_frame_shift(frame));
    if (size > caster->most_bits) {
        cast_by_walking(caster, map, &aim, sensor, with_rays);
    } else {
        open_window(caster, size);
        fill_window(caster, map, &window, span);
        if (caster->bricks.count) {
            draw_window(caster, &window, covey_span_parents(span, covey_frame_shift(frame)));
            cast_in_window(caster, &aim, sensor, &window, span, with_rays);
        }
    }
    return (covey_view){caster->bricks.count, caster->bricks.items, caster->masks.items, span,
                        caster->ends.count,   caster->visits.items, caster->ends.items};
}

covey_view covey_cast(covey_caster *caster, const covey_map *map, const covey_sensor *sensor, covey_transform place)
{
    return cast(caster, map, sensor, place, false);
}

covey_view covey_cast_rays(covey_caster *caster, const covey_map *map, const covey_sensor *sensor,
                           covey_transform place)
{
    return cast(caster, map, sensor, place, true);
}
