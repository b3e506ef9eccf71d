#include "plan/actions/dictionary.h"
#include "plan/actions/reeds_shepp.h"
#include "plan/actions/tree.h"
#include "plan/appraiser.h"
#include "plan/compression.h"
#include "plan/planner.h"
#include "support/check.h"
#include "support/scenes.h"

/* One robot in one map, with all that its problem borrows. */
typedef struct {
    covey_plan_settings settings;
    covey_map *map;
    covey_rig rig;
    covey_claims *claims;
    covey_planner *planner;
    covey_problem problem;
    covey_candidates candidates;
} scene;

static void scene_open(scene *s, covey_map *map, covey_actions actions)
{
    covey_objective_settings objective = covey_objective_defaults();
    objective.discount = 0.9;
    *s = (scene){covey_plan_defaults(), map, covey_test_rig(covey_map_frame(map)->planar ? "lidar2d" : "depth"),
                 covey_claims_create(covey_simd_best()), covey_planner_create()};
    s->settings.actions = actions;
    s->settings.samples = 60;
    s->problem = (covey_problem){.settings = &s->settings,
                                 .space = {map, s->settings.radius},
                                 .rig = &s->rig,
                                 .evaluator = covey_evaluator_create(&objective, covey_simd_best()),
                                 .claims = s->claims,
                                 .stride = 1,
                                 .compression = covey_compression_create()};
}

static void scene_close(scene *s)
{
    covey_compression_destroy(s->problem.compression);
    covey_evaluator_destroy(s->problem.evaluator);
    covey_candidates_release(&s->candidates);
    covey_planner_destroy(s->planner);
    covey_claims_destroy(s->claims);
    covey_rig_release(&s->rig);
    covey_map_destroy(s->map);
}

static covey_action propose(scene *s)
{
    covey_planner_propose(s->planner, &s->problem, &s->candidates);
    ck_assert_uint_gt(covey_candidates_count(&s->candidates), 0);
    return covey_candidates_get(&s->candidates, 0);
}

/* Free cells of 0.1 m in a span, amid cells that are all `outside`. */
static covey_map *clearing(covey_span span, int8_t outside)
{
    covey_frame frame = covey_frame_make(0.1, span.min.z == span.max.z);
    covey_map *map = covey_map_create(&frame);
    if (outside)
        covey_map_fill(map, (covey_span){{-128, -128, 0}, {127, 127, 0}}, outside);
    covey_map_fill(map, span, COVEY_FREE);
    return map;
}

static double turn_between(covey_pose from, covey_pose to)
{
    return fabs(covey_angle_wrap(to.yaw - from.yaw));
}

static covey_pose draw_pose(covey_random *random, double range)
{
    return (covey_pose){covey_random_between(random, -range, range), covey_random_between(random, -range, range), 0,
                        covey_random_between(random, -M_PI, M_PI)};
}

static double car_distance(covey_pose from, covey_pose to)
{
    covey_curve curve = covey_curve_between(from, to, 1);
    return covey_curve_length(&curve);
}

START_TEST(curves_arrive_in_legal_steps)
{
    covey_random random = {1};
    covey_path path = {0};
    for (int i = 0; i < 2000; i++) {
        covey_pose from = draw_pose(&random, 1.5), to = draw_pose(&random, 1.5);
        to.z = i % 3 * 0.4;
        to = i % 50 == 1 ? (covey_pose){from.x, from.y, 1, from.yaw} : to;
        covey_curve curve = covey_curve_between(from, to, 0.5);
        path.count = 0;
        covey_curve_walk(&curve, 0.3, 0.4, &path);
        bool legal = true;
        COVEY_EACH (next, path) {
            legal &= covey_pose_distance(from, *next) < 0.3 + 1e-9 && turn_between(from, *next) < 0.4 + 1e-9;
            from = *next;
        }
        ck_assert(legal && covey_pose_distance(from, to) + turn_between(from, to) < 1e-6);
    }
    free(path.items);
}

