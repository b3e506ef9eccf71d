#include "base/index.h"
#include "slam/slam.h"
#include "support/check.h"

enum {
    BEAMS = 180,
    PILLARS = 60,
    LAP = 140 /* steps */
};

#define LIDAR_RANGE 5.0
#define RADIUS 7.0 /* of the ring that robots drive round */

/* A robot among round pillars, with the odometry noise of Vallve and Andrade-Cetto. */
typedef struct {
    uint32_t id;
    uint64_t world; /* the seed of the pillars */
    int start;      /* steps round the ring */
    bool known;
    covey_transform odometry;
} robot;

static covey_transform on_ring(int step)
{
    double angle = 2 * M_PI * step / LAP;
    return covey_transform_from_pose((covey_pose){RADIUS * cos(angle), RADIUS * sin(angle), 0, angle + M_PI / 2});
}

static void look(uint64_t world, covey_transform pose, covey_random *noise, covey_point2 *points)
{
    double circles[PILLARS][3];
    covey_random random = {covey_mix(world)};
    for (int i = 0; i < PILLARS; i++) {
        double angle = covey_random_between(&random, 0, 2 * M_PI), out = covey_random_between(&random, 1.2, 4);
        out = RADIUS + (i % 3 ? out : -out);
        covey_vec3 at =
            covey_transform_apply(covey_transform_invert(pose), (covey_vec3){out * cos(angle), out * sin(angle)});
        memcpy(circles[i], (double[]){at.x, at.y, covey_random_between(&random, 0.2, 0.9)}, sizeof *circles);
    }
    for (int beam = 0; beam < BEAMS; beam++) {
        double x = cos(2 * M_PI * beam / BEAMS), y = sin(2 * M_PI * beam / BEAMS), range = INFINITY;
        for (int i = 0; i < PILLARS; i++) {
            const double *c = circles[i], along = c[0] * x + c[1] * y, across = c[0] * y - c[1] * x;
            if (along > 0 && fabs(across) < c[2])
                range = fmin(range, along - sqrt(c[2] * c[2] - across * across));
        }
        range = range < LIDAR_RANGE ? range + 0.02 * covey_random_normal(noise) : NAN;
        points[beam] = (covey_point2){(float)(range * x), (float)(range * y)};
    }
}

static void drive(covey_slam *slam, robot *r, int step)
{
    covey_error error;
    covey_random noise = {covey_hash(r->id, step)};
    covey_transform truth = on_ring(r->start + step);
    double slip[] = {0.1 * covey_random_normal(&noise), 0.1 * covey_random_normal(&noise),
                     0.0026 * covey_random_normal(&noise)};
    covey_transform moved = covey_motion_nudge(3, covey_motion_between(on_ring(0), on_ring(1)), slip);
    r->odometry = step ? covey_motion_then(r->odometry, moved) : r->known ? truth : COVEY_IDENTITY;
    covey_point2 points[BEAMS];
    look(r->world, truth, &noise, points);
    covey_slam_observation observation = {
        {r->id, step}, r->odometry, covey_matrix_deviations(3, step ? 0.1 : 0, step ? 0.0026 : 0),
        points,        BEAMS,       r->known};
    ck_assert_ok(covey_slam_observe(slam, &observation, &error));
}

static covey_slam *create(bool planar)
{
    covey_slam_settings settings = covey_slam_defaults(planar);
    return covey_slam_create(&settings);
}

static double distance_from(const covey_slam *slam, covey_slam_key key, covey_transform truth)
{
    covey_transform pose;
    ck_assert(covey_slam_pose(slam, key, &pose));
    return covey_vec3_distance(pose.position, truth.position);
}

static double worst_error(const covey_slam *slam, uint32_t id, int start, int steps)
{
    double worst = 0;
    for (int i = 0; i < steps; i++)
        worst = fmax(worst, distance_from(slam, (covey_slam_key){id, i}, on_ring(start + i)));
    return worst;
}

