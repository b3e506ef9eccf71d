#include "gain/evaluator.h"
#include "plan/rsp.h"
#include "support/check.h"
#include "support/scenes.h"

enum {
    ACTIONS = 12,
    STEPS = 3,
    ROBOTS = 4,
    EACH = ACTIONS / ROBOTS
};

/* Actions close enough together to overlap, as the ground set of a set function. */
typedef struct {
    covey_prospect prospects[ACTIONS];
    covey_claims *claims;
    double slack; /* for the rounding of residuals to 15 bits */
} ground_set;

static covey_objective_settings settings_for(int objective, double discount)
{
    covey_objective_settings settings = covey_objective_defaults();
    settings.objective = objective;
    settings.discount = discount;
    return settings;
}

/* The case number picks the objective, the discount, the dimension and whether there are weights. */
static ground_set make_ground_set(unsigned number)
{
    bool planar = number & 4;
    covey_map *map = covey_test_half_known(number, planar);
    covey_rig rig = covey_test_rig(planar ? "lidar2d" : "depth");
    covey_objective_settings settings = settings_for((int)(number & 1), number & 2 ? 0.7 : 1);
    covey_evaluator *evaluator = covey_evaluator_create(&settings, covey_simd_best());
    covey_evaluator_set_regions(evaluator, &(covey_region){{{-9, -9, -9}, {1.03, 9, 9}}, 2.5}, number & 8 ? 1 : 0);
    ground_set set = {.claims = covey_claims_create(covey_simd_best())};
    covey_random random = {number};
    covey_pose centre;
    do
        centre = covey_test_pose(map, &random);
    while (covey_map_get(map, covey_frame_cell(covey_map_frame(map), covey_pose_position(centre))) != COVEY_UNKNOWN);
    for (int i = 0; i < ACTIONS; i++) {
        covey_pose poses[STEPS];
        for (int step = 0; step < STEPS; step++) {
            poses[step] = centre;
            poses[step].x += covey_random_between(&random, -0.5, 0.5);
            poses[step].yaw += covey_random_between(&random, -1, 1);
        }
        covey_evaluator_predict(evaluator, map, &rig, (covey_action){poses, STEPS}, &set.prospects[i]);
        set.slack = fmax(set.slack, (number & 2 ? 3e-4 : 1e-12) * covey_claims_gain(set.claims, &set.prospects[i]));
    }
    covey_evaluator_destroy(evaluator);
    covey_rig_release(&rig);
    covey_map_destroy(map);
    return set;
}

static void release(ground_set *set)
{
    for (int i = 0; i < ACTIONS; i++)
        covey_prospect_release(&set->prospects[i]);
    covey_claims_destroy(set->claims);
}

/* g(X), for the actions whose bits are set. It leaves them claimed. */
static double value(ground_set *set, unsigned members)
{
    double sum = 0;
    covey_claims_clear(set->claims);
    COVEY_EACH_BIT (i, members) {
        sum += covey_claims_gain(set->claims, &set->prospects[i]);
        covey_claims_add(set->claims, &set->prospects[i]);
    }
    return sum;
}

/* g(x | X) */
static double gain(ground_set *set, unsigned x, unsigned members)
{
    value(set, members);
    return covey_claims_gain(set->claims, &set->prospects[x]);
}

START_TEST(both_objectives_are_normalised_monotone_submodular_and_3_increasing)
{
    for (unsigned number = 0; number < 16; number++) {
        ground_set set = make_ground_set(number);
        ck_assert_double_eq(covey_claims_gain(set.claims, &(covey_prospect){0}), 0);
        covey_random random = {number};
        double redundancy = 0;
        for (int trial = 0; trial < 6; trial++) {
            unsigned x = covey_random_below(&random, ACTIONS),
                     y = (x + 1 + covey_random_below(&random, ACTIONS - 1)) % ACTIONS;
            unsigned large = covey_random_below(&random, 1U << ACTIONS) & ~(1U << x | 1U << y);
            unsigned small = large & covey_random_below(&random, 1U << ACTIONS) & (trial % 2 ? ~0U : 0);
            double given_small = gain(&set, x, small), given_large = gain(&set, x, large);
            double shared_small = given_small - gain(&set, x, small | 1U << y);
            double shared_large = given_large - gain(&set, x, large | 1U << y);
            ck_assert_double_ge(given_large, 0);
            ck_assert_double_ge(given_small, given_large - set.slack);
            ck_assert_double_ge(shared_small, shared_large - set.slack);
            /* It is a set function: the order of the actions does not matter. */
            ck_assert_double_eq_tol(value(&set, small | 1U << x) - value(&set, small), given_small,
                                    ACTIONS * set.slack);
            redundancy += shared_small;
        }
        ck_assert_double_gt(redundancy, 1);
        release(&set);
    }
}
END_TEST

static unsigned best_of(ground_set *set, unsigned robot, unsigned members)
{
    value(set, members);
    unsigned best = robot * EACH;
    for (unsigned x = best + 1; x < (robot + 1) * EACH; x++)
        if (covey_claims_gain(set->claims, &set->prospects[x]) > covey_claims_gain(set->claims, &set->prospects[best]))
            best = x;
    return best;
}