/* A missing word would show as a way round that is shorter, through some point on or near the curve. */
START_TEST(curves_are_shortest)
{
    ck_assert_double_eq_tol(car_distance((covey_pose){0}, (covey_pose){-3}), 3, 1e-9);
    ck_assert_double_eq_tol(car_distance((covey_pose){0}, (covey_pose){1, 1, 0, M_PI_2}), M_PI_2, 1e-7);
    ck_assert_double_eq_tol(car_distance((covey_pose){0}, (covey_pose){.yaw = M_PI}), M_PI, 1e-7);
    covey_random random = {2};
    covey_path path = {0};
    for (int i = 0; i < 2000; i++) {
        covey_pose from = {0}, to = draw_pose(&random, 1 + i % 4);
        covey_curve curve = covey_curve_between(from, to, 1);
        double length = covey_curve_length(&curve), least = car_distance(to, from);
        path.count = 0;
        covey_curve_walk(&curve, 0.5, M_PI, &path);
        COVEY_EACH (on, path) {
            covey_pose nudge = draw_pose(&random, 0.3);
            covey_pose via = {on->x + nudge.x, on->y + nudge.y, 0, on->yaw + nudge.yaw / 10};
            least = fmin(least, car_distance(from, via) + car_distance(via, to));
        }
        ck_assert_double_eq_tol(least, length, 1e-6);
    }
    free(path.items);
}

START_TEST(value_is_per_action_metre_or_second)
{
    covey_plan_settings settings = covey_plan_defaults();
    settings.speed = 0.5;
    settings.turn_rate = 1;
    const covey_pose poses[] = {{0, 0, 0, 1.5}, {0.3, 0, 0, 1.5}, {0.3, 0.3, 0, 0.5}};
    covey_action action = {poses, 3}, turn = {poses, 1};
    ck_assert_double_eq(covey_plan_value(&settings, (covey_pose){0}, action, 10, 2), 12);
    settings.gain_per = COVEY_GAIN_PER_METRE;
    ck_assert_double_eq_tol(covey_plan_value(&settings, (covey_pose){0}, action, 10, 2), 12 / 0.6, 1e-9);
    ck_assert_double_eq_tol(covey_plan_value(&settings, (covey_pose){0}, turn, 3, 0), 3 / 0.3, 1e-9);
    settings.gain_per = COVEY_GAIN_PER_SECOND;
    ck_assert_double_eq_tol(covey_plan_value(&settings, (covey_pose){0}, action, 10, 2), 12 / (1.5 + 0.6 + 1), 1e-9);
    ck_assert_double_eq(covey_plan_value(&settings, (covey_pose){0}, (covey_action){0}, 0, 0), 0);
}

START_TEST(speed_follows_planning_rate)
{
    covey_plan_settings settings = covey_plan_defaults();
    settings.speed = 3;
    ck_assert_double_eq(covey_plan_speed_limit(&settings, 100), 3);
    settings.plan_every = 0.25;
    ck_assert_double_eq(covey_plan_speed_limit(&settings, 0.5), 0.5);
    ck_assert_double_eq(covey_plan_speed_limit(&settings, 0.01), 3);
    ck_assert_double_eq(covey_plan_speed_limit(&settings, 0), 3);
}

START_TEST(tabib_lattice_follows_table_one)
{
    covey_plan_settings settings = covey_plan_defaults();
    covey_dictionary dictionary = {0};
    covey_dictionary_tabib(&dictionary, (covey_vehicle){&settings});
    /* 17 other positions, 5 headings and 4 pairs of speeds; and 4 turns on the spot. */
    ck_assert_uint_eq(dictionary.primitives.count, 17 * 5 * 4 + 4);
    for (size_t i = 0; i < dictionary.primitives.count; i++) {
        covey_action steps = covey_candidates_get(&dictionary.steps, i);
        covey_pose end = steps.poses[steps.count - 1];
        ck_assert(end.x == 0 || end.x == 0.75);
        ck_assert(fabs(end.y) + fabs(end.z) <= 1.5 && fmod(end.y, 0.75) == 0 && fmod(end.z, 0.75) == 0);
        ck_assert(fabs(end.yaw) <= M_PI_2 && fmod(end.yaw, M_PI_4) == 0);
        ck_assert_double_ge(dictionary.primitives.items[i].cost, covey_plan_seconds(&settings, (covey_pose){0}, end));
    }
    covey_dictionary_release(&dictionary);
}

