#include "base/random.h"
#include "gain/beam/beam.h"
#include "gain/beam/surface.h"
#include "map/occupancy.h"
#include "support/check.h"

#define PRIOR 0.2

/* One beam, in small steps, from where the sweep's line for this angle crosses the cell. */
static double march(const covey_map *map, covey_span slice, covey_cell from, double angle)
{
    covey_vec3 way = {cos(angle), sin(angle)}, at = {from.x + 0.5, from.y + 0.5, from.z + 0.5};
    if (fabs(way.x) > fabs(way.y))
        at.y += remainder(way.y / way.x * (from.x - slice.min.x), 1);
    else
        at.x += remainder(way.x / way.y * (from.y - slice.min.y), 1);
    double value = 0, reach = 1;
    for (covey_cell cell = from; covey_span_contains(slice, cell);) {
        int8_t stored = covey_map_get(map, cell);
        covey_beam_cell beam_cell = covey_beam_cell_make(covey_cell_occupancy(stored, PRIOR), 1);
        value += reach * beam_cell.entropy;
        reach *= stored > 0 ? 0 : 1 - beam_cell.occupancy;
        while (covey_cell_equal(cell, covey_grid_cell(at)))
            at = covey_vec3_add(at, covey_vec3_scale(way, 0.002));
        cell = covey_grid_cell(at);
    }
    return value;
}

START_TEST(sweeps_equal_single_beams)
{
    static const int8_t values[] = {COVEY_FREE, COVEY_FREE, COVEY_FREE, COVEY_FREE, 0, 0, -60, -9, 20, COVEY_OCCUPIED};
    covey_random random = {4};
    covey_frame frame = covey_frame_make(0.1, false);
    covey_map *map = covey_map_create(&frame);
    covey_span slice = {{-6, -3, 2}, {8, 5, 2}};
    COVEY_EACH_CELL (cell, slice)
        covey_map_set(map, cell, values[covey_random_below(&random, COVEY_COUNT(values))]);
    for (int directions = 4; directions <= 7; directions += 3) {
        float *surface = covey_surface_noiseless(map, slice, PRIOR, directions), *next = surface;
        COVEY_EACH_CELL (cell, slice) {
            double sum = 0;
            for (int i = 0; i < directions; i++)
                sum += march(map, slice, cell, 2 * M_PI * i / directions);
            double value = *next++;
            ck_assert_double_eq_tol(value, sum / directions, 1e-5);
        }
        free(surface);
    }
    covey_map_destroy(map);
}
END_TEST

START_TEST(nothing_is_seen_through_a_diagonal_wall)
{
    covey_frame frame = covey_frame_make(0.1, true);
    covey_map *map = covey_map_create(&frame);
    covey_span slice = {{0, 0, 0}, {29, 29, 0}};
    COVEY_EACH_CELL (cell, slice)
        covey_map_set(map, cell, cell.x < cell.y ? COVEY_FREE : cell.x == cell.y ? COVEY_OCCUPIED : COVEY_UNKNOWN);
    float *surface = covey_surface_noiseless(map, slice, PRIOR, 200);
    COVEY_EACH_CELL (cell, slice)
        ck_assert((surface[30 * cell.y + cell.x] > 0) == (cell.x > cell.y));
    free(surface);
    covey_map_destroy(map);
}
END_TEST

COVEY_TESTS(sweeps_equal_single_beams, nothing_is_seen_through_a_diagonal_wall)
