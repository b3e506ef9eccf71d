/* The thermal layers, the Kalman update and the objectives' terms. */
#include "base/text.h"
#include "gain/beam/sieve.h"
#include "gain/evaluator.h"
#include "map/thermal.h"
#include "support/check.h"
#include "support/scenes.h"
#include "wire/replica.h"

#define EYE ((covey_pose){0.05, 0.05, 0.05, 0})

START_TEST(kalman_update_matches_values_worked_by_hand)
{
    /* g = 100 / 101, then (100 / 101) / (100 / 101 + 6) = 100 / 706. */
    ck_assert_double_eq(covey_thermal_noise(1), 1);
    ck_assert_double_eq(covey_thermal_noise(0.5), 6);
    covey_thermal cell = covey_thermal_update(COVEY_UNREAD, 310, 1);
    ck_assert_double_eq(cell.temperature, 310);
    ck_assert_double_eq_tol(cell.variance, 100.0 / 101, 1e-12);
    cell = covey_thermal_update(cell, 317.06, 6);
    ck_assert_double_eq_tol(cell.temperature, 311, 1e-9);
    ck_assert_double_eq_tol(cell.variance, 600.0 / 706, 1e-12);
    ck_assert_double_eq_tol(covey_thermal_information(100.0 / 101, 6), log(706.0 / 606) / 2, 1e-12);
}
END_TEST

/* Free from x = 0 to 1 m along the x axis, and then a wall. */
static covey_map *corridor(void)
{
    covey_frame frame = covey_frame_make(0.1, false);
    covey_map *map = covey_map_create(&frame);
    covey_map_fill(map, (covey_span){{-30, 0, 0}, {9, 0, 0}}, COVEY_FREE);
    covey_map_set(map, (covey_cell){10}, COVEY_OCCUPIED);
    return map;
}

START_TEST(layers_round_and_follow_their_map)
{
    covey_map *map = corridor();
    uint64_t plain = covey_map_digest(map);
    size_t bytes = covey_map_bytes(map);
    ck_assert(isnan(covey_thermal_get(map, (covey_cell){10}).temperature));
    ck_assert_ptr_null(covey_map_layer(map, COVEY_LAYER_CERTAINTY));
    for (int celsius = -40; celsius <= 390; celsius++) {
        covey_thermal_set(map, (covey_cell){10}, (covey_thermal){COVEY_ZERO_CELSIUS + celsius, 0.5});
        covey_thermal got = covey_thermal_get(map, (covey_cell){10});
        ck_assert_double_eq_tol(got.temperature, COVEY_ZERO_CELSIUS + celsius, 0.15 + 0.019 * abs(celsius - 20));
        ck_assert_double_eq_tol(got.variance, 0.5, 0.026);
    }
    ck_assert_uint_ne(covey_map_digest(map), plain);
    ck_assert_uint_eq(covey_map_bytes(map), bytes + 2 * sizeof(covey_block));
    covey_map *clone = covey_map_clone(map), *recast = covey_map_recast(map, covey_map_frame(map));
    ck_assert_uint_eq(covey_map_digest(clone), covey_map_digest(map));
    ck_assert_uint_eq(covey_map_digest(recast), covey_map_digest_blocks(map, (covey_span){{-9, 0, 0}, {9, 0, 0}}));
    covey_map_crop(clone, COVEY_EMPTY_SPAN);
    ck_assert_uint_eq(covey_map_digest(clone), 0);
    covey_thermal_set(map, (covey_cell){10}, COVEY_UNREAD);
    ck_assert_uint_eq(covey_map_digest(map), plain);
    covey_map_set_limit(map, covey_map_bytes(map));
    covey_thermal_set(map, (covey_cell){-20}, (covey_thermal){300, 1});
    ck_assert(covey_map_full(map));
    covey_map_destroy(clone);
    covey_map_destroy(recast);
    covey_map_destroy(map);
}
END_TEST

/* Returns how many parts it took. */
static int catch_up(covey_replica *replica, const covey_map *map, covey_span region)
{
    covey_packer *sender = covey_packer_create(), *receiver = covey_packer_create();
    covey_error error;
    int parts = 0;
    do {
        covey_map_request request = covey_replica_request(replica, 0);
        covey_map_delta delta = covey_delta_pack(sender, map, &request, region);
        ck_assert_ok(covey_replica_apply(replica, receiver, &delta, &error));
        parts++;
    } while (replica->cursor);
    ck_assert_uint_eq(covey_map_digest(replica->map), covey_map_digest_blocks(map, region));
    covey_packer_destroy(sender);
    covey_packer_destroy(receiver);
    return parts;
}