START_TEST(dijkstra_keeps_one_cheapest_way_to_each_state)
{
    scene s;
    scene_open(&s, clearing((covey_span){{-50, -50, 0}, {50, 50, 0}}, 0), COVEY_ACTIONS_LATTICE);
    covey_dictionary dictionary = {0};
    covey_tree tree = {0};
    covey_dictionary_lattice(&dictionary, (covey_vehicle){&s.settings, true, true});
    covey_tree_grow(&tree, &s.problem, &dictionary, 64, 10000);
    ck_assert_uint_eq(tree.states.count, 17 * 17); /* 0.6 m apart, out to 4.8 m */
    double diagonal = dictionary.primitives.items[0].cost, straight = dictionary.primitives.items[1].cost;
    COVEY_EACH (state, tree.states) {
        double x = fabs(state->pose.x) / 0.6, y = fabs(state->pose.y) / 0.6;
        ck_assert_double_eq_tol(state->cost, fmin(x, y) * diagonal + fabs(x - y) * straight, 1e-6);
    }
    covey_tree_release(&tree);
    covey_dictionary_release(&dictionary);
    scene_close(&s);
}

static void check_vehicle(const covey_plan_settings *settings, covey_pose from, covey_pose to)
{
    double run = hypot(to.x - from.x, to.y - from.y), turn = covey_angle_wrap(to.yaw - from.yaw);
    double slip = covey_angle_wrap(atan2(to.y - from.y, to.x - from.x) - from.yaw - turn / 2);
    if (settings->actions == COVEY_ACTIONS_ARCS && run > 1e-6)
        ck_assert_double_le(fabs(slip), fabs(turn) / 2 + 1e-6);
    if (settings->actions == COVEY_ACTIONS_RRT) {
        covey_curve curve = covey_curve_between(from, to, settings->turning_radius);
        ck_assert_double_le(covey_curve_length(&curve), settings->step + 1e-4);
    }
}

static void check_candidates(const scene *s)
{
    const covey_problem *problem = &s->problem;
    double last = INFINITY;
    ck_assert_uint_le(covey_candidates_count(&s->candidates), (size_t)s->settings.candidates);
    for (size_t i = 0; i < covey_candidates_count(&s->candidates); i++) {
        covey_action action = covey_candidates_get(&s->candidates, i);
        covey_pose from = problem->pose;
        for (const covey_pose *to = action.poses; to < action.poses + action.count; from = *to++) {
            ck_assert_double_le(covey_pose_distance(from, *to), s->settings.step + 1e-9);
            ck_assert_double_le(turn_between(from, *to), s->settings.turn + 1e-9);
            ck_assert(covey_problem_allows(problem, from, *to, (size_t)(to - action.poses)));
            ck_assert_double_le(covey_pose_distance(problem->pose, *to), covey_planner_reach(&s->settings) + 1e-9);
            check_vehicle(&s->settings, from, *to);
        }
        double value = covey_problem_value(problem, action);
        ck_assert_double_le(value, last * (1 + 1e-6));
        last = value;
    }
}

static void check_repeats(scene *s)
{
    covey_planner *fresh = covey_planner_create();
    covey_candidates again = {0};
    covey_planner_propose(fresh, &s->problem, &again);
    ck_assert_uint_eq(again.poses.count, s->candidates.poses.count);
    if (again.poses.count)
        ck_assert_mem_eq(again.poses.items, s->candidates.poses.items, again.poses.count * sizeof(covey_pose));
    covey_candidates_release(&again);
    covey_planner_destroy(fresh);
}

START_TEST(candidates_are_legal_ranked_and_repeatable)
{
    for (int planar = 0; planar < 2; planar++) {
        scene s;
        scene_open(&s, covey_test_half_known(3, planar), COVEY_ACTIONS_ARCS);
        covey_random random = {4};
        size_t proposed[COVEY_ACTIONS_RRT + 1] = {0};
        for (int i = 0; i < 6 * COVEY_ACTIONS_RRT; i++) {
            covey_vec3 here;
            do {
                s.problem.pose = covey_test_pose(s.map, &random);
                here = covey_pose_position(s.problem.pose);
            } while (!covey_space_clear(&s.problem.space, here, here));
            covey_vec3 beside = {here.x + 0.45, here.y, here.z};
            s.problem.teammates = &(covey_capsule){beside, beside, 0.3};
            s.problem.teammate_count = 1;
            s.problem.stride = 1 + covey_random_below(&random, 3);
            s.problem.seed = (uint64_t)i;
            s.settings.actions = 1 + i / 6;
            s.settings.gain_per = i % 3;
            s.settings.step = i % 2 ? 0.3 : covey_random_between(&random, 0.1, 0.6);
            s.settings.turn = i % 2 ? M_PI_2 : covey_random_between(&random, 0.2, 2);
            s.settings.horizon = 1 + (int)covey_random_below(&random, 14);
            covey_planner_propose(s.planner, &s.problem, &s.candidates);
            proposed[s.settings.actions] += covey_candidates_count(&s.candidates);
            check_candidates(&s);
            check_repeats(&s);
        }
        for (int kind = 1; kind <= COVEY_ACTIONS_RRT; kind++)
            ck_assert_uint_ge(proposed[kind], 6);
        scene_close(&s);
    }
}

