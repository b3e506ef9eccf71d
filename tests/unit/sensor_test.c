#include "map/clearance.h"
#include "sensor/caster.h"
#include "sensor/scan.h"
#include "support/check.h"
#include "support/scenes.h"

/* A hash of the cells seen, and of each ray's cells in order, that does not depend on the order of the bricks. */
static uint64_t fingerprint(covey_view view)
{
    uint64_t cells = 0, rays = 0;
    for (size_t i = 0; i < view.count; i++)
        cells += view.masks[i] ? covey_hash(view.bricks[i], view.masks[i]) : 0;
    for (size_t ray = 0, i = 0; ray < view.rays; ray++)
        for (; i < view.ends[ray]; i++)
            rays = covey_hash(covey_hash(rays, ray), covey_hash(view.bricks[view.visits[i] / 64], view.visits[i] % 64));
    return cells + rays;
}

static void compare_kernels(const covey_map *map, const covey_sensor *sensor, covey_caster *fast, int poses)
{
    covey_caster *plain = covey_caster_create(COVEY_SIMD_PORTABLE);
    covey_caster_limit_window(plain, 0);
    covey_random random = {7};
    int telling = 0;
    for (int i = 0; i < poses; i++) {
        covey_transform place = covey_transform_from_pose(covey_test_pose(map, &random));
        if (i % 3 == 1)
            place.rotation = covey_quat_from_euler(0.3 * i, 0.7 * i, 1.1 * i);
        if (i % 3 == 2) { /* on a corner of the grid and along an axis, where everything ties */
            covey_cell cell = covey_frame_cell(covey_map_frame(map), place.position);
            place.position = covey_frame_to_world(covey_map_frame(map), (covey_vec3){cell.x, cell.y, cell.z});
            place.rotation = covey_quat_from_euler(0, 0, covey_map_frame(map)->yaw + i * M_PI / 4);
        }
        uint64_t expected = fingerprint(covey_cast(plain, map, sensor, place));
        telling += expected != 0;
        ck_assert_uint_eq(fingerprint(covey_cast(fast, map, sensor, place)), expected);
        ck_assert_uint_eq(fingerprint(covey_cast_rays(fast, map, sensor, place)),
                          fingerprint(covey_cast_rays(plain, map, sensor, place)));
    }
    ck_assert_int_gt(telling, poses / 2);
    covey_caster_destroy(plain);
}

START_TEST(every_kernel_equals_the_plain_walk)
{
    const char *presets[] = {"depth", "lidar2d", "lidar3d"};
    for (covey_simd simd = 0; simd <= covey_simd_best(); simd++) {
        covey_caster *fast = covey_caster_create(simd);
        for (int i = 0; i < 12; i++) {
            covey_map *map = covey_test_half_known((uint64_t)i / 2, i % 2);
            covey_rig rig = covey_test_rig(presets[i % 3]);
            compare_kernels(map, rig.sensors, fast, i % 3 == 2 ? 6 : 60);
            covey_rig_release(&rig);
            covey_map_destroy(map);
        }
        covey_caster_destroy(fast);
    }
}
END_TEST

START_TEST(simulated_scans_draw_only_what_is_true)
{
    for (int i = 0; i < 4; i++) {
        covey_map *world = covey_test_world((uint64_t)i, i / 2), *map = covey_map_create(covey_map_frame(world));
        covey_rig rig = covey_test_rig(i / 2 ? "lidar2d" : "depth");
        covey_integrator *integrator = covey_integrator_create(COVEY_EXACT_SENSOR);
        covey_random random = {3};
        float ranges[256];
        for (int view = 0; view < 300; view++) {
            covey_transform place = covey_transform_from_pose(covey_test_pose(world, &random));
            covey_scan_simulate(world, rig.sensors, place, ranges);
            covey_integrate(integrator, map, rig.sensors, place, &(covey_scan){ranges, rig.sensors->count}, NULL, 0);
        }
        covey_census census = covey_map_census(map);
        ck_assert_uint_gt(census.free, covey_map_census(world).free / 2);
        ck_assert_uint_gt(census.occupied, 0);
        size_t wrong = 0;
        COVEY_EACH_CELL (cell, census.extent)
            wrong += covey_map_get(map, cell) && covey_map_get(map, cell) != covey_map_get(world, cell);
        ck_assert_uint_eq(wrong, 0);
        covey_integrator_destroy(integrator);
        covey_rig_release(&rig);
        covey_map_destroy(map);
        covey_map_destroy(world);
    }
}
END_TEST

