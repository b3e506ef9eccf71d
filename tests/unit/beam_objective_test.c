#include "base/text.h"
#include "gain/beam/bottleneck.h"
#include "gain/beam/follower.h"
#include "gain/beam/redundancy.h"
#include "gain/evaluator.h"
#include "map/occupancy.h"
#include "support/check.h"
#include "support/scenes.h"

typedef COVEY_ARRAY(int8_t) cell_list;

/* A half-known room in which some patches are uncertain: evenly, or cell by cell. */
static covey_map *uncertain_map(uint64_t seed, bool planar)
{
    covey_random random = {seed};
    covey_map *map = covey_test_half_known(seed, planar);
    for (int i = 0; i < 6; i++) {
        covey_span span =
            covey_frame_around(covey_map_frame(map), covey_pose_position(covey_test_pose(map, &random)), 1);
        COVEY_EACH_CELL (cell, span)
            covey_map_set(map, cell, (int8_t)(i % 2 ? -70 : 4 - (int)covey_random_below(&random, 120)));
    }
    return map;
}

static covey_aim aim_of(const covey_map *map, const covey_sensor *sensor, covey_pose pose)
{
    return covey_aim_make(covey_map_frame(map), covey_sensor_place(sensor, covey_transform_from_pose(pose)),
                          sensor->spec.range);
}

static void step_through(const covey_map *map, covey_ray ray, cell_list *cells)
{
    cells->count = 0;
    do
        COVEY_PUSH(*cells, covey_map_get(map, ray.cell));
    while (cells->items[cells->count - 1] <= 0 && covey_ray_advance(&ray, COVEY_RAY_END) &&
           covey_span_contains(covey_map_frame(map)->bounds, ray.cell));
}

static bool runs_match(const covey_follower *follower, const cell_list *cells)
{
    size_t at = 0;
    COVEY_EACH (run, follower->runs)
        for (uint32_t i = 0; i < run->length; i++)
            if (at == cells->count || cells->items[at++] != run->value)
                return false;
    return at == cells->count;
}

START_TEST(runs_from_uniform_bricks_equal_single_steps)
{
    covey_random random = {5};
    covey_follower follower;
    covey_follower_init(&follower, 0.4);
    cell_list cells = {0};
    for (uint64_t seed = 0; seed < 8; seed++) {
        covey_map *map = uncertain_map(seed / 2, seed % 2);
        covey_rig rig = covey_test_rig(seed % 2 ? "lidar2d" : "lidar3d");
        for (int view = 0; view < 8; view++) {
            if (view == 5) /* whole blocks become uniform, under a follower that has seen them otherwise */
                covey_map_fill(map, covey_map_frame(map)->bounds, seed < 4 ? COVEY_FREE : COVEY_UNKNOWN);
            covey_aim aim = aim_of(map, rig.sensors, covey_test_pose(map, &random));
            covey_follower_begin(&follower, map, rig.sensors->spec.range);
            int wrong = 0;
            for (size_t i = 0; i < rig.sensors->count; i++) {
                covey_follower_run(&follower, covey_ray_of(&aim, rig.sensors, i));
                step_through(map, covey_ray_of(&aim, rig.sensors, i), &cells);
                wrong += !runs_match(&follower, &cells);
            }
            ck_assert_int_eq(wrong, 0);
        }
        covey_rig_release(&rig);
        covey_map_destroy(map);
    }
    free(cells.items);
    covey_follower_release(&follower);
}
END_TEST

static covey_evaluator *evaluator_for(covey_beam_method method)
{
    covey_objective_settings settings = covey_objective_defaults();
    settings.objective = covey_text_find(covey_beam_method_names[method], covey_objective_names);
    ck_assert_int_ge(settings.objective, 0);
    return covey_evaluator_create(&settings, covey_simd_best());
}

