#include "sim/overhead.h"

/* Metres. Floors and ceilings are rough on this scale, so anything lower is not drawn as a wall or a step. */
#define ROUGHNESS 0.25
/* The picture's heights are those of the storey that most of the map has, not of one stairwell or pit. */
#define STOREY_QUANTILE 0.9
#define GROUND_QUANTILE 0.3

/* Counts of cells under one pixel. */
typedef struct {
    float free, occupied;
    float upright; /* occupied, with a free cell beside it */
    int floor;     /* the lowest free cell that rests on something solid, from 1 at the span's bottom; 0 for none */
} column;

typedef struct {
    column *columns;
    covey_span span;
    int width, depth, bin;
    int bottom;                       /* of the bounds, below which all is solid */
    double storey, ground, roughness; /* in cells */
} survey;

static bool faces_free_space(covey_reader *reader, covey_cell cell)
{
    static const covey_cell sides[] = {{1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}};
    for (size_t i = 0; i < COVEY_COUNT(sides); i++)
        if (covey_reader_get(reader, covey_cell_add(cell, sides[i])) < 0)
            return true;
    return false;
}

static void count_cell(survey *view, covey_reader *reader, covey_cell cell, bool occupied)
{
    covey_cell min = view->span.min;
    column *under = &view->columns[(cell.y - min.y) / view->bin * view->width + (cell.x - min.x) / view->bin];
    if (occupied) {
        under->occupied++;
        under->upright += faces_free_space(reader, cell);
        return;
    }
    under->free++;
    int level = cell.z - min.z + 1;
    if ((!under->floor || level < under->floor) &&
        (cell.z == view->bottom || covey_reader_get(reader, covey_cell_add(cell, (covey_cell){0, 0, -1})) > 0))
        under->floor = level;
}

static void count_block(survey *view, covey_reader *reader, const covey_block *block)
{
    for (unsigned slot = 0; slot < 64; slot++) {
        covey_cell brick = covey_cell_child(block->at, slot, reader->shift);
        COVEY_EACH_BIT (bit, block->known[slot] & covey_span_mask(view->span, brick, reader->shift))
            count_cell(view, reader, covey_cell_child(brick, bit, reader->shift), block->occupied[slot] >> bit & 1);
    }
}

static int free_height(const survey *view, const column *under)
{
    return (int)(under->free / (float)(view->bin * view->bin));
}

static int floor_height(const survey *view, const column *under)
{
    (void)view;
    return under->floor;
}

/* Among the columns whose height is not 0. */
static int quantile(const survey *view, int (*height)(const survey *, const column *), double share)
{
    int tallest = view->span.max.z - view->span.min.z + 1, at = 0;
    size_t *counts = covey_alloc(tallest + 1, sizeof *counts), total = (size_t)view->width * view->depth;
    for (size_t i = 0; i < total; i++) {
        int cells = height(view, &view->columns[i]);
        counts[COVEY_MIN(cells, tallest)]++;
    }
    for (double left = share * (double)(total - counts[0]); left > 0 && at < tallest;)
        left -= (double)counts[++at];
    free(counts);
    return at;
}

static covey_colour planar_colour(const column *under)
{
    return under->occupied > 0 ? COVEY_WALL_COLOUR : under->free > 0 ? COVEY_FREE_COLOUR : COVEY_UNKNOWN_COLOUR;
}

static covey_colour solid_colour(const survey *view, const column *under)
{
    double area = (double)view->bin * view->bin;
    covey_colour colour = covey_colour_mix(COVEY_UNKNOWN_COLOUR, COVEY_FREE_COLOUR, under->free / area / view->storey);
    double raised = under->floor - view->ground;
    if (under->floor && raised > view->roughness)
        colour = covey_colour_mix(colour, COVEY_RAISED_COLOUR, 0.2 + 0.8 * raised / view->storey);
    /* A wall is a line through its bin. With no free cell to face, as in a point cloud, all that is solid counts. */
    double wall = under->free > 0 ? under->upright / (double)view->bin : under->occupied / (double)view->bin;
    return covey_colour_mix(colour, COVEY_WALL_COLOUR, 1.25 * (wall - view->roughness) / view->storey);
}

/* A map with no free space takes its storey from its whole height. */
static void measure_heights(survey *view, const covey_map *map)
{
    int storey = quantile(view, free_height, STOREY_QUANTILE), tallest = view->span.max.z - view->span.min.z + 1;
    view->storey = storey ? storey : tallest / 2.0;
    view->ground = quantile(view, floor_height, GROUND_QUANTILE);
    view->roughness = storey ? fmin(ROUGHNESS / covey_map_frame(map)->resolution, storey / 4.0) : -view->storey / 8;
}

covey_canvas covey_overhead_draw(const covey_map *map, covey_span span, int bin)
{
    const covey_frame *frame = covey_map_frame(map);
    int width = (span.max.x - span.min.x) / bin + 1, depth = (span.max.y - span.min.y) / bin + 1;
    survey view = {covey_alloc((size_t)width * depth, sizeof(column)), span, width, depth, bin, frame->bounds.min.z};
    covey_reader reader = covey_map_reader(map);
    for (size_t i = 0; i < covey_map_block_count(map); i++)
        count_block(&view, &reader, covey_map_block(map, i));
    measure_heights(&view, map);
    covey_canvas canvas = covey_canvas_make(width, depth, COVEY_UNKNOWN_COLOUR);
    for (int i = 0; i < width * depth; i++) {
        const column *under = &view.columns[i];
        if (under->free + under->occupied > 0)
            canvas.pixels[i] = frame->planar ? planar_colour(under) : solid_colour(&view, under);
    }
    free(view.columns);
    return canvas;
}