/* The robot faces the end of a known passage that is too narrow to turn a car in, and only guidance pays. */
START_TEST(every_vehicle_leaves_a_dead_end)
{
    for (covey_actions kind = 1; kind <= COVEY_ACTIONS_RRT; kind++) {
        scene s;
        scene_open(&s, clearing((covey_span){{-60, -2, 0}, {1, 1, 0}}, COVEY_OCCUPIED), kind);
        for (int epoch = 0; epoch < 12; epoch++) {
            covey_pose route[] = {s.problem.pose, {-5.5}};
            s.problem.guidance = (covey_guidance){{route, 2}, 1, {-6.5}, 0.4, 1};
            s.problem.pose = propose(&s).poses[0];
        }
        ck_assert_msg(s.problem.pose.x < -2.5, "generator %d is at %g", kind, s.problem.pose.x);
        scene_close(&s);
    }
}

/* Home is off to one side, and there is much to see on the other. */
START_TEST(wheeled_robots_go_home_without_sliding)
{
    const covey_actions kinds[] = {COVEY_ACTIONS_ARCS, COVEY_ACTIONS_RRT};
    for (size_t i = 0; i < COVEY_COUNT(kinds); i++) {
        scene s;
        scene_open(&s, clearing((covey_span){{-100, -100, 0}, {100, 19, 0}}, 0), kinds[i]);
        covey_pose home = {0, -2};
        covey_path decision = {0};
        for (int epoch = 0; epoch < 14 && covey_pose_distance(s.problem.pose, home) > 0.1; epoch++) {
            covey_pose route[] = {s.problem.pose, home};
            s.problem.guidance = (covey_guidance){{route, 2}, 0, home, 0.4, 1e-6};
            covey_planner_follow(s.planner, &s.problem, &s.candidates);
            covey_path_assign(&decision, covey_candidates_get(&s.candidates, 0));
            check_vehicle(&s.settings, s.problem.pose, decision.items[0]);
            s.problem.pose = decision.items[0];
            s.problem.previous = (covey_action){decision.items + 1, decision.count - 1};
        }
        ck_assert_double_le(covey_pose_distance(s.problem.pose, home), 0.1);
        free(decision.items);
        scene_close(&s);
    }
}

START_TEST(every_generator_heads_for_unknown_space)
{
    for (covey_actions kind = 1; kind <= COVEY_ACTIONS_RRT; kind++) {
        scene s;
        scene_open(&s, clearing((covey_span){{-100, -100, 0}, {100, 19, 0}}, 0), kind);
        covey_action best = propose(&s);
        ck_assert_msg(best.poses[best.count - 1].y > 0.7, "generator %d stays away", kind);
        scene_close(&s);
    }
}

START_TEST(a_search_favours_what_is_far_from_the_team)
{
    scene s;
    scene_open(&s, clearing((covey_span){{-8, -8, -8}, {7, 7, 7}}, COVEY_UNKNOWN), COVEY_ACTIONS_MCTS);
    covey_action east = {&(covey_pose){0, 0, 0, 0}, 1}, west = {&(covey_pose){0, 0, 0, M_PI}, 1};
    covey_appraiser appraiser = {0};
    covey_appraiser_begin(&appraiser, &s.problem);
    ck_assert_double_gt(covey_appraise(&appraiser, east), 1000);
    ck_assert_double_eq(covey_appraise(&appraiser, east), covey_problem_value(&s.problem, east));
    for (int side = -1; side <= 1; side += 2) {
        s.problem.neighbours = (covey_vec3[]){{0.6 * side, 0.3, 0}, {0.6 * side, -0.3, 0}};
        s.problem.neighbour_count = 2;
        covey_appraiser_begin(&appraiser, &s.problem);
        ck_assert_double_gt(covey_appraise(&appraiser, side > 0 ? west : east),
                            1.2 * covey_appraise(&appraiser, side > 0 ? east : west));
    }
    covey_appraiser_release(&appraiser);
    scene_close(&s);
}
END_TEST

