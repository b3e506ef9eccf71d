/* Placing thermal images, hot spots, and worlds with temperatures. */
#include "base/file.h"
#include "coordinator/atlas.h"
#include "coordinator/hot_spots.h"
#include "host/thermal_results.h"
#include "support/check.h"
#include "support/rescue.h"

#define BODY (COVEY_ZERO_CELSIUS + 36)
#define WALL ((covey_cell){10, 0, 0})

/* One depth ray and two thermal pixels, all along x from the middle of cell 0. */
typedef struct {
    covey_map *map;
    covey_heat *heat;
    covey_rig rig;
    covey_integrator *integrator;
    covey_capsule teammate;
} bench;

static bench open_bench(covey_sensor_model model)
{
    const covey_sensor_spec specs[] = {{COVEY_CAMERA, COVEY_RANGE, 1, 1, 0, 0, 0, 2, COVEY_IDENTITY},
                                       {COVEY_CAMERA, COVEY_THERMAL, 2, 1, 0.01, 0, 0, 2, COVEY_IDENTITY}};
    covey_frame frame = covey_frame_make(0.1, false);
    bench b = {covey_map_create(&frame), .integrator = covey_integrator_create(model)};
    b.heat = covey_heat_create(b.map);
    covey_rig_init(&b.rig, specs, 2);
    return b;
}

static void close_bench(bench *b)
{
    covey_integrator_destroy(b->integrator);
    covey_rig_release(&b->rig);
    covey_heat_destroy(b->heat);
    covey_map_destroy(b->map);
}

static void observe(bench *b, float range, float left, float right, const covey_index *blocks)
{
    const covey_reading readings[] = {{1, .temperatures = {(float[]){left, right}, 2}}, {0, {&range, 1}}};
    covey_transform pose = covey_transform_from_pose((covey_pose){0.05, 0.05, 0.05, 0});
    covey_integrate(b->integrator, b->map, b->rig.sensors, pose, &readings[1].scan, NULL, 0);
    covey_exposure exposure = {
        &(covey_observation){.readings = {readings, 2}}, &b->rig, pose, {1, "a"}, &b->teammate, b->teammate.radius > 0};
    covey_heat_draw(b->heat, &exposure, blocks);
}

static size_t count_read(const bench *b)
{
    size_t count;
    covey_heat_cells(b->heat, &count);
    return count;
}

static void check_only_cell(const bench *b, covey_cell cell, double temperature, double variance)
{
    size_t count;
    const covey_read_cell *read = covey_heat_cells(b->heat, &count);
    ck_assert_uint_eq(count, 1);
    ck_assert(covey_cell_equal(read->cell, cell));
    ck_assert_double_eq_tol(read->state.temperature, temperature, 1e-9);
    ck_assert_double_eq_tol(read->state.variance, variance, 1e-9);
    ck_assert_double_eq_tol(covey_thermal_get(b->map, cell).temperature, temperature, 0.5);
    ck_assert_double_eq_tol(covey_heat_entropy(b->heat), log(variance / 100) / 2, 1e-9);
}

START_TEST(a_reading_is_placed_by_depth_or_by_a_known_wall)
{
    bench b = open_bench(COVEY_EXACT_SENSOR);
    observe(&b, NAN, 300, 300, NULL);
    ck_assert_uint_eq(count_read(&b), 0);
    ck_assert_ptr_null(covey_map_layer(b.map, COVEY_LAYER_CERTAINTY));
    observe(&b, 1, 299, 301, NULL);
    check_only_cell(&b, WALL, 300, 100.0 / 101);
    observe(&b, NAN, NAN, 302, NULL);
    check_only_cell(&b, WALL, 300 + 2 * 100.0 / 201, 100.0 / 201);

    observe(&b, NAN, INFINITY, -5, NULL);
    b.teammate = (covey_capsule){{0.5, 0, 0}, {0.5, 0, 0}, 0.15};
    observe(&b, NAN, 330, 330, NULL);
    b.teammate.radius = 0;
    covey_map_set(b.map, (covey_cell){4}, COVEY_UNKNOWN);
    observe(&b, NAN, 330, 330, NULL);
    check_only_cell(&b, WALL, 300 + 2 * 100.0 / 201, 100.0 / 201);
    close_bench(&b);
}
END_TEST