START_TEST(closing_a_loop_lowers_entropy_and_moves_old_poses)
{
    covey_slam *slam = create(true);
    covey_slam_moves moves = {0};
    robot r = {7, 1, 0, true};
    for (int step = 0; step < LAP - 20; step++)
        drive(slam, &r, step);
    covey_slam_take_moves(slam, 1e-3, 1e-3, &moves);
    ck_assert_uint_eq(moves.count + covey_slam_count(slam).loops_closed, 0);
    uint32_t last = covey_slam_node_of(slam, (covey_slam_key){7, LAP - 21});
    double entropy = covey_slam_path_entropy(slam), information = covey_slam_link_information(slam, 1, last);
    for (int step = LAP - 20; step < LAP + 10; step++)
        drive(slam, &r, step);
    ck_assert_uint_gt(covey_slam_count(slam).loops_closed, 0);
    ck_assert_uint_lt(covey_slam_count(slam).nodes, LAP * 2 / 3);
    ck_assert_double_lt(covey_slam_path_entropy(slam), entropy - 0.3);
    ck_assert_double_lt(covey_slam_link_information(slam, 1, last), information - 1);
    ck_assert_double_lt(worst_error(slam, 7, 0, LAP + 10), 0.15);
    covey_transform corrected = covey_motion_then(covey_slam_correction(slam, 7), r.odometry);
    ck_assert_double_lt(distance_from(slam, (covey_slam_key){7, LAP + 9}, corrected), 1e-9);
    covey_slam_take_moves(slam, 1e-3, 1e-3, &moves);
    ck_assert_uint_gt(moves.count, LAP / 2);
    covey_slam_take_moves(slam, 1e-3, 1e-3, &moves);
    ck_assert_uint_eq(moves.count, 0);
    free(moves.items);
    covey_slam_destroy(slam);
}
END_TEST

START_TEST(a_robot_is_aligned_only_by_a_place_that_it_shares)
{
    covey_slam *slam = create(true);
    robot team[] = {{0, 2, 0, true}, {1, 2, LAP / 2}, {2, 3, 0}};
    for (int step = 0; step < LAP; step++) {
        for (int i = 0; i < 3; i++)
            drive(slam, &team[i], step);
        ck_assert(step > 20 || !covey_slam_aligned(slam, 1));
    }
    ck_assert(covey_slam_aligned(slam, 0) && covey_slam_aligned(slam, 1) && !covey_slam_aligned(slam, 2));
    ck_assert_double_lt(worst_error(slam, 1, LAP / 2, LAP), 0.15);
    covey_slam_moves moves = {0};
    covey_slam_take_moves(slam, INFINITY, INFINITY, &moves);
    ck_assert_uint_gt(moves.count, 20);
    COVEY_EACH (move, moves)
        ck_assert(move->key.robot == 1 && !move->was_aligned);
    free(moves.items);
    covey_slam_destroy(slam);
}
END_TEST

START_TEST(a_replay_rebuilds_the_state_whatever_is_repeated_or_asked)
{
    covey_slam *first = create(true), *second = create(true);
    robot team[] = {{0, 4, 0, true}, {1, 4, 20}};
    for (int i = 0; i < 120; i++) {
        robot again = team[i % 2], repeat = team[i % 2];
        drive(first, &team[i % 2], i / 2);
        drive(second, &again, i / 2);
        drive(second, &repeat, i / 4);
        covey_slam_path_entropy(second);
    }
    const covey_graph *a = covey_slam_graph(first), *b = covey_slam_graph(second);
    ck_assert(covey_slam_count(first).loops_closed > 0 && a->nodes.count == b->nodes.count);
    for (size_t i = 0; i < a->nodes.count; i++)
        ck_assert_mem_eq(&a->nodes.items[i].pose, &b->nodes.items[i].pose, sizeof(covey_transform));
    covey_slam_destroy(first);
    covey_slam_destroy(second);
}
END_TEST

static covey_transform in_flight(int step)
{
    return covey_motion_then(on_ring(step), (covey_transform){{0, 0, sin(step / 9.0)},
                                                              covey_quat_from_euler(0.3 * sin(step / 5.0), 0.2, 0)});
}

/* A flight with no scans, whose odometry creeps sideways. */
static void fly(covey_slam *slam, uint32_t id, int start, int steps, bool known)
{
    covey_error error;
    covey_slam_observation observation = {{id}, known ? in_flight(start) : COVEY_IDENTITY, .start_known = known};
    for (int i = 0; i < steps; i++) {
        observation.key.sequence = i;
        ck_assert_ok(covey_slam_observe(slam, &observation, &error));
        covey_transform step = covey_motion_between(in_flight(start + i), in_flight(start + i + 1));
        observation.odometry =
            covey_motion_then(observation.odometry, covey_motion_nudge(6, step, (double[6]){0, 0.002, 0.004}));
        observation.covariance = covey_matrix_deviations(6, 0.05, 0.01);
    }
}

