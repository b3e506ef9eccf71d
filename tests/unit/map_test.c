#include "base/random.h"
#include "map/map.h"
#include "support/check.h"

static covey_cell random_cell(covey_random *random, bool planar)
{
    int32_t x = (int32_t)covey_random_below(random, 80) - 40, y = (int32_t)covey_random_below(random, 80) - 40;
    return (covey_cell){x, y, planar ? 0 : (int32_t)covey_random_below(random, 40) - 20};
}

START_TEST(span_masks_match_cell_by_cell)
{
    covey_random random = {1};
    for (int i = 0; i < 4000; i++) {
        bool planar = i % 2;
        int shift = planar ? 3 : 2;
        covey_span span = {random_cell(&random, planar), random_cell(&random, planar)};
        covey_cell brick = covey_cell_parent(i % 4 < 2 ? span.min : span.max, shift);
        uint64_t expected = 0;
        for (unsigned bit = 0; bit < 64; bit++)
            expected |= (uint64_t)covey_span_contains(span, covey_cell_child(brick, bit, shift)) << bit;
        ck_assert_uint_eq(covey_span_mask(span, brick, shift), expected);
        ck_assert(covey_cell_equal(covey_key_cell(covey_cell_key(span.min)), span.min));
    }
}
END_TEST

START_TEST(digest_and_census_follow_the_cells)
{
    for (int planar = 0; planar < 2; planar++) {
        covey_frame frame = covey_frame_make(0.1, planar);
        covey_map *map = covey_map_create(&frame);
        covey_random random = {2};
        for (int i = 0; i < 20000; i++) {
            covey_cell cell = random_cell(&random, planar);
            covey_map_set(map, cell, (int8_t)((int)covey_random_below(&random, 5) - 2));
        }
        covey_census census = covey_map_census(map);
        uint64_t digest = 0, free_cells = 0, occupied = 0;
        COVEY_EACH_CELL (cell, census.extent) {
            int8_t value = covey_map_get(map, cell);
            digest += (uint64_t)value * covey_mix(covey_cell_key(cell));
            free_cells += value < 0;
            occupied += value > 0;
        }
        ck_assert_uint_eq(covey_map_digest(map), digest);
        ck_assert_uint_eq(census.free, free_cells);
        ck_assert_uint_eq(census.occupied, occupied);
        covey_map_destroy(map);
    }
}
END_TEST

START_TEST(a_full_map_drops_writes_and_says_so)
{
    covey_frame frame = covey_frame_make(0.1, false);
    covey_map *map = covey_map_create(&frame);
    covey_map_set_limit(map, 3 * sizeof(covey_block));
    covey_map_fill(map, (covey_span){{0, 0, 0}, {47, 15, 15}}, COVEY_FREE);
    ck_assert(!covey_map_full(map));
    covey_map_fill(map, frame.bounds, COVEY_FREE);
    ck_assert(covey_map_full(map));
    ck_assert_uint_eq(covey_map_block_count(map), 3);
    covey_map_destroy(map);
}
END_TEST

START_TEST(a_rotated_frame_round_trips)
{
    covey_frame frame = covey_frame_make(0.05, true);
    frame.origin = (covey_vec3){2, 3, 0};
    frame.yaw = M_PI / 2;
    covey_vec3 centre = covey_frame_centre(&frame, (covey_cell){10, 0, 0});
    ck_assert_double_eq_tol(centre.x, 1.975, 1e-12);
    ck_assert_double_eq_tol(centre.y, 3.525, 1e-12);
    ck_assert(covey_cell_equal(covey_frame_cell(&frame, centre), (covey_cell){10, 0, 0}));
    ck_assert(!covey_span_contains(frame.bounds, covey_frame_cell(&frame, (covey_vec3){NAN, 1e300, 0})));
}
END_TEST

COVEY_TESTS(span_masks_match_cell_by_cell, digest_and_census_follow_the_cells, a_full_map_drops_writes_and_says_so,
            a_rotated_frame_round_trips)
