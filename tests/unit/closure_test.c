/* The atlas with SLAM, driven by hand: what a closure does to the map, who is aligned, and what is refused. */
#include "coordinator/atlas.h"
#include "map/clearance.h"
#include "map/entropy.h"
#include "support/check.h"
#include "support/team.h"

enum {
    LAP = 24, /* observations */
    MOST_BODIES = 2
};

typedef struct {
    covey_mission mission;
    covey_stage stage;
    covey_atlas *atlas;
    covey_body bodies[MOST_BODIES];
    uint64_t sequences[MOST_BODIES];
    covey_arena arena;
} bench;

static bench *open_bench(const char *flags, bool second_lost)
{
    covey_error error;
    bench *b = covey_alloc(1, sizeof *b);
    ck_assert_ok(covey_team_mission(flags, &b->mission, &error));
    ck_assert_ok(covey_stage_open(&b->stage, &b->mission, &error));
    b->atlas = covey_atlas_create(&b->mission, covey_map_create(&b->stage.frame));
    for (int i = 0; i < MOST_BODIES; i++) {
        b->bodies[i] = (covey_body){{(char)('a' + i)}, .radius = 0.01, .start_unknown = i && second_lost};
        covey_rig_init(&b->bodies[i].rig, b->stage.sensors, b->stage.sensor_count);
        covey_atlas_add_robot(b->atlas, &b->bodies[i]);
    }
    return b;
}

static void close_bench(bench *b)
{
    covey_atlas_destroy(b->atlas);
    for (int i = 0; i < MOST_BODIES; i++)
        covey_rig_release(&b->bodies[i].rig);
    covey_stage_close(&b->stage);
    covey_arena_release(&b->arena);
    free(b);
}

static covey_number_list deviations(bench *b, double position, double rotation)
{
    covey_matrix *covariance = covey_arena_alloc(&b->arena, 1, sizeof *covariance);
    *covariance = covey_matrix_deviations(COVEY_SPATIAL_AXES, position, rotation);
    return (covey_number_list){covariance->at, COVEY_COVARIANCE_SIZE};
}

static covey_observation sense(bench *b, covey_transform truth, covey_transform odometry)
{
    const covey_rig *rig = &b->bodies[0].rig;
    covey_reading *readings = covey_arena_alloc(&b->arena, rig->count, sizeof *readings);
    for (uint32_t i = 0; i < rig->count; i++) {
        const covey_sensor *sensor = &rig->sensors[i];
        float *values = covey_arena_alloc(&b->arena, sensor->count, sizeof *values);
        if (sensor->spec.modality == COVEY_RANGE) {
            covey_scan_simulate(b->stage.world.map, sensor, covey_sensor_place(sensor, truth), values);
            readings[i] = (covey_reading){i, {values, sensor->count}};
        } else {
            for (size_t pixel = 0; pixel < sensor->count; pixel++)
                values[pixel] = 300;
            readings[i] = (covey_reading){i, .temperatures = {values, sensor->count}};
        }
    }
    return (covey_observation){0, odometry, deviations(b, 0.05, 0.005), {readings, rig->count}};
}

static covey_status offer(bench *b, uint32_t robot, covey_observation observation, covey_error *error)
{
    observation.sequence = ++b->sequences[robot];
    return covey_atlas_queue(b->atlas, robot, &(covey_message){COVEY_OBSERVATION, .observation = observation}, error);
}

static bool seal(bench *b, uint32_t robot, covey_observation observation)
{
    covey_error error;
    ck_assert_ok(offer(b, robot, observation, &error));
    return covey_atlas_seal(b->atlas);
}

/* A circle about the world's start, facing outward. */
static covey_transform on_lap(const bench *b, int step, double radius)
{
    double angle = 2 * M_PI * step / LAP + 0.1;
    covey_vec3 start = b->stage.world.start;
    return covey_transform_from_pose(
        (covey_pose){start.x + radius * cos(angle), start.y + radius * sin(angle), start.z, angle});
}

static covey_transform drifted(covey_transform pose, int step)
{
    pose.position = covey_vec3_add(pose.position, (covey_vec3){0.03 * step, -0.02 * step, 0});
    return pose;
}

static double error_of(const bench *b, uint32_t robot, uint64_t sequence, covey_transform truth)
{
    covey_transform pose;
    ck_assert(covey_atlas_pose(b->atlas, robot, sequence, &pose));
    return covey_vec3_distance(pose.position, truth.position);
}

