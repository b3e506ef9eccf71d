#include "plan/ede/ede.h"
#include "plan/ede/routes.h"
#include "support/check.h"
#include "support/patrol.h"
#include "support/scenes.h"

static const covey_strategy strategies[] = {COVEY_STRATEGY_EDE_GRADIENT, COVEY_STRATEGY_EDE_RRT};

/* A hall of 30 x 6 m, with a frontier 4 m wide at its east end and one of 3 m at its west. The robot is 9 m from the
 * west end. */
typedef struct {
    covey_plan_settings settings;
    covey_map *map;
    covey_rig rig;
    covey_claims *claims;
    covey_problem problem;
    covey_pose route[2];
    covey_path path;
} hall;

static void hall_open(hall *h, covey_strategy strategy)
{
    covey_frame frame = covey_frame_make(0.1, true);
    covey_objective_settings objective = covey_objective_defaults();
    *h = (hall){covey_plan_defaults(), covey_map_create(&frame), covey_test_rig("lidar2d"),
                covey_claims_create(covey_simd_best()), .route = {{9, 3}, {1, 3}}};
    h->settings.strategy = strategy;
    covey_map_fill(h->map, (covey_span){{-1, -1}, {300, 60}}, COVEY_OCCUPIED);
    covey_map_fill(h->map, (covey_span){{0, 0}, {299, 59}}, COVEY_FREE);
    covey_map_fill(h->map, (covey_span){{300, 10}, {300, 49}}, COVEY_UNKNOWN);
    covey_map_fill(h->map, (covey_span){{-1, 14}, {-1, 43}}, COVEY_UNKNOWN);
    h->problem = (covey_problem){.settings = &h->settings,
                                 .space = {h->map, h->settings.radius},
                                 .rig = &h->rig,
                                 .pose = h->route[0],
                                 .evaluator = covey_evaluator_create(&objective, covey_simd_best()),
                                 .claims = h->claims,
                                 .guidance = {.route = {h->route, 2}, .goal = h->route[1]},
                                 .stride = 1};
}

static void hall_close(hall *h)
{
    free(h->path.items);
    covey_evaluator_destroy(h->problem.evaluator);
    covey_claims_destroy(h->claims);
    covey_rig_release(&h->rig);
    covey_map_destroy(h->map);
}

static covey_pose hall_goal(hall *h)
{
    ck_assert(covey_ede_plan(&h->problem, &h->path) && h->path.items);
    ck_assert_uint_eq(covey_problem_grantable(&h->problem, covey_path_action(&h->path), SIZE_MAX), h->path.count);
    ck_assert_double_le(covey_pose_distance(h->problem.pose, h->path.items[0]), h->settings.step + 1e-9);
    return h->path.items[h->path.count - 1];
}

START_TEST(rrt_goes_nearly_straight_to_the_peak_unless_a_teammate_does)
{
    hall h;
    hall_open(&h, COVEY_STRATEGY_EDE_RRT);
    covey_pose goal = hall_goal(&h), teammate = {29.5, 3};
    ck_assert_double_gt(goal.x, 25);
    ck_assert_double_lt((double)h.path.count * h.settings.step, 1.1 * covey_pose_distance(h.problem.pose, goal));
    covey_evaluator_claim(h.problem.evaluator, h.map, &h.rig, h.claims, (covey_action){&teammate, 1});
    ck_assert_double_lt(hall_goal(&h).x, 5);
    hall_close(&h);
}
END_TEST

START_TEST(the_gradient_takes_the_nearer_of_two_good_areas_and_keeps_off_walls)
{
    hall h;
    hall_open(&h, COVEY_STRATEGY_EDE_GRADIENT);
    h.problem.pose.y = 0.3;
    ck_assert_double_lt(hall_goal(&h).x, 5);
    ck_assert_double_gt(h.path.items[5].y, 0.6);
    hall_close(&h);
}
END_TEST

/* The wall goes up after the spots are found. It stands for a gap that the samples fail to thread. */
START_TEST(rrt_falls_back_on_the_best_node_of_its_tree)
{
    hall h;
    hall_open(&h, COVEY_STRATEGY_EDE_RRT);
    covey_grid grid = covey_grid_make(h.map, covey_map_census(h.map).extent);
    covey_reach reach = covey_reach_make(&h.problem, &grid);
    covey_map_fill(h.map, (covey_span){{150, 0}, {150, 59}}, COVEY_OCCUPIED);
    float *values = covey_alloc(reach.spots.count, sizeof *values);
    for (size_t i = 0; i < reach.spots.count; i++)
        values[i] = (float)reach.spots.items[i].centre.x;
    covey_route route = {0};
    covey_route_by_rrt(&reach, values, (uint32_t)reach.spots.count - 1, &route);
    ck_assert_double_eq_tol(reach.spots.items[route.items[route.count - 1]].centre.x, 14.7, 0.01);
    free(route.items);
    free(values);
    covey_reach_release(&reach);
    covey_grid_release(&grid);
    hall_close(&h);
}
END_TEST

