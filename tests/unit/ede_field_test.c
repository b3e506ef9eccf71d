#include "gain/evaluator.h"
#include "plan/ede/field.h"
#include "support/check.h"
#include "support/scenes.h"

#define SQUARE_NATS (0.2 * 0.2 * M_LN2)

/* A walled room from (0, 0) to (8, 8), with an opening 2 m wide in the middle of its east wall. */
static covey_map *room_with_door(double yaw)
{
    covey_frame frame = covey_frame_make(0.05, true);
    frame.yaw = yaw;
    covey_map *map = covey_map_create(&frame);
    covey_map_fill(map, (covey_span){{-1, -1}, {160, 160}}, COVEY_OCCUPIED);
    covey_map_fill(map, (covey_span){{0, 0}, {159, 159}}, COVEY_FREE);
    covey_map_fill(map, (covey_span){{160, 60}, {160, 99}}, COVEY_UNKNOWN);
    return map;
}

static uint32_t square_at(const covey_grid *grid, double x, double y)
{
    covey_vec3 point = covey_frame_to_world(covey_map_frame(grid->map), (covey_vec3){x / 0.05, y / 0.05});
    return covey_grid_square(grid, covey_grid_around(grid, point, 0).min);
}

/* At a point given along the map's own axes, and a yaw in the world's frame. */
static double field_at(const covey_map *map, const char *sensor, const covey_claims *claims, const covey_belief *belief,
                       covey_pose pose)
{
    covey_rig rig = covey_test_rig(sensor);
    covey_grid grid = covey_grid_make(map, covey_map_census(map).extent);
    covey_field field = covey_field_make(&grid, &rig, claims, belief, 1);
    double value = covey_field_at(&field, square_at(&grid, pose.x, pose.y), pose.yaw);
    covey_field_release(&field);
    covey_grid_release(&grid);
    covey_rig_release(&rig);
    return value;
}

static covey_square expected_square(const covey_grid *grid, covey_cell at)
{
    int side = 1 << grid->shift, inside = 0, known = 0;
    covey_cell min = {(grid->corner.x + at.x) * side, (grid->corner.y + at.y) * side};
    covey_span cells = {min, {min.x + side - 1, min.y + side - 1}};
    COVEY_EACH_CELL (cell, cells) {
        if (covey_map_get(grid->map, cell) > 0)
            return COVEY_SQUARE_WALL;
        inside += covey_span_contains(covey_map_frame(grid->map)->bounds, cell);
        known += covey_map_get(grid->map, cell) < 0;
    }
    return !inside ? COVEY_SQUARE_WALL : 2 * known >= inside ? COVEY_SQUARE_OPEN : COVEY_SQUARE_UNKNOWN;
}

START_TEST(squares_agree_with_their_cells_at_any_resolution)
{
    covey_random random = {1};
    for (int shift = 0; shift <= 5; shift++) {
        covey_frame frame = covey_frame_make(0.2 / (1 << shift), true);
        frame.bounds = (covey_span){{-101, -75}, {90, 117}};
        covey_map *map = covey_map_create(&frame);
        for (int i = 0; i < 40; i++) {
            covey_cell at = {(int)covey_random_below(&random, 220) - 130, (int)covey_random_below(&random, 220) - 100};
            int size = i < 34 ? 45 : 2;
            covey_map_fill(map, (covey_span){at, {at.x + size, at.y + size}}, i < 34 ? COVEY_FREE : COVEY_OCCUPIED);
        }
        covey_grid grid = covey_grid_make(map, frame.bounds);
        ck_assert_int_eq(grid.shift, shift);
        int wrong = 0;
        covey_span all = {{0, 0}, {grid.width - 1, grid.height - 1}};
        COVEY_EACH_CELL (at, all)
            wrong += grid.squares[covey_grid_square(&grid, at)] != expected_square(&grid, at);
        ck_assert_int_eq(wrong, 0);
        covey_grid_release(&grid);
        covey_map_destroy(map);
    }
}
END_TEST

/* Beams are far denser near the sensor. The kernel must undo that, and leave the door's ten squares at any distance. */
START_TEST(the_map_term_counts_the_frontier_in_view)
{
    covey_map *map = room_with_door(0);
    for (int away = 2; away <= 4; away++)
        ck_assert_double_eq_tol(field_at(map, "lidar2d", NULL, NULL, (covey_pose){8.1 - away, 4.1}) / SQUARE_NATS, 10,
                                1.5);
    ck_assert_double_eq(field_at(map, "lidar2d", NULL, NULL, (covey_pose){2.5, 4.1}), 0);
    covey_map_destroy(map);
}
END_TEST

START_TEST(a_thin_diagonal_wall_hides_the_frontier)
{
    covey_map *map = room_with_door(0);
    for (int i = 0; i < 160; i++)
        covey_map_set(map, (covey_cell){i, 159 - i}, COVEY_OCCUPIED);
    ck_assert_double_gt(field_at(map, "lidar2d", NULL, NULL, (covey_pose){5.5, 4.1}), 0);
    for (int i = 0; i < 8; i++)
        ck_assert_double_eq(field_at(map, "lidar2d", NULL, NULL, (covey_pose){4.5 + 0.2 * i, 1.5}), 0);
    covey_map_destroy(map);
}
END_TEST