static uint64_t digest_of(const bench *b)
{
    return covey_map_digest(covey_atlas_map(b->atlas));
}

/* A lap on which a 3D robot drifts by 0.9 m. */
static void fly_a_lap(bench *b)
{
    for (int step = 0; step < LAP; step++)
        ck_assert(!seal(b, 0, sense(b, on_lap(b, step, 0.5), drifted(on_lap(b, step, 0.5), step))));
}

/* It knows its start again, and says so with no scan. Returns what the seal does. */
static bool close_the_lap(bench *b)
{
    covey_observation last = {0, drifted(on_lap(b, 0, 0.5), LAP), deviations(b, 0.05, 0.005)};
    covey_observed_link link = {"", 1, COVEY_IDENTITY, deviations(b, 0.001, 0.0001)};
    last.links.items = &link;
    last.links.count = 1;
    return seal(b, 0, last);
}

/* How many cells differ in kind from those that the same scans give when they are trusted at their true poses. */
static double share_misdrawn(const bench *b, const char *flags)
{
    bench *exact = open_bench(flags, false);
    for (int step = 0; step < LAP; step++)
        seal(exact, 0, sense(exact, on_lap(b, step, 0.5), on_lap(b, step, 0.5)));
    const covey_map *ours = covey_atlas_map(b->atlas), *theirs = covey_atlas_map(exact->atlas);
    double wrong = 0, known = 0;
    COVEY_EACH_CELL (cell, b->stage.frame.bounds) {
        int8_t got = covey_map_get(ours, cell), wanted = covey_map_get(theirs, cell);
        known += wanted != 0;
        wrong += (got > 0) != (wanted > 0) || (got < 0) != (wanted < 0);
    }
    close_bench(exact);
    ck_assert(known > 100);
    return wrong / known;
}

/* A scan may stay up to a cell from its place, so this counts only readings that are farther than that from a wall. */
static double share_of_heat_in_the_air(const bench *b)
{
    size_t count, wrong = 0;
    const covey_read_cell *cells = covey_heat_cells(covey_atlas_heat(b->atlas), &count);
    for (size_t i = 0; i < count; i++) {
        covey_vec3 centre = covey_frame_centre(&b->stage.frame, cells[i].cell);
        wrong += covey_map_clear(b->stage.world.map, centre, centre, b->stage.frame.resolution);
    }
    ck_assert_uint_gt(count, 100);
    return (double)wrong / (double)count;
}

START_TEST(a_robots_own_link_straightens_its_path_and_the_map_in_3d)
{
    bench *b = open_bench("--world hallway-boxes --slam --sensor tof,thermal", false);
    const char *trusting = "--world hallway-boxes --sensor tof,thermal --hit 0.85 --miss 0.4";
    fly_a_lap(b);
    double walls = share_misdrawn(b, trusting);
    double heat = share_of_heat_in_the_air(b);
    ck_assert(walls > 0.2 && heat > 0.2);
    ck_assert(close_the_lap(b));
    ck_assert(error_of(b, 0, LAP / 2 + 1, on_lap(b, LAP / 2, 0.5)) < 0.02);
    covey_vec3 corrected = covey_transform_apply(b->bodies[0].correction, drifted(on_lap(b, 0, 0.5), LAP).position);
    ck_assert(covey_vec3_distance(corrected, on_lap(b, 0, 0.5).position) < 0.01);
    ck_assert(covey_vec3_distance(corrected, covey_pose_position(b->bodies[0].pose)) < 1e-9);
    ck_assert_double_lt(share_misdrawn(b, trusting), walls / 5);
    ck_assert_double_eq(share_of_heat_in_the_air(b), 0);
    covey_report report = {0};
    covey_atlas_report(b->atlas, true, &b->arena, &report);
    ck_assert_uint_eq(report.closures.count, 6);
    ck_assert_double_eq_tol(report.closures.items[3], on_lap(b, 0, 0.5).position.x, 0.01);
    close_bench(b);
}
END_TEST

/* Robot b's frame is far from the map's, and turned. */
static covey_transform in_own_frame(covey_transform truth)
{
    return covey_transform_compose(covey_transform_from_pose((covey_pose){40, -7, 0, 2}), truth);
}

