/* A beam from a cell learns that cell's entropy and, if it gets through, whatever a beam from the next cell would:
 *
 *     I_i = H(o_i) + (1 - o_i) I_{i+1}
 *
 * Parallel lines one cell apart put every cell on one line, so a sweep against their direction gives all cells at once.
 * Lines nearer to the y axis are swept row by row, and the others in the same way on the transposed map. */
#include "gain/beam/surface.h"

#include "gain/beam/beam.h"
#include "map/occupancy.h"

typedef float __attribute__((vector_size(16), aligned(4), may_alias)) quad;
#define QUAD(floats, x) (*(quad *)&(floats)[x])

/* The slice or its transpose. Rows are padded with solid cells: one before, and enough after to end on a whole quad. */
typedef struct {
    int width, height;
    size_t stride;
    float *entropy, *through, *sum;
    float *rows; /* room for two rows of I */
} sheet;

static size_t sheet_slot(const sheet *grid, int x, int y)
{
    return (size_t)(y + 1) * grid->stride + (size_t)(x + 1);
}

static sheet sheet_make(int width, int height)
{
    sheet grid = {width, height, (size_t)width + 5};
    size_t size = grid.stride * ((size_t)height + 2);
    grid.entropy = covey_alloc(3 * size + 2 * grid.stride, sizeof(float));
    grid.through = grid.entropy + size;
    grid.sum = grid.through + size;
    grid.rows = grid.sum + size;
    return grid;
}

static size_t cell_slot(const sheet *grid, covey_span slice, covey_cell cell, bool transposed)
{
    int x = cell.x - slice.min.x, y = cell.y - slice.min.y;
    return transposed ? sheet_slot(grid, y, x) : sheet_slot(grid, x, y);
}

static void sheet_load(sheet *grid, const covey_map *map, covey_span slice, double prior, bool transposed)
{
    float entropy[256], through[256];
    for (int value = INT8_MIN; value <= INT8_MAX; value++) {
        covey_beam_cell cell = covey_beam_cell_make(covey_cell_occupancy((int8_t)value, prior), 1);
        entropy[(uint8_t)value] = (float)cell.entropy;
        through[(uint8_t)value] = value > 0 ? 0 : (float)(1 - cell.occupancy);
    }
    covey_reader reader = covey_map_reader(map);
    COVEY_EACH_CELL (cell, slice) {
        uint8_t value = (uint8_t)covey_reader_get(&reader, cell);
        size_t slot = cell_slot(grid, slice, cell, transposed);
        grid->entropy[slot] = entropy[value];
        grid->through[slot] = through[value];
    }
}

/* `beyond` is I in the next row. A line that changes column on its way there crosses one more cell, `extra` slots from
 * its own; without that cell, beams would slip through diagonal walls. */
static void sweep_row(const sheet *grid, int y, ptrdiff_t extra, const float *beyond, float *here)
{
    size_t first = sheet_slot(grid, 0, y);
    const float *entropy = grid->entropy + first, *through = grid->through + first;
    float *sum = grid->sum + first;
    for (int x = 0, width = grid->width; x < width; x += 4) {
        quad rest = QUAD(beyond, x);
        if (extra)
            rest = QUAD(entropy, x + extra) + QUAD(through, x + extra) * rest;
        quad value = QUAD(entropy, x) + QUAD(through, x) * rest;
        QUAD(here, x) = value;
        QUAD(sum, x) += value;
    }
}

/* Beams that move `slope` columns for each row up, and travel up (`way` 1) or down (-1). */
static void sweep(const sheet *grid, double slope, int way)
{
    float *beyond = grid->rows + 1, *here = beyond + grid->stride;
    for (int x = 0; x < grid->width; x++)
        beyond[x] = 0;
    for (int y = way > 0 ? grid->height - 1 : 0; y >= 0 && y < grid->height; y -= way) {
        long column = lround(slope * y), shift = COVEY_CLAMP(lround(slope * (y + way)) - column, -1, 1);
        bool shifts_in_this_row = lround(slope * (y + 0.5 * way)) != column;
        ptrdiff_t extra = !shift || shifts_in_this_row ? shift : way * (ptrdiff_t)grid->stride;
        sweep_row(grid, y, extra, beyond + shift, here);
        float *done = here;
        here = beyond;
        beyond = done;
    }
}

static void sweep_all(const sheet *grid, int directions, bool transposed)
{
    for (int i = 0; i < directions; i++) {
        double x = cos(2 * M_PI * i / directions), y = sin(2 * M_PI * i / directions);
        double along = transposed ? x : y, across = transposed ? y : x;
        if ((fabs(x) > fabs(y)) == transposed)
            sweep(grid, across / along, along > 0 ? 1 : -1);
    }
}

float *covey_surface_noiseless(const covey_map *map, covey_span slice, double prior, int directions)
{
    int width = slice.max.x - slice.min.x + 1, height = slice.max.y - slice.min.y + 1;
    float *surface = covey_alloc(covey_span_volume(slice), sizeof *surface);
    for (int transposed = 0; transposed < 2; transposed++) {
        sheet grid = transposed ? sheet_make(height, width) : sheet_make(width, height);
        sheet_load(&grid, map, slice, prior, transposed);
        sweep_all(&grid, directions, transposed);
        float *next = surface;
        COVEY_EACH_CELL (cell, slice)
            *next++ += grid.sum[cell_slot(&grid, slice, cell, transposed)] / (float)directions;
        free(grid.entropy);
    }
    return surface;
}