START_TEST(a_plan_is_kept_after_a_slip_but_not_through_a_new_wall)
{
    hall h;
    hall_open(&h, COVEY_STRATEGY_EDE_GRADIENT);
    covey_pose east[60];
    for (int i = 0; i < 60; i++)
        east[i] = (covey_pose){9.3 + 0.3 * i, 3};
    h.problem.previous = (covey_action){east, 60};
    ck_assert_double_eq(hall_goal(&h).x, east[59].x);
    h.problem.pose = (covey_pose){8.85, 3.2, 0, 0.01};
    ck_assert_double_eq_tol(hall_goal(&h).x, east[59].x, 1e-9);
    ck_assert_double_eq(h.path.items[0].yaw, 0.01);
    covey_map_fill(h.map, (covey_span){{150, 0}, {150, 59}}, COVEY_OCCUPIED);
    ck_assert_double_lt(hall_goal(&h).x, 5);
    hall_close(&h);
}
END_TEST

START_TEST(a_lost_robot_closes_a_loop_then_explores_then_gives_in_to_its_guidance)
{
    for (size_t i = 0; i < COVEY_COUNT(strategies); i++) {
        hall h;
        hall_open(&h, strategies[i]);
        covey_loop loop = {{15.1, 4.1, 0, M_PI}, 5};
        h.problem.belief = &(covey_belief){{&loop, 1}, 1, 0.35, 1e-3};
        covey_pose goal = hall_goal(&h);
        ck_assert_double_lt(covey_pose_distance(goal, loop.pose), 0.2);
        ck_assert_double_lt(fabs(covey_angle_wrap(goal.yaw - M_PI)), 0.35);
        h.problem.fruitless = 20;
        ck_assert_double_gt(covey_pose_distance(hall_goal(&h), loop.pose), 9);
        h.problem.fruitless = 1000;
        ck_assert(!covey_ede_plan(&h.problem, &h.path));
        hall_close(&h);
    }
}
END_TEST

START_TEST(a_3d_map_is_refused)
{
    covey_error error;
    covey_plan_settings settings = covey_plan_defaults();
    covey_frame solid = covey_frame_make(0.1, false), flat = covey_frame_make(0.1, true);
    ck_assert_ok(covey_ede_check(&settings, &solid, &error));
    for (size_t i = 0; i < COVEY_COUNT(strategies); i++) {
        settings.strategy = strategies[i];
        ck_assert_ok(covey_ede_check(&settings, &flat, &error));
        ck_assert_rejected(covey_ede_check(&settings, &solid, &error), "need a 2D map");
    }
}
END_TEST

static covey_patrol_result patrol(const covey_world *world, covey_strategy strategy, covey_patrol_settings settings)
{
    settings.plan = covey_plan_defaults();
    settings.plan.strategy = strategy;
    settings.most_steps = 1000;
    covey_patrol_result result = covey_test_patrol(world, &settings);
    ck_assert_int_eq(result.faults, 0);
    ck_assert_int_lt(result.steps, settings.most_steps);
    return result;
}

START_TEST(missions_end_by_themselves_and_repeat_exactly)
{
    for (uint64_t seed = 0; seed < 4; seed++) {
        covey_world world = {covey_test_world(seed, true)};
        covey_span bounds = covey_map_frame(world.map)->bounds;
        covey_cell middle = {(bounds.min.x + bounds.max.x) / 2, (bounds.min.y + bounds.max.y) / 2};
        covey_map_fill(world.map, (covey_span){{middle.x - 9, middle.y - 9}, {middle.x + 9, middle.y + 9}}, COVEY_FREE);
        world.start = covey_frame_centre(covey_map_frame(world.map), middle);
        covey_patrol_settings settings = {.sensor = "depth", .robots = 1 + seed % 2, .until = 2, .seed = seed};
        covey_patrol_result result = patrol(&world, strategies[seed / 2], settings);
        ck_assert_double_gt(result.coverage, 0.95);
        covey_patrol_result again = patrol(&world, strategies[seed / 2], settings);
        ck_assert(again.digest == result.digest && again.steps == result.steps);
        covey_world_close(&world);
    }
}
END_TEST

START_TEST(a_team_shares_the_rooms_and_seeking_loops_lowers_path_entropy)
{
    covey_error error;
    covey_world world;
    ck_assert_ok(covey_world_open("rooms", COVEY_UNKNOWN_AUTO, 0.1, &world, &error));
    covey_patrol_settings one = {.sensor = "lidar2d", .robots = 1, .until = 0.9, .seed = 1}, four = one;
    four.robots = 4;
    for (size_t i = 0; i < COVEY_COUNT(strategies); i++)
        ck_assert_int_lt(patrol(&world, strategies[i], four).steps, patrol(&world, strategies[i], one).steps * 2 / 3);
    one.noisy = true;
    covey_patrol_result frontier = patrol(&world, COVEY_STRATEGY_FRONTIER, one);
    covey_patrol_result rrt = patrol(&world, COVEY_STRATEGY_EDE_RRT, one);
    ck_assert_double_lt(rrt.path_entropy, frontier.path_entropy);
    ck_assert_uint_gt(rrt.loops, frontier.loops);
    covey_world_close(&world);
}
END_TEST

COVEY_TESTS(rrt_goes_nearly_straight_to_the_peak_unless_a_teammate_does,
            the_gradient_takes_the_nearer_of_two_good_areas_and_keeps_off_walls,
            rrt_falls_back_on_the_best_node_of_its_tree, a_plan_is_kept_after_a_slip_but_not_through_a_new_wall,
            a_lost_robot_closes_a_loop_then_explores_then_gives_in_to_its_guidance, a_3d_map_is_refused,
            missions_end_by_themselves_and_repeat_exactly,
            a_team_shares_the_rooms_and_seeking_loops_lowers_path_entropy)