/* The link arrives before the observation that it starts from. */
START_TEST(an_aligned_robots_earlier_scans_are_drawn_just_as_if_it_had_been_all_along)
{
    bench *b = open_bench("--world boxes --slam", true),
          *exact = open_bench("--world boxes --hit 0.85 --miss 0.4", false);
    covey_observed_link link = {"a", 1, covey_motion_between(on_lap(b, 20, 0.5), on_lap(b, 5, 0.5))};
    for (int step = 0; step <= 5; step++) {
        covey_observation seen = sense(b, on_lap(b, step, 0.5), in_own_frame(on_lap(b, step, 0.5)));
        seen.links.items = &link;
        seen.links.count = step == 5;
        seal(b, 1, seen);
        ck_assert(b->bodies[1].observed && !b->bodies[1].aligned);
        ck_assert_uint_eq(covey_map_block_count(covey_atlas_map(b->atlas)), 0);
    }
    seal(b, 0, sense(b, on_lap(b, 20, 0.5), on_lap(b, 20, 0.5)));
    ck_assert(b->bodies[1].aligned);
    ck_assert(covey_vec3_distance(covey_pose_position(b->bodies[1].pose), on_lap(b, 5, 0.5).position) < 1e-6);
    for (int step = 0; step <= 6; step++) {
        covey_transform pose;
        ck_assert(covey_atlas_pose(b->atlas, step < 6, step % 6 + 1, &pose));
        seal(exact, 0, sense(b, on_lap(b, step < 6 ? step : 20, 0.5), pose));
    }
    ck_assert_uint_eq(digest_of(b), digest_of(exact));
    close_bench(b);
    close_bench(exact);
}
END_TEST

START_TEST(a_redrawing_is_spread_over_seals_in_real_time_and_ends_the_same)
{
    bench *slow = open_bench("--world boxes --slam --clock real-time --period 0.005 --sensor lidar3d", false);
    bench *quick = open_bench("--world boxes --slam --sensor lidar3d", false);
    fly_a_lap(quick);
    fly_a_lap(slow);
    ck_assert(close_the_lap(quick));
    ck_assert(!close_the_lap(slow));
    uint64_t before = digest_of(slow);
    int seals = 0;
    for (; !covey_atlas_seal(slow->atlas); seals++)
        ck_assert(digest_of(slow) == before && seals < LAP);
    ck_assert_int_gt(seals, 2);
    ck_assert_uint_eq(digest_of(slow), digest_of(quick));
    close_bench(slow);
    close_bench(quick);
}
END_TEST

START_TEST(a_redrawing_writes_only_the_cells_that_differ_and_keeps_the_first_map)
{
    bench *b = open_bench("--world boxes --slam", false);
    covey_atlas_destroy(b->atlas);
    covey_map *first = covey_map_create(&b->stage.frame);
    covey_cell mark = covey_frame_cell(&b->stage.frame, b->stage.world.start);
    mark.z = b->stage.frame.bounds.max.z;
    covey_map_set(first, mark, 33);
    b->atlas = covey_atlas_create(&b->mission, first);
    covey_atlas_add_robot(b->atlas, &b->bodies[0]);
    fly_a_lap(b);
    covey_map *before = covey_map_clone(first);
    uint64_t changes = covey_map_changes(first), differing = 0;
    ck_assert(close_the_lap(b));
    ck_assert_int_eq(covey_map_get(first, mark), 33);
    COVEY_EACH_CELL (cell, b->stage.frame.bounds)
        differing += covey_map_get(before, cell) != covey_map_get(first, cell);
    ck_assert_uint_gt(differing, 0);
    ck_assert_uint_eq(covey_map_changes(first) - changes, differing);
    covey_map_destroy(before);
    close_bench(b);
}
END_TEST

START_TEST(scan_matching_ties_in_a_robot_with_no_known_start)
{
    bench *b = open_bench("--world rooms --slam", true);
    for (int step = 0; step < LAP; step++)
        seal(b, 0, sense(b, on_lap(b, step, 1.2), on_lap(b, step, 1.2)));
    uint64_t alone = digest_of(b);
    int step = 0;
    for (; !b->bodies[1].aligned && step < 2 * LAP; step++) {
        ck_assert_uint_eq(digest_of(b), alone);
        covey_observation seen = sense(b, on_lap(b, step, 1), in_own_frame(on_lap(b, step, 1)));
        seen.covariance.count = 0;
        seal(b, 1, seen);
    }
    ck_assert(b->bodies[1].aligned && step > 1);
    ck_assert_uint_ne(digest_of(b), alone);
    ck_assert_double_lt(error_of(b, 1, 1, on_lap(b, 0, 1)), 0.05);
    close_bench(b);
}
END_TEST