START_TEST(sequential_planning_gets_half_the_optimum_and_the_bound_is_sound)
{
    for (unsigned number = 16; number < 32; number++) {
        ground_set set = make_ground_set(number);
        unsigned greedy = 0;
        for (unsigned robot = 0; robot < ROBOTS; robot++)
            greedy |= 1U << best_of(&set, robot, greedy);
        double optimum = 0;
        for (unsigned choice = 0; choice < EACH * EACH * EACH * EACH; choice++) {
            unsigned members = 0;
            for (unsigned robot = 0, rest = choice; robot < ROBOTS; robot++, rest /= EACH)
                members |= 1U << (robot * EACH + rest % EACH);
            optimum = fmax(optimum, value(&set, members));
        }
        covey_bound bound = {value(&set, greedy)};
        for (unsigned robot = 0; robot < ROBOTS; robot++) {
            bound.marginal += gain(&set, best_of(&set, robot, greedy), greedy);
            bound.oblivious += gain(&set, best_of(&set, robot, 0), 0);
        }
        ck_assert_double_gt(optimum, 0);
        ck_assert_double_ge(bound.value, optimum / 2);
        ck_assert_double_le(covey_bound_ratio(bound), bound.value / optimum + 1e-3);
        release(&set);
    }
}
END_TEST

START_TEST(every_instruction_set_gives_the_same_gain)
{
    ground_set set = make_ground_set(2);
    double expected = gain(&set, 0, 0xff0);
    ck_assert_double_gt(expected, 0);
    for (covey_simd simd = 0; simd <= covey_simd_best(); simd++) {
        covey_claims_destroy(set.claims);
        set.claims = covey_claims_create(simd);
        ck_assert_double_eq(gain(&set, 0, 0xff0), expected);
    }
    release(&set);
}
END_TEST

START_TEST(a_kept_footprint_is_used_until_its_blocks_change)
{
    covey_frame frame = covey_frame_make(0.1, false);
    covey_map *map = covey_map_create(&frame);
    covey_rig rig = covey_test_rig("depth");
    covey_objective_settings settings = covey_objective_defaults();
    covey_evaluator *evaluator = covey_evaluator_create(&settings, covey_simd_best());
    covey_claims *claims = covey_claims_create(covey_simd_best());
    covey_action view = {&(covey_pose){0.05, 0.05, 0.05, 0}, 1};
    double open = covey_evaluator_gain(evaluator, map, &rig, claims, view);
    covey_map_set(map, (covey_cell){-100, 0, 0}, COVEY_OCCUPIED);
    ck_assert_double_eq(covey_evaluator_gain(evaluator, map, &rig, claims, view), open);
    ck_assert_uint_eq(covey_evaluator_casts(evaluator), 1);
    covey_map_set(map, (covey_cell){10, 0, 0}, COVEY_FREE);
    ck_assert_double_eq(covey_evaluator_gain(evaluator, map, &rig, claims, view), open - 1);

    /* A wall with a hole of one cell: an exact cast sees through it, and a wary one does not. */
    covey_map_fill(map, (covey_span){{0, -20, -20}, {4, 20, 20}}, COVEY_FREE);
    covey_map_fill(map, (covey_span){{5, -20, -20}, {5, 20, 20}}, COVEY_OCCUPIED);
    covey_map_set(map, (covey_cell){5, 0, 0}, COVEY_UNKNOWN);
    double exact = covey_evaluator_gain(evaluator, map, &rig, claims, view);
    ck_assert_double_gt(exact, 20);
    covey_evaluator_set_wary(evaluator, true);
    ck_assert_double_eq(covey_evaluator_gain(evaluator, map, &rig, claims, view), 0);
    covey_evaluator_set_wary(evaluator, false);

    covey_evaluator_set_regions(evaluator,
                                (covey_region[]){{{{0, -9, -9}, {9, 9, 9}}, 3}, {{{0.5, -9, -9}, {0.6, 9, 9}}, 0}}, 2);
    ck_assert_double_eq(covey_evaluator_gain(evaluator, map, &rig, claims, view), 3 * (exact - 1));
    covey_claims_destroy(claims);
    covey_evaluator_destroy(evaluator);
    covey_rig_release(&rig);
    covey_map_destroy(map);
}
END_TEST

START_TEST(a_robot_conditions_on_the_expected_share_of_its_teammates)
{
    enum {
        TEAM = 16,
        EPOCHS = 2000
    };
    for (uint32_t rounds = 1; rounds <= 6; rounds++) {
        double earlier = 0;
        for (uint64_t epoch = 0; epoch < EPOCHS; epoch++)
            for (uint32_t other = 1; other < TEAM; other++)
                earlier += covey_rsp_round(5, epoch, other, rounds) < covey_rsp_round(5, epoch, 0, rounds);
        ck_assert_double_eq_tol(earlier / EPOCHS / (TEAM - 1), 0.5 * (1 - 1.0 / rounds), 0.02);
    }
    ck_assert_uint_eq(covey_rsp_rounds_for(0, 8, 10, 6), 1);
    ck_assert_uint_eq(covey_rsp_rounds_for(241, 8, 10, 6), 4);
    ck_assert_uint_eq(covey_rsp_rounds_for(1e9, 8, 10, 6), 6);
}
END_TEST

COVEY_TESTS(both_objectives_are_normalised_monotone_submodular_and_3_increasing,
            sequential_planning_gets_half_the_optimum_and_the_bound_is_sound, every_instruction_set_gives_the_same_gain,
            a_kept_footprint_is_used_until_its_blocks_change, a_robot_conditions_on_the_expected_share_of_its_teammates)