/* What a reading of one ray, 2 m long, along x from the middle of a cell, leaves in an empty map. */
static covey_census draw(covey_sensor_model model, covey_scan scan, const covey_capsule *body)
{
    covey_frame frame = covey_frame_make(0.1, true);
    covey_map *map = covey_map_create(&frame);
    covey_rig rig;
    covey_rig_init(&rig, &(covey_sensor_spec){COVEY_LIDAR, COVEY_RANGE, 1, 1, 0, 0, 0.2, 2, COVEY_IDENTITY}, 1);
    covey_integrator *integrator = covey_integrator_create(model);
    covey_integrate(integrator, map, rig.sensors, covey_transform_from_pose((covey_pose){0.05, 0.05}), &scan, body,
                    !!body);
    covey_census census = covey_map_census(map);
    covey_integrator_destroy(integrator);
    covey_rig_release(&rig);
    covey_map_destroy(map);
    return census;
}

START_TEST(readings_follow_the_range_conventions)
{
    const struct {
        float range;
        uint64_t free, occupied;
    } cases[] = {{1, 10, 1}, {INFINITY, 21, 0}, {50, 21, 0}, {NAN}, {-INFINITY}, {0}, {0.1F}, {-1}};
    for (size_t i = 0; i < COVEY_COUNT(cases); i++) {
        covey_census census = draw(COVEY_EXACT_SENSOR, (covey_scan){&cases[i].range, 1}, NULL);
        ck_assert_uint_eq(census.free, cases[i].free);
        ck_assert_uint_eq(census.occupied, cases[i].occupied);
    }
    ck_assert_uint_eq(draw((covey_sensor_model){1, 0, false}, (covey_scan){(float[]){INFINITY}, 1}, NULL).free, 0);
    covey_scan cloud = {.points = (float[]){0, 1, 0, NAN, 0, 0, 1e30F, 0, 0, 0, 0, 0}, .point_count = 4};
    ck_assert_uint_eq(draw(COVEY_EXACT_SENSOR, cloud, NULL).free, 10);
}
END_TEST

START_TEST(a_teammate_leaves_no_wall)
{
    covey_capsule teammate = {{1.15, 0, 0}, {1.15, 0.3, 0}, 0.15};
    covey_census census = draw(COVEY_EXACT_SENSOR, (covey_scan){(float[]){1}, 1}, &teammate);
    ck_assert_uint_eq(census.free, 10);
    ck_assert_uint_eq(census.occupied, 0);
}
END_TEST

START_TEST(clearance_is_measured_to_the_cell_and_can_be_regained)
{
    covey_frame frame = covey_frame_make(0.1, true);
    covey_map *map = covey_map_create(&frame);
    covey_map_fill(map, (covey_span){{-20, -20, 0}, {20, 20, 0}}, COVEY_FREE);
    covey_map_set(map, (covey_cell){0, 0, 0}, COVEY_OCCUPIED);
    ck_assert(covey_map_clear(map, (covey_vec3){-1, 0.251}, (covey_vec3){1, 0.251}, 0.15));
    ck_assert(!covey_map_clear(map, (covey_vec3){-1, 0.249}, (covey_vec3){1, 0.249}, 0.15));
    ck_assert(!covey_map_clear(map, (covey_vec3){1, 1}, (covey_vec3){2, 1}, 0.15));
    ck_assert(!covey_map_clear(map, (covey_vec3){0.2, 0.05}, (covey_vec3){0.5, 0.05}, 0.15));
    ck_assert(covey_map_passable(map, (covey_vec3){0.2, 0.05}, (covey_vec3){0.5, 0.05}, 0.15));
    ck_assert(!covey_map_passable(map, (covey_vec3){0.2, 0.05}, (covey_vec3){0.19, 0.3}, 0.15));
    covey_map_destroy(map);
}
END_TEST

COVEY_TESTS(every_kernel_equals_the_plain_walk, simulated_scans_draw_only_what_is_true,
            readings_follow_the_range_conventions, a_teammate_leaves_no_wall,
            clearance_is_measured_to_the_cell_and_can_be_regained)