START_TEST(without_slam_such_a_robot_stays_out)
{
    bench *b = open_bench("--world rooms", true);
    seal(b, 1, sense(b, on_lap(b, 0, 1), on_lap(b, 0, 1)));
    ck_assert(b->bodies[1].observed && !b->bodies[1].aligned && !digest_of(b) && !covey_atlas_graph(b->atlas));
    close_bench(b);
}
END_TEST

START_TEST(bad_covariances_and_links_are_refused_with_the_reason)
{
    covey_error error;
    bench *b = open_bench("--world rooms --slam", false);
    covey_observation good = sense(b, on_lap(b, 0, 1), on_lap(b, 0, 1)), bad = good;
    seal(b, 0, good);
    covey_number_list negative = {(const double[COVEY_COVARIANCE_SIZE]){-1}, COVEY_COVARIANCE_SIZE};
    bad.covariance = negative;
    ck_assert_rejected(offer(b, 0, bad, &error), "not positive semidefinite");
    const struct {
        covey_observed_link link;
        const char *reason;
    } cases[] = {
        {{"nobody", 1, COVEY_IDENTITY}, "link 0: no robot named \"nobody\""},
        {{"", 99, COVEY_IDENTITY}, "observation 99, which is not an earlier one"},
        {{"b", 0, COVEY_IDENTITY}, "observation 0"},
        {{"a", 1, COVEY_IDENTITY, negative}, "link 0: the covariance"},
    };
    for (size_t i = 0; i < COVEY_COUNT(cases); i++) {
        bad = good;
        bad.links.items = &cases[i].link;
        bad.links.count = 1;
        ck_assert_rejected(offer(b, 0, bad, &error), cases[i].reason);
    }
    ck_assert_uint_eq(covey_atlas_waiting(b->atlas, 0), 0);
    seal(b, 0, good);
    ck_assert_double_lt(error_of(b, 0, b->sequences[0], on_lap(b, 0, 1)), 0.01);
    close_bench(b);
}
END_TEST

START_TEST(past_the_memory_limit_scans_are_dropped_and_the_map_stays)
{
    bench *b = open_bench("--world boxes --slam --sensor lidar3d --map-memory 1", false);
    for (int i = 0; i < 100; i++)
        seal(b, 1, sense(b, on_lap(b, 0, 0), on_lap(b, 0, 0)));
    uint64_t known = covey_map_count(covey_atlas_map(b->atlas)).free;
    fly_a_lap(b);
    ck_assert(!close_the_lap(b));
    ck_assert_uint_gt(covey_map_count(covey_atlas_map(b->atlas)).free, known);
    ck_assert_double_lt(error_of(b, 0, LAP + 1, on_lap(b, 0, 0.5)), 0.01);
    close_bench(b);
}
END_TEST

START_TEST(map_entropy_is_the_sum_over_cells)
{
    covey_frame frame = covey_frame_make(0.5, true);
    covey_map *map = covey_map_create(&frame);
    covey_entropy *entropy = covey_entropy_create(map, false);
    ck_assert_double_eq(covey_entropy_measure(entropy), 0);
    covey_map_set(map, (covey_cell){1, 1}, COVEY_FREE);
    ck_assert_double_eq_tol(covey_entropy_measure(entropy), 0.25 * (64 * 64 - 1) * M_LN2, 1e-6);
    covey_map_set_bounds(map, (covey_span){{0, 0, 0}, {9, 9, 0}});
    covey_map_set(map, (covey_cell){2, 1}, 20);
    double p = 1 / (1 + exp(-1)), nats = 98 * M_LN2 - p * log(p) - (1 - p) * log(1 - p);
    ck_assert_double_eq_tol(covey_entropy_measure(entropy), 0.25 * nats, 1e-6);
    covey_entropy_destroy(entropy);
    covey_map_destroy(map);
}
END_TEST

COVEY_TESTS(a_robots_own_link_straightens_its_path_and_the_map_in_3d,
            an_aligned_robots_earlier_scans_are_drawn_just_as_if_it_had_been_all_along,
            a_redrawing_is_spread_over_seals_in_real_time_and_ends_the_same,
            a_redrawing_writes_only_the_cells_that_differ_and_keeps_the_first_map,
            scan_matching_ties_in_a_robot_with_no_known_start, without_slam_such_a_robot_stays_out,
            bad_covariances_and_links_are_refused_with_the_reason,
            past_the_memory_limit_scans_are_dropped_and_the_map_stays, map_entropy_is_the_sum_over_cells)