START_TEST(layers_travel_in_deltas_of_many_parts)
{
    covey_frame frame = covey_frame_make(0.1, false);
    covey_map *map = covey_map_create(&frame);
    covey_span slab = {{0, 0, 0}, {159, 127, 15}};
    for (covey_layer layer = 0; layer < COVEY_LAYERS; layer++)
        covey_map_fill(covey_map_open_layer(map, layer), slab, (int8_t)(20 + layer));
    const covey_span regions[] = {covey_region_everywhere(&frame), {{0, 0, 0}, {8, 8, 0}}};
    covey_random random = {1};
    for (size_t r = 0; r < COVEY_COUNT(regions); r++) {
        covey_replica replica;
        covey_replica_init(&replica, &frame);
        ck_assert_int_ge(catch_up(&replica, map, regions[r]), 4);
        for (int version = 0; version < 12; version++) {
            covey_map_begin(map, covey_map_version(map) + 1);
            covey_cell cell = {(int)covey_random_below(&random, 140), 5, 5};
            covey_thermal_set(map, cell, version % 4 == 3 ? COVEY_UNREAD : (covey_thermal){300 + version, 1});
            if (version % 3 == 1)
                continue;
            ck_assert_int_eq(catch_up(&replica, map, regions[r]), 1);
            ck_assert_double_eq(covey_thermal_get(replica.map, cell).variance, covey_thermal_get(map, cell).variance);
        }
        covey_replica_release(&replica);
    }
    covey_map_destroy(map);
}
END_TEST

/* The gain from EYE of one thermal ray along x, and a depth ray turned by `yaw`, after `earlier` equal decisions. */
static double gain(const covey_map *map, const char *objective, double yaw, int earlier)
{
    const covey_sensor_spec specs[] = {
        {COVEY_CAMERA, COVEY_RANGE, 1, 1, 0, 0, 0, 2, .mount.rotation = covey_quat_from_euler(0, 0, yaw)},
        {COVEY_CAMERA, COVEY_THERMAL, 1, 1, 0, 0, 0, 2, COVEY_IDENTITY}};
    covey_rig rig;
    covey_rig_init(&rig, specs, 2);
    covey_objective_settings settings = covey_objective_defaults();
    settings.objective = covey_text_find(objective, covey_objective_names);
    covey_evaluator *evaluator = covey_evaluator_create(&settings, covey_simd_best());
    covey_claims *claims = covey_claims_create(covey_simd_best());
    covey_action view = {&EYE, 1};
    while (earlier--)
        covey_evaluator_claim(evaluator, map, &rig, claims, view);
    double value = covey_evaluator_gain(evaluator, map, &rig, claims, view);
    covey_claims_destroy(claims);
    covey_evaluator_destroy(evaluator);
    covey_rig_release(&rig);
    return value;
}

static double thermal_part(const covey_map *map, const char *objective, double yaw)
{
    return gain(map, objective, yaw, 0) - gain(map, "csqmi", yaw, 0);
}

START_TEST(each_case_of_a_thermal_ray_has_its_value)
{
    covey_map *map = corridor();
    const double wall = log(1 + 100 / 1.0) / 2;
    ck_assert_double_eq_tol(thermal_part(map, "cmi", M_PI), wall, 1e-5);

    /* An unknown cell, of occupancy 1/8, blocks the wall that often. Depth looks the other way, so it is worth nothing.
     */
    covey_map_set(map, (covey_cell){5}, COVEY_UNKNOWN);
    ck_assert_double_eq_tol(thermal_part(map, "cmi", M_PI), 7 * wall / 8, 1e-5);

    /* Depth sees it. A hit takes its odds from 1/7 to 3/14, so o = 3/17 and R = 1 + 140/17. */
    const double unsure = log(1 + 100 / (157.0 / 17)) / 2;
    ck_assert_double_eq_tol(thermal_part(map, "cmi", 0), 7 * wall / 8 + unsure / 8, 1e-5);
    ck_assert_double_gt(gain(map, "csqmi", 0, 0), 0);

    /* A wall with log-odds of 1 reads with more noise. mi-mi knows nothing of any of this. */
    covey_map_set(map, (covey_cell){10}, 20);
    ck_assert_double_eq_tol(thermal_part(map, "cmi", M_PI), 7 * log(1 + 100 / (1 + 10 / (1 + M_E))) / 16, 1e-5);
    ck_assert_double_eq_tol(thermal_part(map, "mi-mi", 0), wall, 1e-5);

    covey_map_fill(map, (covey_span){{5, 0, 0}, {10, 0, 0}}, COVEY_UNKNOWN);
    ck_assert_double_eq(thermal_part(map, "cmi", M_PI), 0);
    ck_assert_double_eq(thermal_part(map, "mi-mi", 0), 0);
    covey_map_destroy(map);
}
END_TEST