/* The sum of the beams' values, each taken alone. */
static double sum_of_beams(covey_beam_method method, const covey_map *map, const covey_sensor *sensor, covey_pose pose)
{
    covey_objective_settings settings = covey_objective_defaults();
    covey_beam *beam = covey_beam_create(method, covey_map_frame(map)->resolution, &settings.beam);
    covey_aim aim = aim_of(map, sensor, pose);
    cell_list stored = {0};
    COVEY_ARRAY(covey_beam_cell) cells = {0};
    double sum = 0;
    for (size_t i = 0; i < sensor->count; i++) {
        step_through(map, covey_ray_of(&aim, sensor, i), &stored);
        cells.count = 0;
        COVEY_EACH (value, stored)
            COVEY_PUSH(cells, covey_beam_cell_make(covey_cell_occupancy(*value, settings.prior), settings.beam.delta));
        sum += fmax(0, covey_beam_value(beam, cells.items, cells.count));
    }
    free(stored.items);
    free(cells.items);
    covey_beam_destroy(beam);
    return sum;
}

static double gain_of(covey_evaluator *evaluator, const covey_map *map, const covey_rig *rig, covey_pose pose,
                      const covey_pose *given)
{
    covey_claims *claims = covey_claims_create(covey_simd_best());
    if (given)
        covey_evaluator_claim(evaluator, map, rig, claims, (covey_action){given, 1});
    double gain = covey_evaluator_gain(evaluator, map, rig, claims, (covey_action){&pose, 1});
    covey_claims_destroy(claims);
    return gain;
}

START_TEST(a_lone_beam_is_worth_its_value)
{
    covey_random random = {6};
    covey_rig rig;
    covey_rig_init(&rig, &(covey_sensor_spec){COVEY_CAMERA, COVEY_RANGE, 1, 1, 0.1, 0.1, 0, 8, COVEY_IDENTITY}, 1);
    for (int planar = 0; planar < 2; planar++) {
        covey_map *maps[] = {uncertain_map(1, planar), covey_test_half_known(2, planar)};
        for (covey_beam_method method = 0; method < COVEY_BEAM_NOISELESS_MI; method++) {
            covey_evaluator *evaluator = evaluator_for(method);
            double total = 0;
            for (int i = 0; i < 100; i++) {
                covey_pose pose = covey_test_pose(maps[i % 2], &random);
                double expected = sum_of_beams(method, maps[i % 2], rig.sensors, pose);
                ck_assert_double_eq_tol(gain_of(evaluator, maps[i % 2], &rig, pose, NULL), expected,
                                        1e-4 * expected + 1e-12);
                total += expected;
            }
            ck_assert_double_gt(total, 0.1);
            covey_evaluator_destroy(evaluator);
        }
        covey_map_destroy(maps[0]);
        covey_map_destroy(maps[1]);
    }
    covey_rig_release(&rig);
}
END_TEST

START_TEST(no_cell_counts_twice)
{
    covey_random random = {7};
    for (int planar = 0; planar < 2; planar++) {
        covey_map *map = uncertain_map(3, planar);
        covey_rig rig = covey_test_rig(planar ? "lidar2d" : "depth");
        for (covey_beam_method method = 0; method < COVEY_BEAM_NOISELESS_MI; method++) {
            covey_evaluator *evaluator = evaluator_for(method), *twin = evaluator_for(covey_beam_dense_twin(method));
            for (int i = 0; i < 4; i++) {
                covey_pose pose = covey_test_pose(map, &random), other = covey_test_pose(map, &random);
                double alone = gain_of(evaluator, map, &rig, pose, NULL);
                ck_assert_double_le(alone, 1.0001 * sum_of_beams(method, map, rig.sensors, pose));
                ck_assert_double_le(gain_of(evaluator, map, &rig, pose, &other), alone);
                ck_assert_double_eq(gain_of(evaluator, map, &rig, pose, &pose), 0);
                ck_assert_double_eq_tol(gain_of(twin, map, &rig, pose, NULL), alone, 1e-4 * alone + 1e-12);
            }
            ck_assert_double_eq(gain_of(evaluator, map, &rig, (covey_pose){1e9, 0, 0, 0}, NULL), 0);
            covey_evaluator_destroy(evaluator);
            covey_evaluator_destroy(twin);
        }
        covey_rig_release(&rig);
        covey_map_destroy(map);
    }
}
END_TEST

