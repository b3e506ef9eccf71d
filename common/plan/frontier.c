#include "plan/frontier.h"

#include "base/index.h"
#include "sensor/ray.h"

struct covey_frontiers {
    const covey_map *map;
    covey_index index, bricks; /* from keys to `cells`, and to `masks` */
    COVEY_ARRAY(covey_cell) cells;
    COVEY_ARRAY(uint64_t) masks;
    double *sizes; /* of each cell's frontier */
    double largest;
};

static const covey_cell faces[6] = {{1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}};

static void add_cell(covey_frontiers *frontiers, covey_cell cell, int shift)
{
    if (covey_index_intern(&frontiers->index, covey_cell_key(cell), frontiers->cells.count) < frontiers->cells.count)
        return;
    COVEY_PUSH(frontiers->cells, cell);
    uint64_t key = covey_cell_key(covey_cell_parent(cell, shift));
    uint32_t at = covey_index_intern(&frontiers->bricks, key, frontiers->masks.count);
    if (at == frontiers->masks.count)
        COVEY_PUSH(frontiers->masks, 0);
    frontiers->masks.items[at] |= (uint64_t)1 << covey_cell_slot(cell, shift);
}

static uint64_t unknown_in(covey_reader *reader, covey_span bounds, covey_cell brick)
{
    uint64_t known = covey_reader_block(reader, brick)->known[covey_cell_slot(brick, reader->shift)];
    return ~known ? ~known & covey_span_mask(bounds, brick, reader->shift) : 0;
}

static void scan_brick(covey_frontiers *frontiers, covey_reader *reader, covey_cell brick, uint64_t free_cells)
{
    covey_span bounds = covey_map_frame(frontiers->map)->bounds;
    bool near_unknown = unknown_in(reader, bounds, brick);
    for (size_t f = 0; f < COVEY_COUNT(faces) && !near_unknown; f++)
        near_unknown = unknown_in(reader, bounds, covey_cell_add(brick, faces[f]));
    COVEY_EACH_BIT (bit, near_unknown ? free_cells : 0) {
        for (size_t f = 0; f < COVEY_COUNT(faces); f++) {
            covey_cell cell = covey_cell_add(covey_cell_child(brick, bit, reader->shift), faces[f]);
            if (covey_span_contains(bounds, cell) && covey_reader_get(reader, cell) == COVEY_UNKNOWN)
                add_cell(frontiers, cell, reader->shift);
        }
    }
}

/* Gives every cell joined to `first`, corners included, the size of their group. */
static void measure_group(covey_frontiers *frontiers, uint32_t first, uint32_t *group)
{
    const covey_frame *frame = covey_map_frame(frontiers->map);
    const covey_span around = {{-1, -1, frame->planar ? 0 : -1}, {1, 1, frame->planar ? 0 : 1}};
    size_t count = 0;
    group[count++] = first;
    frontiers->sizes[first] = 1;
    for (size_t i = 0; i < count; i++) {
        COVEY_EACH_CELL (offset, around) {
            covey_cell cell = covey_cell_add(frontiers->cells.items[group[i]], offset);
            uint32_t other = covey_index_find(&frontiers->index, covey_cell_key(cell));
            if (other != COVEY_NONE && frontiers->sizes[other] == 0) {
                frontiers->sizes[other] = 1;
                group[count++] = other;
            }
        }
    }
    double size = frame->resolution * (frame->planar ? (double)count : sqrt((double)count));
    for (size_t i = 0; i < count; i++)
        frontiers->sizes[group[i]] = size;
    frontiers->largest = fmax(frontiers->largest, size);
}

covey_frontiers *covey_frontiers_find(const covey_map *map)
{
    covey_frontiers *frontiers = covey_alloc(1, sizeof *frontiers);
    frontiers->map = map;
    covey_reader reader = covey_map_reader(map);
    for (size_t i = 0; i < covey_map_block_count(map); i++) {
        const covey_block *block = covey_map_block(map, i);
        for (unsigned slot = 0; slot < 64; slot++)
            if (block->known[slot] & ~block->occupied[slot])
                scan_brick(frontiers, &reader, covey_cell_child(block->at, slot, reader.shift),
                           block->known[slot] & ~block->occupied[slot]);
    }
    frontiers->sizes = covey_alloc(frontiers->cells.count, sizeof *frontiers->sizes);
    uint32_t *group = covey_alloc(frontiers->cells.count, sizeof *group);
    for (uint32_t i = 0; i < frontiers->cells.count; i++)
        if (frontiers->sizes[i] == 0)
            measure_group(frontiers, i, group);
    free(group);
    return frontiers;
}

void covey_frontiers_destroy(covey_frontiers *frontiers)
{
    if (!frontiers)
        return;
    covey_index_release(&frontiers->index);
    covey_index_release(&frontiers->bricks);
    free(frontiers->cells.items);
    free(frontiers->masks.items);
    free(frontiers->sizes);
    free(frontiers);
}

size_t covey_frontiers_cell_count(const covey_frontiers *frontiers)
{
    return frontiers->cells.count;
}

double covey_frontiers_largest(const covey_frontiers *frontiers)
{
    return frontiers->largest;
}

static bool in_sight(const covey_map *map, covey_vec3 from, covey_vec3 to)
{
    covey_aim aim = covey_aim_make(covey_map_frame(map), covey_transform_from_pose(covey_pose_at(from, 0)), 1);
    covey_ray ray = covey_ray_make(&aim, (float)(to.x - from.x), (float)(to.y - from.y), (float)(to.z - from.z));
    while (covey_map_get(map, ray.cell) <= 0)
        if (!covey_ray_advance(&ray, COVEY_RAY_END))
            return true;
    return false;
}

covey_frontier covey_frontiers_near(const covey_frontiers *frontiers, covey_vec3 point, double radius)
{
    const covey_frame *frame = covey_map_frame(frontiers->map);
    int shift = covey_frame_shift(frame);
    covey_span bricks = covey_span_parents(covey_frame_around(frame, point, radius), shift);
    covey_frontier best = {0};
    COVEY_EACH_CELL (brick, bricks) {
        uint32_t at = covey_index_find(&frontiers->bricks, covey_cell_key(brick));
        COVEY_EACH_BIT (bit, at == COVEY_NONE ? 0 : frontiers->masks.items[at]) {
            covey_cell cell = covey_cell_child(brick, bit, shift);
            covey_frontier here = {frontiers->sizes[covey_index_find(&frontiers->index, covey_cell_key(cell))],
                                   covey_frame_centre(frame, cell)};
            double distance = covey_vec3_distance(point, here.nearest);
            bool better = here.size > best.size ||
                          (here.size == best.size && distance < covey_vec3_distance(point, best.nearest));
            if (better && distance <= radius && in_sight(frontiers->map, point, here.nearest))
                best = here;
        }
    }
    return best;
}
