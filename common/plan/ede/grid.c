#include "plan/ede/grid.h"

#define WIDEST_SQUARE 0.25 /* metres: a door still has a row of squares on which a robot fits */

enum {
    BRICK_SHIFT = 3,
    MARGIN = 2 /* squares: the frontier, then the rim */
};

static int choose_shift(const covey_frame *frame)
{
    int shift = 0;
    while (frame->resolution * (2 << shift) <= WIDEST_SQUARE)
        shift++;
    return shift;
}

static covey_span squares_over(covey_span cells, int shift)
{
    covey_span squares = covey_span_parents(cells, shift);
    return (covey_span){{squares.min.x - MARGIN, squares.min.y - MARGIN},
                        {squares.max.x + MARGIN, squares.max.y + MARGIN}};
}

uint64_t covey_grid_size(const covey_frame *frame, covey_span cells)
{
    return covey_span_volume(squares_over(cells, choose_shift(frame)));
}

static covey_span inside_rim(const covey_grid *grid)
{
    return (covey_span){{1, 1}, {grid->width - 2, grid->height - 2}};
}

static covey_cell square_of(const covey_grid *grid, covey_cell cell)
{
    return (covey_cell){(cell.x >> grid->shift) - grid->corner.x, (cell.y >> grid->shift) - grid->corner.y};
}

/* Those within the map's bounds. */
static covey_span cells_of(const covey_grid *grid, covey_cell at)
{
    int side = 1 << grid->shift;
    covey_cell min = {(grid->corner.x + at.x) * side, (grid->corner.y + at.y) * side};
    return covey_span_intersect((covey_span){min, {min.x + side - 1, min.y + side - 1}},
                                covey_map_frame(grid->map)->bounds);
}

/* Adds a block's free cells to their squares' counts. An occupied cell makes the count negative for good. */
static void tally_block(const covey_grid *grid, const covey_block *block, int32_t *free_cells)
{
    int part = 1 << COVEY_MIN(grid->shift, BRICK_SHIFT);
    uint64_t first = covey_span_mask((covey_span){{0}, {part - 1, part - 1}}, (covey_cell){0}, BRICK_SHIFT);
    for (unsigned slot = 0; slot < 64; slot++) {
        covey_cell brick = covey_cell_child(block->at, slot, BRICK_SHIFT);
        for (uint64_t left = block->known[slot]; left;) {
            unsigned corner = (unsigned)__builtin_ctzll(left) & ~((unsigned)(part - 1) * 011);
            uint64_t mask = first << corner;
            covey_cell at = square_of(grid, covey_cell_child(brick, corner, BRICK_SHIFT));
            if (covey_span_contains(inside_rim(grid), at)) {
                int32_t *count = &free_cells[covey_grid_square(grid, at)];
                *count = block->occupied[slot] & mask ? INT32_MIN : *count + __builtin_popcountll(left & mask);
            }
            left &= ~mask;
        }
    }
}

covey_grid covey_grid_make(const covey_map *map, covey_span cells)
{
    const covey_frame *frame = covey_map_frame(map);
    int shift = choose_shift(frame);
    covey_span squares = squares_over(cells, shift);
    covey_grid grid = {map, shift, frame->resolution * (1 << shift), squares.min};
    grid.width = squares.max.x - squares.min.x + 1;
    grid.height = squares.max.y - squares.min.y + 1;
    grid.squares = covey_alloc(covey_grid_count(&grid), 1);
    int32_t *free_cells = covey_alloc(covey_grid_count(&grid), sizeof *free_cells);
    for (size_t i = 0; i < covey_map_block_count(map); i++)
        tally_block(&grid, covey_map_block(map, i), free_cells);
    covey_span inner = inside_rim(&grid);
    COVEY_EACH_CELL (at, inner) {
        uint32_t square = covey_grid_square(&grid, at);
        int64_t all = (int64_t)covey_span_volume(cells_of(&grid, at)), known = free_cells[square];
        if (all && known >= 0)
            grid.squares[square] = 2 * known >= all ? COVEY_SQUARE_OPEN : COVEY_SQUARE_UNKNOWN;
    }
    free(free_cells);
    return grid;
}

void covey_grid_release(covey_grid *grid)
{
    free(grid->squares);
    *grid = (covey_grid){0};
}

static covey_cell coordinates(const covey_grid *grid, uint32_t square)
{
    return (covey_cell){(int)square % grid->width, (int)square / grid->width};
}

covey_vec3 covey_grid_centre(const covey_grid *grid, uint32_t square)
{
    covey_cell at = covey_cell_add(grid->corner, coordinates(grid, square));
    double side = 1 << grid->shift;
    return covey_frame_to_world(covey_map_frame(grid->map), (covey_vec3){(at.x + 0.5) * side, (at.y + 0.5) * side});
}

covey_span covey_grid_around(const covey_grid *grid, covey_vec3 point, double radius)
{
    covey_span cells = covey_frame_around(covey_map_frame(grid->map), point, radius);
    if (covey_span_empty(cells))
        return cells;
    return covey_span_intersect((covey_span){square_of(grid, cells.min), square_of(grid, cells.max)}, inside_rim(grid));
}

/* An objective's items are either a brick's cells or one cell's sampled worlds. Whichever kind is not in use has no
 * claims and a residual of 1, so the product serves both. */
static double brick_residual(const covey_claims *claims, covey_cell brick, uint64_t unknown)
{
    covey_cell cell = covey_cell_child(brick, (unsigned)__builtin_ctzll(unknown), BRICK_SHIFT);
    covey_patch cells = {covey_cell_key(brick), unknown, 1};
    covey_patch worlds = {COVEY_KEY_CELL | covey_cell_key(cell), UINT64_MAX, 1.0F / 64};
    return covey_claims_worth(claims, &cells, 1) * covey_claims_worth(claims, &worlds, 1);
}

double covey_grid_residual(const covey_grid *grid, uint32_t square, const covey_claims *claims)
{
    covey_span cells = cells_of(grid, coordinates(grid, square)), bricks = covey_span_parents(cells, BRICK_SHIFT);
    covey_reader reader = covey_map_reader(grid->map);
    double left = 0, all = 0;
    COVEY_EACH_CELL (brick, bricks) {
        uint64_t known = covey_reader_block(&reader, brick)->known[covey_cell_slot(brick, BRICK_SHIFT)];
        uint64_t unknown = ~known & covey_span_mask(cells, brick, BRICK_SHIFT);
        left += unknown ? brick_residual(claims, brick, unknown) : 0;
        all += __builtin_popcountll(unknown);
    }
    return left / all;
}