START_TEST(a_return_in_a_cell_thought_free_takes_the_reading_with_more_noise)
{
    bench b = open_bench((covey_sensor_model){1 / (1 + exp(-1)), 0.4, true});
    covey_map_fill(b.map, (covey_span){{0}, {14}}, -60);
    covey_map_set(b.map, (covey_cell){15}, COVEY_OCCUPIED);
    observe(&b, 1, 310, 310, NULL);
    double noise = 1 + 10 * (1 - 1 / (1 + exp(2))); /* log-odds -3 + 1 */
    check_only_cell(&b, WALL, 310, 100 * noise / (100 + noise));
    close_bench(&b);
}
END_TEST

START_TEST(blocks_are_forgotten_drawn_again_and_inherited)
{
    bench b = open_bench(COVEY_EXACT_SENSOR);
    observe(&b, 1, 300, 300, NULL);
    observe(&b, 1.9F, 320, 320, NULL);
    uint64_t digest = covey_map_digest(b.map);
    covey_index far = {0}, elsewhere = {0};
    covey_index_intern(&far, covey_cell_key((covey_cell){1}), 0);
    covey_heat_forget(b.heat, &far);
    ck_assert(isnan(covey_thermal_get(b.map, (covey_cell){19}).temperature));
    observe(&b, NAN, 320, 320, &elsewhere);
    check_only_cell(&b, WALL, 300, 100.0 / 101);
    observe(&b, NAN, 320, 320, &far);
    ck_assert_uint_eq(covey_map_digest(b.map), digest);
    covey_heat_destroy(b.heat);
    b.heat = covey_heat_create(b.map);
    ck_assert_uint_eq(count_read(&b), 2);
    covey_index_release(&far);
    close_bench(&b);
}
END_TEST

START_TEST(images_of_the_wrong_size_or_unit_are_refused)
{
    bench b = open_bench(COVEY_EXACT_SENSOR);
    covey_mission mission;
    covey_mission_init(&mission, COVEY_PRESET_DEFAULT, COVEY_PLANNER_RSP);
    covey_atlas *atlas = covey_atlas_create(&mission, covey_map_clone(b.map));
    covey_body body = {"a", b.rig};
    covey_atlas_add_robot(atlas, &body);
    float pixels[] = {21, 36, 20};
    covey_reading reading = {1, .temperatures = {pixels, 3}};
    covey_message message = {COVEY_OBSERVATION, .observation = {1, COVEY_IDENTITY, .readings = {&reading, 1}}};
    covey_error error;
    ck_assert_rejected(covey_atlas_queue(atlas, 0, &message, &error), "2 x 1");
    reading.temperatures.count = 2;
    ck_assert_rejected(covey_atlas_queue(atlas, 0, &message, &error), "kelvin");
    pixels[0] = pixels[1] = NAN;
    ck_assert_ok(covey_atlas_queue(atlas, 0, &message, &error));
    covey_atlas_destroy(atlas);
    close_bench(&b);
}
END_TEST

/* Reads each cell of a patch of the plane x = 1 m, from straight in front of it. */
static void read_patch(bench *b, covey_span patch, double kelvin, covey_finder finder)
{
    const covey_reading reading = {1, .temperatures = {(float[]){(float)kelvin, (float)kelvin}, 2}};
    COVEY_EACH_CELL (cell, patch) {
        covey_map_set(b->map, cell, COVEY_OCCUPIED);
        covey_vec3 eye = covey_frame_centre(covey_map_frame(b->map), covey_cell_add(cell, (covey_cell){-1}));
        covey_exposure exposure = {&(covey_observation){.readings = {&reading, 1}}, &b->rig, {eye, {.w = 1}}, finder};
        covey_heat_draw(b->heat, &exposure, NULL);
    }
}

