/* Whole missions with noisy robots, in virtual time. */
#include "coordinator/atlas.h"
#include "formats/g2o.h"
#include "support/check.h"
#include "support/team.h"

#define ROOMS "--world rooms --noise paper --threads 1 "

static covey_team *start(const char *flags)
{
    covey_error error;
    covey_mission mission;
    covey_team *team;
    ck_assert_ok(covey_team_mission(flags, &mission, &error));
    ck_assert_ok(covey_team_create(&mission, COVEY_AGENT_SEARCHES, &team, &error));
    return team;
}

static covey_team *run(const char *flags)
{
    covey_team *team = start(flags);
    ck_assert(covey_team_run(team, INFINITY));
    ck_assert(covey_coordinator_replicas_match(covey_host_coordinator(covey_team_host(team))));
    return team;
}

static const covey_atlas *atlas_of(const covey_team *team)
{
    return covey_coordinator_atlas(covey_host_coordinator(covey_team_host(team)));
}

static uint64_t digest_after(const char *flags)
{
    covey_team *team = run(flags);
    uint64_t digest = covey_map_digest(covey_atlas_map(atlas_of(team)));
    covey_team_destroy(team);
    return digest;
}

START_TEST(a_noisy_team_explores_with_a_third_of_odometrys_error)
{
    covey_error error;
    covey_team *team = run(ROOMS "--strategy frontier --out results");
    ck_assert_str_eq(covey_team_outcome(team), "target");
    ck_assert_double_gt(covey_team_figure(team, "odometry_error"), 0.3);
    ck_assert_double_lt(covey_team_figure(team, "trajectory_error"), 0.1);
    ck_assert_double_gt(covey_team_figure(team, "loops_closed"), 3);
    ck_assert_double_eq(covey_team_figure(team, "collisions"), 0);
    ck_assert_double_lt(covey_team_figure(team, "path_entropy"), 0);
    ck_assert_double_lt(covey_team_figure(team, "map_entropy"), 0.5 * 18 * 18 * M_LN2);
    covey_graph graph = {0};
    ck_assert_ok(covey_host_save(covey_team_host(team), &error));
    ck_assert_ok(covey_g2o_load((const char *[]){"results/graph.g2o"}, 1, &graph, &error));
    ck_assert_uint_eq(graph.links.count, covey_atlas_graph(atlas_of(team))->links.count);
    covey_graph_release(&graph);
    covey_team_destroy(team);
}
END_TEST

START_TEST(a_lone_robot_seeks_loops_and_touches_no_wall)
{
    covey_team *team = run(ROOMS "--robots 1 --strategy ede-rrt --max-steps 120");
    ck_assert_ptr_nonnull(covey_atlas_belief(atlas_of(team), 0));
    ck_assert_double_gt(covey_team_figure(team, "loops_closed"), 0);
    ck_assert_double_eq(covey_team_figure(team, "collisions"), 0);
    covey_team_destroy(team);
}
END_TEST

START_TEST(robots_in_3d_close_loops_by_links_of_their_own)
{
    covey_team *team = run("--world boxes --noise paper --robots 2 --samples 10 --threads 1 --max-steps 80");
    ck_assert_double_gt(covey_team_figure(team, "loops_closed"), 0);
    ck_assert_double_lt(covey_team_figure(team, "trajectory_error"), covey_team_figure(team, "odometry_error"));
    covey_team_destroy(team);
}
END_TEST

START_TEST(the_seed_fixes_the_noise_and_a_restart_rebuilds_the_same_map)
{
    covey_error error;
    uint64_t digest = digest_after(ROOMS "--strategy frontier --max-steps 25 --store mission.db");
    ck_assert_uint_eq(digest_after(ROOMS "--strategy frontier --max-steps 25 --threads 2"), digest);
    ck_assert_uint_ne(digest_after(ROOMS "--strategy frontier --max-steps 25 --seed 7"), digest);
    covey_mission mission;
    covey_host *host;
    ck_assert_ok(covey_team_mission(ROOMS "--strategy frontier --max-steps 25 --store mission.db", &mission, &error));
    ck_assert_ok(covey_host_create(&mission, 2, &host, &error));
    ck_assert_uint_eq(covey_map_digest(covey_atlas_map(covey_coordinator_atlas(covey_host_coordinator(host)))), digest);
    covey_host_destroy(host);
}
END_TEST

START_TEST(robots_that_start_again_with_fresh_odometry_are_found_again)
{
    covey_team_destroy(run(ROOMS "--strategy frontier --max-steps 30 --store mission.db"));
    covey_team *team = run(ROOMS "--strategy frontier --max-steps 70 --store mission.db");
    ck_assert_double_eq(covey_team_figure(team, "robots"), 4);
    ck_assert_double_lt(covey_team_figure(team, "trajectory_error"), 0.15);
    covey_team_destroy(team);
}
END_TEST

START_TEST(drift_changes_the_defaults_but_not_what_the_user_set)
{
    covey_error error;
    covey_mission mission;
    ck_assert_ok(covey_team_mission(covey_test_file("noisy.yaml", "noise: paper\nhit: 1\n"), &mission, &error));
    ck_assert(mission.slam && mission.model.hit == 1 && mission.model.miss > 0 && mission.margin > 0);
    ck_assert_ok(covey_team_mission("--slam --margin 0", &mission, &error));
    ck_assert(mission.model.hit < 1 && mission.margin == 0);
    ck_assert_ok(covey_team_mission("", &mission, &error));
    ck_assert(mission.model.hit == 1 && mission.model.miss == 0 && mission.margin == 0);
}
END_TEST

COVEY_TESTS(a_noisy_team_explores_with_a_third_of_odometrys_error, a_lone_robot_seeks_loops_and_touches_no_wall,
            robots_in_3d_close_loops_by_links_of_their_own,
            the_seed_fixes_the_noise_and_a_restart_rebuilds_the_same_map,
            robots_that_start_again_with_fresh_odometry_are_found_again,
            drift_changes_the_defaults_but_not_what_the_user_set)