START_TEST(a_cell_enters_with_the_variance_that_teammates_will_leave)
{
    covey_map *map = corridor();
    for (int certainty = 0; certainty <= INT8_MAX; certainty++) {
        covey_map_set(covey_map_open_layer(map, COVEY_LAYER_CERTAINTY), (covey_cell){10}, (int8_t)certainty);
        double variance = 100 * exp(-0.1 * certainty), first = log(1 + variance) / 2;
        for (int earlier = 0; earlier <= 4; earlier++) {
            double expected = log(1 + variance) / 2;
            ck_assert_double_eq_tol(gain(map, "cmi", M_PI, earlier), expected,
                                    earlier < 4 ? 2e-4 * first : 0.1 * expected);
            variance /= 1 + variance;
        }
    }
    covey_map_destroy(map);
}
END_TEST

START_TEST(cached_views_and_goals_notice_a_reading)
{
    covey_map *map = corridor();
    covey_rig rig;
    covey_rig_init(&rig, &(covey_sensor_spec){COVEY_CAMERA, COVEY_THERMAL, 1, 1, 0, 0, 0, 2, COVEY_IDENTITY}, 1);
    covey_objective_settings settings = covey_objective_defaults();
    ck_assert(!covey_objective_for_goals(&settings).survey);
    settings.objective = covey_text_find("cmi", covey_objective_names);
    covey_objective_settings for_goals = covey_objective_for_goals(&settings);
    covey_evaluator *cmi = covey_evaluator_create(&settings, covey_simd_best());
    covey_evaluator *goals = covey_evaluator_create(&for_goals, covey_simd_best());
    covey_claims *none = covey_claims_create(covey_simd_best());
    covey_action view = {&EYE, 1};
    ck_assert_double_eq_tol(covey_evaluator_gain(cmi, map, &rig, none, view), log(101) / 2, 1e-5);
    ck_assert_double_gt(covey_evaluator_gain(goals, map, &rig, none, view), 0);
    covey_thermal_set(map, (covey_cell){10}, (covey_thermal){300, 1});
    ck_assert_double_eq_tol(covey_evaluator_gain(cmi, map, &rig, none, view), log(2) / 2, 0.01);
    ck_assert_double_eq(covey_evaluator_gain(goals, map, &rig, none, view), 0);
    covey_claims_destroy(none);
    covey_evaluator_destroy(goals);
    covey_evaluator_destroy(cmi);
    covey_rig_release(&rig);
    covey_map_destroy(map);
}
END_TEST

START_TEST(a_sieve_keeps_an_even_subset_of_a_camera)
{
    covey_rig tof = covey_test_rig("tof"), lidar = covey_test_rig("lidar3d");
    covey_sieve all = covey_sieve_make(&tof.sensors->spec, 0), some = covey_sieve_make(&tof.sensors->spec, 0.31);
    ck_assert_uint_eq(all.count, 5120);
    ck_assert_uint_eq(covey_sieve_ray(&all, 4321), 4321);
    ck_assert_uint_eq(some.count, 320);
    ck_assert_uint_eq(covey_sieve_ray(&some, 0), 1 * 80 + 1);
    ck_assert_uint_eq(covey_sieve_ray(&some, 319), 61 * 80 + 77);
    covey_sieve one = covey_sieve_make(&tof.sensors->spec, 1000);
    ck_assert_uint_eq(one.count, 1);
    ck_assert_uint_eq(covey_sieve_ray(&one, 0), 31 * 80 + 39);
    ck_assert_uint_eq(covey_sieve_make(&lidar.sensors->spec, 1).count, lidar.sensors->count);
    covey_rig_release(&tof);
    covey_rig_release(&lidar);
}
END_TEST

COVEY_TESTS(kalman_update_matches_values_worked_by_hand, layers_round_and_follow_their_map,
            layers_travel_in_deltas_of_many_parts, each_case_of_a_thermal_ray_has_its_value,
            a_cell_enters_with_the_variance_that_teammates_will_leave, cached_views_and_goals_notice_a_reading,
            a_sieve_keeps_an_even_subset_of_a_camera)