START_TEST(a_camera_must_face_the_frontier_however_the_map_is_turned)
{
    for (int i = 0; i < 3; i++) {
        double yaw = 1.3 * i, width = 2 * 2 * tan(34.6 / 2 * M_PI / 180);
        covey_map *map = room_with_door(yaw);
        ck_assert_double_eq_tol(field_at(map, "depth", NULL, NULL, (covey_pose){6.1, 4.1, 0, yaw}) / SQUARE_NATS,
                                width / 0.2, 1);
        ck_assert_double_eq(field_at(map, "depth", NULL, NULL, (covey_pose){6.1, 4.1, 0, yaw + M_PI / 2}), 0);
        covey_map_destroy(map);
    }
}
END_TEST

START_TEST(a_teammates_decision_lowers_the_field_under_every_kind_of_objective)
{
    covey_map *map = room_with_door(0);
    covey_rig rig = covey_test_rig("lidar2d");
    covey_pose pose = {6.1, 4.1}, teammate = {7.3, 4};
    double alone = field_at(map, "lidar2d", NULL, NULL, pose);
    for (int objective = 0; objective < 3; objective++) {
        covey_objective_settings settings = covey_objective_defaults();
        settings.objective = objective;
        covey_evaluator *evaluator = covey_evaluator_create(&settings, covey_simd_best());
        covey_claims *claims = covey_claims_create(covey_simd_best());
        ck_assert_double_eq(field_at(map, "lidar2d", claims, NULL, pose), alone);
        covey_evaluator_claim(evaluator, map, &rig, claims, (covey_action){&teammate, 1});
        ck_assert_double_lt(field_at(map, "lidar2d", claims, NULL, pose), alone / 4);
        covey_claims_destroy(claims);
        covey_evaluator_destroy(evaluator);
    }
    covey_rig_release(&rig);
    covey_map_destroy(map);
}
END_TEST

START_TEST(a_loop_marks_its_match_area_and_doubt_scales_the_map_term)
{
    covey_map *map = room_with_door(0);
    covey_loop loops[] = {{{1.5, 4.1, 0, M_PI / 2}, 4}, {{1.5, 4.1, 0, M_PI / 2}, 3}};
    covey_belief belief = {{loops, 2}, 1, 0.35, 0.25};
    ck_assert_double_eq_tol(field_at(map, "lidar2d", NULL, &belief, loops[0].pose), 4, 1e-4);
    ck_assert_double_gt(field_at(map, "lidar2d", NULL, &belief, (covey_pose){2.3, 4.9, 0, M_PI / 2}), 3.6);
    ck_assert_double_eq(field_at(map, "lidar2d", NULL, &belief, (covey_pose){1.5, 5.3, 0, M_PI / 2}), 0);
    ck_assert_double_eq(field_at(map, "lidar2d", NULL, &belief, (covey_pose){1.5, 4.1}), 0);
    covey_pose by_door = {6.1, 4.1};
    ck_assert_double_eq_tol(field_at(map, "lidar2d", NULL, &belief, by_door),
                            field_at(map, "lidar2d", NULL, NULL, by_door) / 4, 1e-6);
    covey_map_destroy(map);
}
END_TEST

/* A robot that stands still, so that k links apart the covariance is k times one link's. */
START_TEST(gains_and_confidence_follow_from_the_joint_marginals)
{
    covey_error error;
    covey_graph graph = {.planar = true};
    covey_slam_settings settings = covey_slam_defaults(true);
    covey_belief belief = {0};
    ck_assert_rejected(covey_belief_from_graph(&belief, &graph, &settings, &error), "at least one pose");
    for (uint32_t i = 0; i <= 10; i++) {
        COVEY_PUSH(graph.nodes, (covey_node){i, COVEY_IDENTITY});
        if (i)
            COVEY_PUSH(graph.links,
                       (covey_link){i - 1, i, false, COVEY_IDENTITY, covey_matrix_deviations(3, 1 / 0.1, 1 / 0.0026)});
    }
    ck_assert_ok(covey_belief_from_graph(&belief, &graph, &settings, &error));
    ck_assert_uint_eq(belief.loops.count, 9); /* the node before the robot's brings only 2.2 nats */
    for (int i = 0; i < 9; i++)
        ck_assert_double_eq_tol(belief.loops.items[i].gain,
                                log(1 + 4 * (10 - i)) + log(1 + pow(0.0026 / 0.0017, 2) * (10 - i)) / 2, 1e-6);
    ck_assert_double_eq_tol(belief.confidence, 1 / (11 * 11 * (1 + 10 * pow(0.0026 / 0.09, 2))), 1e-9);
    covey_belief_release(&belief);
    covey_graph_release(&graph);
}
END_TEST

COVEY_TESTS(squares_agree_with_their_cells_at_any_resolution, the_map_term_counts_the_frontier_in_view,
            a_thin_diagonal_wall_hides_the_frontier, a_camera_must_face_the_frontier_however_the_map_is_turned,
            a_teammates_decision_lowers_the_field_under_every_kind_of_objective,
            a_loop_marks_its_match_area_and_doubt_scales_the_map_term,
            gains_and_confidence_follow_from_the_joint_marginals)