/* CSQMI of the joint distribution in docs/compression.md, over all 16 maps of a 2 x 2 block. */
static double enumerate(const double o[4], double coarse, double weight)
{
    double a = (1 - o[0]) * (1 - o[1]) * (1 - o[2]) * (1 - o[3]), w = fmax(weight, (1 - a / (1 - coarse)) / (1 - a));
    double joint = 0, apart = 0, cross = 0;
    for (int m = 0; m < 16; m++) {
        double p = 1;
        for (int i = 0; i < 4; i++)
            p *= m >> i & 1 ? o[i] : 1 - o[i];
        double empty = m ? w * p * (1 - coarse) : (1 - coarse) * (1 - w * (1 - a)), occupied = p - empty;
        ck_assert(empty >= 0 && occupied >= -1e-15);
        joint += empty * empty + occupied * occupied;
        apart += p * p * ((1 - coarse) * (1 - coarse) + coarse * coarse);
        cross += p * ((1 - coarse) * empty + coarse * occupied);
    }
    return log(joint * apart / (cross * cross));
}

START_TEST(closed_forms_equal_enumeration)
{
    covey_random random = {8};
    for (int trial = 0; trial < 500; trial++) {
        double o[4], coarse = covey_random_between(&random, 0.01, 0.99), weight = covey_random_between(&random, 0, 1);
        covey_group block = {1, 1};
        for (int i = 0; i < 4; i++) {
            o[i] = trial % 7 == i ? trial % 2 : pow(covey_random_between(&random, 0.1, 1), 1 + trial % 4);
            block = covey_group_join(block, covey_group_of(o[i]));
        }
        ck_assert_double_eq_tol(covey_group_information(block, coarse, weight), enumerate(o, coarse, weight), 1e-11);
    }
    ck_assert_double_eq_tol(covey_group_information((covey_group){1, 1}, 0.3, 0.1), 0, 1e-15);
    ck_assert_double_eq_tol(covey_group_information((covey_group){0, 0}, 0.3, 1), 0, 1e-15);
}
END_TEST

static int level_with(double beta, const covey_map *map, const covey_pyramid *pyramid, const covey_rig *rig,
                      covey_pose pose)
{
    covey_bottleneck_settings settings = COVEY_BOTTLENECK_DEFAULTS;
    settings.beta = beta;
    covey_bottleneck *bottleneck = covey_bottleneck_create(&settings);
    int level = covey_bottleneck_level(bottleneck, map, pyramid, rig, (covey_action){&pose, 1});
    covey_bottleneck_destroy(bottleneck);
    return level;
}

START_TEST(the_level_follows_beta_and_is_chosen_again_when_entropy_changes)
{
    covey_frame frame = covey_frame_make(0.05, true);
    covey_map *map = covey_map_create(&frame);
    covey_map_fill(map, (covey_span){{-300, -32, 0}, {31, 31, 0}}, COVEY_FREE);
    covey_pyramid *pyramid = covey_pyramid_create(&frame, 4, COVEY_PYRAMID_ETA);
    covey_pyramid_update(pyramid, map);
    covey_rig rig = covey_test_rig("lidar2d");
    covey_pose pose = {0.01, 0.02, 0, 0.3};
    ck_assert_int_ge(level_with(0, map, pyramid, &rig, pose), 3);
    ck_assert_int_ge(level_with(COVEY_BOTTLENECK_DEFAULTS.beta, map, pyramid, &rig, pose), 2);
    ck_assert_int_eq(level_with(1e9, map, pyramid, &rig, pose), 0);

    covey_bottleneck *bottleneck = covey_bottleneck_create(&COVEY_BOTTLENECK_DEFAULTS);
    for (int step = 0; step < 4; step++, pose.x -= 0.1)
        covey_bottleneck_level(bottleneck, map, pyramid, &rig, (covey_action){&pose, 1});
    ck_assert_uint_eq(covey_bottleneck_choices(bottleneck), 1);
    covey_map_fill(map, (covey_span){{-100, 0, 0}, {100, 100, 0}}, COVEY_FREE);
    covey_pyramid_update(pyramid, map);
    covey_bottleneck_level(bottleneck, map, pyramid, &rig, (covey_action){&pose, 1});
    ck_assert_uint_eq(covey_bottleneck_choices(bottleneck), 2);
    covey_bottleneck_destroy(bottleneck);
    covey_rig_release(&rig);
    covey_pyramid_destroy(pyramid);
    covey_map_destroy(map);
}
END_TEST

COVEY_TESTS(runs_from_uniform_bricks_equal_single_steps, a_lone_beam_is_worth_its_value, no_cell_counts_twice,
            closed_forms_equal_enumeration, the_level_follows_beta_and_is_chosen_again_when_entropy_changes)
