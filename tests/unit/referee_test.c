#include "base/random.h"
#include "host/referee.h"
#include "map/clearance.h"
#include "plan/space.h"
#include "support/check.h"
#include "support/tiny.h"

typedef struct {
    covey_mission mission;
    covey_stage stage;
    covey_referee *referee;
} match;

/* Round the end of the wall that runs along x = 2.05 from y = 0 to 1. */
static const covey_pose start = {1.7, 0.7}, detour[] = {{1.7, 1.3}, {2.4, 1.3}, {2.4, 0.7}};

static void observe(match *m, uint32_t robot, covey_pose pose)
{
    covey_referee_witness(m->referee, robot,
                          &(covey_message){COVEY_OBSERVATION, .observation.pose = covey_transform_from_pose(pose)});
}

static void join(match *m, uint32_t robot, covey_pose pose)
{
    covey_referee_witness(m->referee, robot, &(covey_message){COVEY_HELLO});
    observe(m, robot, pose);
}

static void grant(match *m, uint32_t robot, const covey_pose *poses, size_t count)
{
    covey_referee_witness(m->referee, robot, &(covey_message){COVEY_GRANT, .grant.path = {poses, count}});
}

static void step(match *m)
{
    covey_referee_step(m->referee, m->stage.world.map);
}

static void begin(match *m, covey_pose first)
{
    covey_error error;
    m->mission = covey_tiny_mission("--radius 0.15 --separation 0.3");
    ck_assert_ok(covey_stage_open(&m->stage, &m->mission, &error));
    m->referee = covey_referee_create(&m->stage, &m->mission);
    join(m, 0, first);
    step(m);
}

static void expect(match *m, uint64_t collisions, double travel)
{
    covey_figure figures[16];
    step(m);
    covey_referee_figures(m->referee, NULL, figures);
    ck_assert_uint_eq(covey_referee_collisions(m->referee), collisions);
    ck_assert_double_eq_tol(figures[0].value, travel, 1e-9);
    covey_referee_destroy(m->referee);
    covey_stage_close(&m->stage);
}

START_TEST(a_robot_that_reports_only_its_arrival_went_round_the_wall)
{
    match m;
    begin(&m, start);
    grant(&m, 0, detour, 3);
    observe(&m, 0, detour[2]);
    expect(&m, 0, 1.9);
}
END_TEST

START_TEST(a_robot_that_stops_short_went_only_so_far)
{
    match m;
    begin(&m, start);
    grant(&m, 0, detour, 3);
    observe(&m, 0, (covey_pose){2.3, 1.3});
    expect(&m, 0, 1.2);
}
END_TEST

START_TEST(a_robot_that_left_its_grant_went_straight)
{
    match m;
    begin(&m, start);
    grant(&m, 0, detour, 3);
    observe(&m, 0, (covey_pose){2.6, 0.7});
    observe(&m, 0, detour[2]);
    expect(&m, 1, 1.1);
}
END_TEST

START_TEST(a_grant_through_a_wall_is_charged_though_no_report_shows_it)
{
    match m;
    begin(&m, start);
    grant(&m, 0, (covey_pose[]){{2.4, 0.7}, {2.4, 1.3}, {1.7, 1.3}}, 3);
    observe(&m, 0, (covey_pose){1.7, 1.3});
    expect(&m, 1, 2);
}
END_TEST

START_TEST(a_robot_that_starts_again_has_no_grant)
{
    match m;
    begin(&m, start);
    grant(&m, 0, detour, 3);
    join(&m, 0, detour[2]);
    expect(&m, 0, 0);
}
END_TEST

START_TEST(a_teammate_is_met_only_on_the_way_that_was_taken)
{
    const covey_pose around[] = {{0.5, 2}, {1.5, 2}, {1.5, 1.5}};
    for (size_t skipped = 0; skipped <= 2; skipped += 2) {
        match m;
        begin(&m, (covey_pose){0.5, 1.5});
        join(&m, 1, (covey_pose){1, 1.5});
        step(&m);
        grant(&m, 0, around + skipped, 3 - skipped);
        observe(&m, 0, around[2]);
        expect(&m, skipped ? 1 : 0, skipped ? 1 : 2);
    }
}
END_TEST