static void supply(covey_slam *slam, covey_slam_key from, covey_slam_key to, int to_start, double lie)
{
    covey_error error;
    covey_motion measured = {
        covey_motion_between(in_flight((int)from.sequence), in_flight(to_start + (int)to.sequence)),
        covey_matrix_deviations(6, 0.02, 0.004)};
    measured.mean.position.z += lie;
    ck_assert_ok(covey_slam_link(slam, from, to, &measured, &error));
}

static void supply_loop(covey_slam *slam, uint64_t at, double lie)
{
    supply(slam, (covey_slam_key){0, at}, (covey_slam_key){0, LAP + at}, 0, lie);
}

START_TEST(a_false_link_is_rejected_or_undone)
{
    covey_slam *slam = create(false);
    covey_slam_key end = {0, LAP + 2};
    fly(slam, 0, 0, LAP + 10, true);
    supply_loop(slam, 2, 30); /* far more than odometry allows */
    ck_assert_uint_eq(covey_slam_count(slam).loops_closed, 0);
    supply_loop(slam, 2, 2); /* it could be true, and nothing yet says otherwise */
    ck_assert_double_gt(distance_from(slam, end, in_flight(LAP + 2)), 1.5);
    for (int at = 1; at <= 5; at += 2) {
        ck_assert_uint_eq(covey_slam_count(slam).loops_undone, 0);
        supply_loop(slam, at, 0);
        supply_loop(slam, at, 0);
    }
    ck_assert_uint_eq(covey_slam_count(slam).loops_undone, 1);
    ck_assert_uint_eq(covey_slam_count(slam).loops_closed, 3);
    ck_assert_double_lt(distance_from(slam, end, in_flight(LAP + 2)), 0.05);
    covey_slam_destroy(slam);
}
END_TEST

START_TEST(supplied_links_align_a_robot_and_mend_a_false_alignment)
{
    covey_slam *slam = create(false);
    fly(slam, 1, 5, 20, false);
    fly(slam, 0, 0, 20, true);
    ck_assert(!covey_slam_aligned(slam, 1));
    supply(slam, (covey_slam_key){0, 9}, (covey_slam_key){1, 9}, 5, 8);
    ck_assert(covey_slam_aligned(slam, 1));
    for (uint64_t i = 0; i < 3; i++)
        supply(slam, (covey_slam_key){0, 4 * i}, (covey_slam_key){1, 3 * i}, 5, 0);
    ck_assert_double_lt(distance_from(slam, (covey_slam_key){1, 9}, in_flight(14)), 0.1);
    covey_slam_destroy(slam);
}
END_TEST

START_TEST(path_entropy_has_its_square_root)
{
    covey_error error;
    covey_slam *slam = create(true);
    covey_slam_observation start = {{0}, on_ring(9), covey_matrix_deviations(3, 0.1, 0.09), .start_known = true};
    ck_assert_ok(covey_slam_observe(slam, &start, &error));
    ck_assert_double_eq_tol(covey_slam_path_entropy(slam), 1.5 * log(2 * M_PI * M_E) + log(0.1 * 0.1 * 0.09), 1e-6);
    covey_slam_destroy(slam);
}
END_TEST

START_TEST(bad_input_changes_nothing)
{
    covey_error error;
    covey_slam *slam = create(true);
    covey_slam_observation bad[] = {{.odometry = {{NAN}, {.w = 1}}},
                                    {.odometry = {{0}}},
                                    {.odometry = COVEY_IDENTITY, .covariance = {{-1}}},
                                    {.odometry = COVEY_IDENTITY, .point_count = SIZE_MAX}};
    const char *causes[] = {"position", "quaternion", "covariance", "limit"};
    for (size_t i = 0; i < COVEY_COUNT(bad); i++)
        ck_assert_rejected(covey_slam_observe(slam, &bad[i], &error), causes[i]);
    covey_motion still = {COVEY_IDENTITY};
    ck_assert_rejected(covey_slam_link(slam, bad->key, bad->key, &still, &error), "has not arrived");
    ck_assert_uint_eq(covey_slam_node_of(slam, bad->key), COVEY_NONE);
    ck_assert_uint_eq(covey_slam_count(slam).observations + covey_slam_count(slam).nodes, 0);
    covey_slam_destroy(slam);
}
END_TEST

COVEY_TESTS(closing_a_loop_lowers_entropy_and_moves_old_poses, a_robot_is_aligned_only_by_a_place_that_it_shares,
            a_replay_rebuilds_the_state_whatever_is_repeated_or_asked, a_false_link_is_rejected_or_undone,
            supplied_links_align_a_robot_and_mend_a_false_alignment, path_entropy_has_its_square_root,
            bad_input_changes_nothing)
