#include "base/random.h"
#include "host/referee.h"
#include "map/clearance.h"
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

COVEY_TESTS(a_robot_that_reports_only_its_arrival_went_round_the_wall, a_robot_that_stops_short_went_only_so_far,
            a_robot_that_left_its_grant_went_straight, a_grant_through_a_wall_is_charged_though_no_report_shows_it,
            a_robot_that_starts_again_has_no_grant, a_teammate_is_met_only_on_the_way_that_was_taken,
            the_score_is_the_same_whichever_reports_are_spared)