START_TEST(hot_spots_tell_a_body_from_the_heater_beside_it)
{
    bench b = open_bench(COVEY_EXACT_SENSOR);
    read_patch(&b, (covey_span){{10, 30, 0}, {10, 59, 19}}, COVEY_ROOM_TEMPERATURE, (covey_finder){1, "a"});
    read_patch(&b, (covey_span){{10, 4, 0}, {10, 9, 3}}, COVEY_ZERO_CELSIUS + 60, (covey_finder){2, "=1,\"x\""});
    read_patch(&b, (covey_span){{10, 0, 0}, {10, 3, 7}}, BODY, (covey_finder){5, "b;=2"});
    read_patch(&b, (covey_span){{10, 0, 10}, {10, 3, 15}}, BODY, (covey_finder){7, "c"});
    read_patch(&b, (covey_span){{10, 20, 0}, {10, 20, 0}}, BODY, (covey_finder){8, "a"});
    covey_error error;
    covey_buffer text = {0};
    ck_assert_ok(covey_thermal_save_hot_spots(b.heat, "hotspots.csv", &error));
    ck_assert_ok(covey_file_read("hotspots.csv", COVEY_MIB, &text, &error));
    ck_assert_str_eq(text.data, "x,y,z,size,temperature_c,deviation,kind,step,robot\n"
                                "1.050,0.200,0.800,1.60,36.0,1.00,body,4,\"b;=2\"\n"
                                "1.050,0.700,0.200,0.60,60.0,1.00,other,1,\"'=1,\"\"x\"\"\"\n");
    covey_buffer_release(&text);
    close_bench(&b);
}
END_TEST

START_TEST(the_seed_places_bodies_clear_of_the_start)
{
    covey_vec3 last = {0};
    covey_error error;
    for (uint64_t seed = 0; seed < 20; seed++) {
        covey_world world;
        ck_assert_ok(covey_world_open_seeded("thermal-office", COVEY_UNKNOWN_AUTO, 0.1, seed, &world, &error));
        ck_assert(world.warmth.bodies.count >= 3 && world.warmth.bodies.count <= 5);
        ck_assert_double_gt(covey_vec3_distance(world.warmth.bodies.items[0], last), 0);
        last = world.warmth.bodies.items[0];
        COVEY_EACH (body, world.warmth.bodies) {
            covey_cell middle = covey_frame_cell(covey_map_frame(world.map), *body);
            ck_assert_double_eq_tol(covey_warmth_get(&world.warmth, middle), COVEY_ZERO_CELSIUS + 35, 2.01);
            ck_assert_double_gt(covey_vec3_distance(*body, world.start), 1.4);
        }
        covey_world_close(&world);
    }
}
END_TEST

START_TEST(a_robot_that_joins_takes_the_missions_bodies)
{
    covey_mission mission;
    covey_stage robots, truth;
    covey_error error;
    ck_assert_ok(covey_team_mission("--world thermal-office", &mission, &error));
    ck_assert_ok(covey_stage_open(&robots, &mission, &error));
    ck_assert(robots.sensor_count == 2 && robots.sensors[1].modality == COVEY_THERMAL);
    mission.objective.seed = 9;
    ck_assert_ok(covey_stage_open(&truth, &mission, &error));
    ck_assert_uint_ne(covey_map_digest(robots.world.map), covey_map_digest(truth.world.map));
    ck_assert_ok(covey_stage_place(&robots, &mission, 1, &error));
    ck_assert_uint_eq(covey_map_digest(robots.world.map), covey_map_digest(truth.world.map));
    covey_stage_close(&robots);
    covey_stage_close(&truth);
}
END_TEST

COVEY_TESTS(a_reading_is_placed_by_depth_or_by_a_known_wall,
            a_return_in_a_cell_thought_free_takes_the_reading_with_more_noise,
            blocks_are_forgotten_drawn_again_and_inherited, images_of_the_wrong_size_or_unit_are_refused,
            hot_spots_tell_a_body_from_the_heater_beside_it, the_seed_places_bodies_clear_of_the_start,
            a_robot_that_joins_takes_the_missions_bodies)
