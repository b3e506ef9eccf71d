#include "base/random.h"
#include "map/pyramid.h"
#include "support/check.h"

static void scribble(covey_map *map, covey_random *random, covey_span area)
{
    for (int i = 0; i < 12; i++) {
        covey_cell min = {(int32_t)floor(covey_random_between(random, area.min.x, area.max.x)),
                          (int32_t)floor(covey_random_between(random, area.min.y, area.max.y)),
                          (int32_t)floor(covey_random_between(random, area.min.z, area.max.z))};
        covey_span span = {min, covey_cell_add(min, (covey_cell){i, 12 - i, i / 2})};
        covey_map_fill(map, covey_span_intersect(span, area), (int8_t)((int)covey_random_below(random, 61) - 40));
    }
}

static int8_t expected_cell(const covey_map *base, covey_cell coarse, int level)
{
    int side = 1 << level;
    covey_cell min = {coarse.x * side, coarse.y * side, coarse.z * side};
    covey_span span = {min, {min.x + side - 1, min.y + side - 1, covey_map_frame(base)->planar ? 0 : min.z + side - 1}};
    int sum = 0;
    COVEY_EACH_CELL (cell, span)
        sum += covey_map_get(base, cell);
    return sum == 0 ? COVEY_UNKNOWN : exp(sum * COVEY_LOG_ODDS_UNIT) < COVEY_PYRAMID_ETA ? COVEY_FREE : COVEY_OCCUPIED;
}

static void check_levels(const covey_pyramid *pyramid, const covey_map *base, covey_span area)
{
    for (int level = 1; level <= covey_pyramid_levels(pyramid); level++) {
        const covey_map *map = covey_pyramid_level(pyramid, level);
        covey_span span = covey_span_parents(area, level);
        int wrong = 0;
        COVEY_EACH_CELL (cell, span)
            wrong += covey_map_get(map, cell) != expected_cell(base, cell, level);
        ck_assert_int_eq(wrong, 0);
        ck_assert_double_eq(covey_map_frame(map)->resolution, 0.1 * (1 << level));
    }
}

START_TEST(levels_follow_a_map_whose_blocks_come_and_go)
{
    covey_random random = {3};
    for (int planar = 0; planar < 2; planar++) {
        covey_frame frame = covey_frame_make(0.1, planar);
        covey_span area = planar ? (covey_span){{-70, -70, 0}, {70, 70, 0}} : (covey_span){{-20, -20, -9}, {20, 20, 9}};
        covey_map *base = covey_map_create(&frame);
        covey_pyramid *pyramid = covey_pyramid_create(&frame, covey_pyramid_most_levels(&frame), COVEY_PYRAMID_ETA);
        for (int step = 0; step < 9; step++) {
            if (step % 3 == 2)
                covey_map_crop(base, step == 8 ? COVEY_EMPTY_SPAN : (covey_span){{-1, 0, -1}, {0, 1, 0}});
            if (step < 8)
                scribble(base, &random, area);
            ck_assert_uint_gt(covey_pyramid_update(pyramid, base), 0);
            check_levels(pyramid, base, area);
        }
        ck_assert_uint_eq(covey_map_block_count(covey_pyramid_level(pyramid, 1)), 0);
        covey_pyramid_destroy(pyramid);
        covey_map_destroy(base);
    }
}
END_TEST

START_TEST(only_changed_blocks_are_drawn_again)
{
    covey_frame frame = covey_frame_make(0.1, true);
    covey_map *base = covey_map_create(&frame);
    covey_pyramid *pyramid = covey_pyramid_create(&frame, 3, COVEY_PYRAMID_ETA);
    covey_map_fill(base, (covey_span){{0, 0, 0}, {255, 255, 0}}, COVEY_FREE);
    ck_assert_uint_eq(covey_pyramid_update(pyramid, base), 16);
    ck_assert_uint_eq(covey_pyramid_update(pyramid, base), 0);
    covey_map_set(base, (covey_cell){100, 100, 0}, COVEY_OCCUPIED);
    ck_assert_uint_eq(covey_pyramid_update(pyramid, base), 1);
    covey_pyramid_destroy(pyramid);
    covey_map_destroy(base);
}
END_TEST

COVEY_TESTS(levels_follow_a_map_whose_blocks_come_and_go, only_changed_blocks_are_drawn_again)