START_TEST(a_deep_search_shares_its_later_casts)
{
    uint64_t casts[2];
    for (int plain = 0; plain < 2; plain++) {
        scene s;
        scene_open(&s, clearing((covey_span){{-30, -30, -15}, {30, 30, 15}}, COVEY_UNKNOWN), COVEY_ACTIONS_MCTS);
        covey_appraiser appraiser = {0};
        covey_appraiser_begin(&appraiser, &s.problem);
        for (int i = 0; i < 20; i++) {
            covey_pose poses[4] = {{0.3}, {0.6}, {0.9}, {1.1, 0.01 * i}};
            covey_action action = {poses, 4};
            ck_assert_double_gt(plain ? covey_problem_value(&s.problem, action) : covey_appraise(&appraiser, action),
                                0);
        }
        casts[plain] = covey_evaluator_casts(s.problem.evaluator);
        covey_appraiser_release(&appraiser);
        scene_close(&s);
    }
    ck_assert_uint_eq(casts[0], 3 + 1);
    ck_assert_uint_eq(casts[1], 3 + 20);
}
END_TEST

START_TEST(coarse_gains_keep_their_unit_and_heed_teammates)
{
    for (int planar = 0; planar < 2; planar++) {
        scene s;
        scene_open(&s, clearing((covey_span){{-8, -8, planar ? 0 : -8}, {7, 7, planar ? 0 : 7}}, 0), 0);
        covey_action look = {&(covey_pose){0.05, 0.05, 0.05, 0.3}, 1};
        covey_problem base = covey_compression_apply(&s.problem);
        ck_assert_ptr_null(base.coarse);
        s.settings.compression = 2;
        covey_problem coarse = covey_compression_apply(&s.problem);
        ck_assert_int_eq(covey_compression_level(s.problem.compression), 2);
        ck_assert_double_eq_tol(covey_problem_gain(&coarse, look) / covey_problem_gain(&base, look), 1, 0.3);

        s.problem.decisions = &(covey_decision){look, &s.rig};
        s.problem.decision_count = 1;
        coarse = covey_compression_apply(&s.problem);
        ck_assert_double_eq(covey_problem_gain(&coarse, look), 0);

        s.problem.decision_count = 0;
        covey_map_fill(s.map, (covey_span){{-64, -64, -32}, {63, 63, 31}}, COVEY_FREE);
        coarse = covey_compression_apply(&s.problem);
        ck_assert_double_eq(covey_problem_gain(&coarse, look), 0);
        scene_close(&s);
    }
}

/* On level 3 the wall is gone, and all that there is to see lies beyond it. The route leads the other way. */
START_TEST(coarse_searches_respect_walls_and_offer_the_route)
{
    for (covey_actions kind = 0; kind <= COVEY_ACTIONS_RRT; kind++) {
        scene s;
        scene_open(&s, clearing((covey_span){{-120, -120, 0}, {31, 120, 0}}, 0), kind);
        covey_map_fill(s.map, (covey_span){{10, -120, 0}, {10, 120, 0}}, COVEY_OCCUPIED);
        covey_pose route[] = {{0}, {-4}};
        s.problem.guidance = (covey_guidance){{route, 2}, 1, {-5}, 0.4, 1e-6};
        s.settings.compression = 3;
        s.settings.lookahead = 5; /* the route is offered for twice as many steps */
        propose(&s);
        double least = 0, most = 0;
        COVEY_EACH (pose, s.candidates.poses) {
            least = fmin(least, pose->x);
            most = fmax(most, pose->x);
        }
        ck_assert_msg(least < -2 && most > 0.2 && most < 0.85, "generator %d spans %g to %g", kind, least, most);
        scene_close(&s);
    }
}

COVEY_TESTS(curves_arrive_in_legal_steps, curves_are_shortest, value_is_per_action_metre_or_second,
            speed_follows_planning_rate, tabib_lattice_follows_table_one, dijkstra_keeps_one_cheapest_way_to_each_state,
            candidates_are_legal_ranked_and_repeatable, every_vehicle_leaves_a_dead_end,
            wheeled_robots_go_home_without_sliding, every_generator_heads_for_unknown_space,
            a_search_favours_what_is_far_from_the_team, a_deep_search_shares_its_later_casts,
            coarse_gains_keep_their_unit_and_heed_teammates, coarse_searches_respect_walls_and_offer_the_route)