/* A clear step in any direction; or, unless it is to be unambiguous, a turn on the spot or a step back. */
static covey_pose wander(const match *m, covey_random *random, const covey_pose *walk, size_t count, bool may_return)
{
    covey_pose from = walk[count - 1];
    if (may_return && covey_random_between(random, 0, 1) < 0.3)
        return walk[count - 1 - (count > 1 && covey_random_between(random, 0, 1) < 0.5)];
    for (;;) {
        double angle = covey_random_between(random, 0, 2 * M_PI);
        covey_pose to = {from.x + 0.3 * cos(angle), from.y + 0.3 * sin(angle)};
        if (covey_map_clear(m->stage.world.map, covey_pose_position(from), covey_pose_position(to), 0.15))
            return to;
    }
}

START_TEST(the_score_is_the_same_whichever_reports_are_spared)
{
    for (uint64_t seed = 0; seed < 200; seed++) {
        match m;
        covey_random random = {seed};
        covey_pose walk[17] = {start};
        bool spares = seed % 2;
        double length = 0;
        begin(&m, start);
        for (size_t i = 1; i < COVEY_COUNT(walk); i++) {
            walk[i] = wander(&m, &random, walk, i, !spares);
            length += covey_pose_distance(walk[i - 1], walk[i]);
        }
        grant(&m, 0, walk + 1, COVEY_COUNT(walk) - 1);
        for (size_t i = 1; i < COVEY_COUNT(walk); i++) {
            if (!spares || i == COVEY_COUNT(walk) - 1 || covey_random_between(&random, 0, 1) < 0.3)
                observe(&m, 0, walk[i]);
            if (covey_random_between(&random, 0, 1) < 0.2)
                step(&m);
        }
        expect(&m, 0, length);
    }
}
END_TEST

START_TEST(a_newcomer_is_excused_only_from_a_grant_that_came_before_it)
{
    const covey_pose toward[] = {{0.8, 1.5}};
    for (uint64_t warned = 0; warned <= 1; warned++) {
        match m;
        begin(&m, (covey_pose){0.5, 1.5});
        if (!warned)
            grant(&m, 0, toward, 1);
        join(&m, 1, (covey_pose){1, 1.5});
        step(&m);
        if (warned)
            grant(&m, 0, toward, 1);
        observe(&m, 0, toward[0]);
        expect(&m, warned, 0.3);
    }
}
END_TEST

START_TEST(a_robot_inside_a_stretch_may_leave_it_but_not_slide_along_it)
{
    const covey_capsule stretch = {{0, 0}, {1, 0}, 0.3};
    const covey_vec3 inside = {0.5, 0.1};
    ck_assert(covey_capsules_allow(&stretch, 1, inside, (covey_vec3){0.5, 0.4}));
    ck_assert(!covey_capsules_allow(&stretch, 1, inside, (covey_vec3){0.8, 0.1}));
    ck_assert(!covey_capsules_allow(&stretch, 1, inside, (covey_vec3){0.2, 0.15}));
    ck_assert(covey_capsules_allow(&stretch, 1, (covey_vec3){0.5, 0.4}, (covey_vec3){0.8, 0.4}));
}
END_TEST

static size_t dawdle(void *context, double now, size_t robot, bool upward, double delays[2])
{
    (void)now, (void)robot;
    delays[0] = upward ? covey_random_between(context, 0, 0.3) : 0.001;
    return 1;
}

START_TEST(robots_that_join_one_by_one_never_close_in)
{
    for (int seed = 0; seed < 600; seed++) {
        covey_error error;
        covey_random random = {(uint64_t)seed};
        covey_mission mission = covey_tiny_mission("--clock real-time --robots 1 --max-steps 12 --seed %d", seed);
        covey_team *team = covey_tiny_team(&mission);
        covey_team_set_network(team, dawdle, &random);
        for (int joined = 1; joined < 4; joined++) {
            covey_team_run(team, covey_random_between(&random, 0, 0.5));
            ck_assert_ok(covey_team_add_robot(team, COVEY_AGENT_SEARCHES, &error));
        }
        ck_assert(covey_team_run(team, 100));
        ck_assert_msg(covey_team_figure(team, "collisions") == 0, "seed %d", seed);
        covey_team_destroy(team);
    }
}
END_TEST

COVEY_TESTS(a_robot_that_reports_only_its_arrival_went_round_the_wall, a_robot_that_stops_short_went_only_so_far,
            a_robot_that_left_its_grant_went_straight, a_grant_through_a_wall_is_charged_though_no_report_shows_it,
            a_robot_that_starts_again_has_no_grant, a_teammate_is_met_only_on_the_way_that_was_taken,
            the_score_is_the_same_whichever_reports_are_spared,
            a_newcomer_is_excused_only_from_a_grant_that_came_before_it,
            a_robot_inside_a_stretch_may_leave_it_but_not_slide_along_it, robots_that_join_one_by_one_never_close_in)
