#include "sim/start.h"

#include "sim/region.h"

/* Metres of clearance. */
#define ROBOT_RADIUS 0.15
#define NEEDED_ROOM 0.6 /* the sphere that a robot declares free at its start */
#define WANTED_ROOM 1.2 /* enough for a team */

enum {
    INDOOR_WEIGHT = 8 /* how many cells out of doors one cell indoors is worth */
};

/* The space that is left after `depth` erosions: cells with (depth + 1/2) cells clear along every axis. */
typedef struct {
    covey_region space;
    int depth;
    double resolution;
} erosion;

/* Narrows the choice to cells with this much clearance, or as near to it as any has. */
static void prefer_room(covey_region *choice, erosion *eroded, double clearance)
{
    while ((eroded->depth + 0.5) * eroded->resolution < clearance - 1e-9) {
        covey_region_erode(&eroded->space);
        eroded->depth++;
        if (!covey_region_prefer(choice, &eroded->space))
            return;
    }
}

static uint64_t worth_of(const covey_pieces *pieces, const covey_region *counted, const covey_region *indoors)
{
    uint64_t worth = 0;
    COVEY_EACH (piece, *pieces) {
        uint64_t mask = piece->mask & counted->masks[piece->index];
        worth += __builtin_popcountll(mask) +
                 (INDOOR_WEIGHT - 1) * __builtin_popcountll(mask & indoors->masks[piece->index]);
    }
    return worth;
}

/* Keeps the connected part that is worth most. Only cells marked free count, if there are any. */
static void keep_best_part(covey_region *choice, const covey_region *marked, const covey_region *indoors)
{
    covey_region counted = covey_region_clone(choice);
    covey_region_prefer(&counted, marked);
    covey_pieces part = {0}, best = {0};
    uint64_t most = 0;
    for (size_t i = 0; i < choice->count; i++) {
        while (choice->masks[i]) {
            covey_region_take(choice, (covey_piece){i, choice->masks[i] & -choice->masks[i]}, &part);
            uint64_t worth = worth_of(&part, &counted, indoors);
            if (worth > most) {
                covey_pieces spare = best;
                best = part;
                part = spare;
                most = worth;
            }
        }
    }
    COVEY_EACH (piece, best)
        choice->masks[piece->index] |= piece->mask;
    free(part.items);
    free(best.items);
    free(counted.masks);
}

static covey_vec3 position_of(covey_cell cell)
{
    return (covey_vec3){cell.x, cell.y, cell.z};
}

/* In cells, to the nearest brick. */
static covey_vec3 centroid(const covey_region *region)
{
    covey_vec3 sum = {0};
    double cells = 0;
    for (size_t i = 0; i < region->count; i++) {
        if (!region->masks[i])
            continue;
        int weight = __builtin_popcountll(region->masks[i]);
        covey_cell cell = covey_cell_child(covey_region_brick(region, i), 0, region->shift);
        sum = covey_vec3_add(sum, covey_vec3_scale(position_of(cell), weight));
        cells += weight;
    }
    double half = ((1 << region->shift) - 1) / 2.0;
    return covey_vec3_add(covey_vec3_scale(sum, 1 / cells), (covey_vec3){half, half, region->axes == 3 ? half : 0});
}

static covey_cell nearest_cell(const covey_region *region, covey_vec3 target)
{
    covey_cell nearest = {0};
    double least = INFINITY, diagonal = 2 << region->shift;
    for (size_t i = 0; i < region->count; i++) {
        if (!region->masks[i])
            continue;
        covey_cell brick = covey_region_brick(region, i);
        if (covey_vec3_distance(position_of(covey_cell_child(brick, 0, region->shift)), target) > least + diagonal)
            continue;
        COVEY_EACH_BIT (bit, region->masks[i]) {
            covey_cell cell = covey_cell_child(brick, bit, region->shift);
            double distance = covey_vec3_distance(position_of(cell), target);
            if (distance < least) {
                least = distance;
                nearest = cell;
            }
        }
    }
    return nearest;
}

/* Each wish narrows the choice only as far as leaves something, so the earlier ones matter more. */
static covey_cell choose(erosion *open, erosion *marked, const covey_region *indoors)
{
    covey_region choice = covey_region_clone(&open->space);
    prefer_room(&choice, open, ROBOT_RADIUS);
    keep_best_part(&choice, &marked->space, indoors);
    covey_vec3 middle = centroid(&choice);
    prefer_room(&choice, open, NEEDED_ROOM);
    covey_region_prefer(&choice, &marked->space);
    covey_region_prefer(&choice, indoors);
    prefer_room(&choice, marked, NEEDED_ROOM);
    prefer_room(&choice, open, WANTED_ROOM);
    covey_cell start = nearest_cell(&choice, middle);
    free(choice.masks);
    return start;
}

/* Every cell in bounds that is not a wall. */
static covey_region all_but(const covey_region *walls, covey_span bounds)
{
    covey_region open = covey_region_clone(walls);
    uint64_t *mask = open.masks;
    COVEY_EACH_CELL (brick, open.bricks) {
        *mask = covey_span_mask(bounds, brick, open.shift) & ~*mask;
        mask++;
    }
    return open;
}

static bool is_empty(const covey_region *region)
{
    for (size_t i = 0; i < region->count; i++)
        if (region->masks[i])
            return false;
    return true;
}

bool covey_start_choose(const covey_map *stored, bool unknown_is_free, covey_cell *start)
{
    const covey_frame *frame = covey_map_frame(stored);
    covey_region walls = covey_region_read(stored, frame->bounds, true);
    erosion marked = {covey_region_read(stored, frame->bounds, false), 0, frame->resolution}, open = marked;
    open.space = unknown_is_free ? all_but(&walls, frame->bounds) : covey_region_clone(&marked.space);
    bool any = !is_empty(&open.space);
    if (any) {
        covey_region_enclose(&walls);
        *start = choose(&open, &marked, &walls);
    }
    free(open.space.masks);
    free(marked.space.masks);
    free(walls.masks);
    return any;
}
