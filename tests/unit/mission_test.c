/* Whole missions in virtual time: the ways in which other systems never end, or end early. */
#include "base/buffer.h"
#include "coordinator/atlas.h"
#include "formats/map_file.h"
#include "support/check.h"
#include "support/team.h"

/* Saves a floor plan as plan.yaml or, 2 m high, as plan.bt. A character is 0.4 m square; '#' is a wall, and '|' is
 * a wall with a slit 0.2 m wide. The first row is at y = 0. */
static void draw(const char *const *rows, bool planar)
{
    covey_frame frame = covey_frame_make(0.1, planar);
    int32_t top = planar ? 0 : 19, height = 0;
    while (rows[height])
        height++;
    frame.bounds = (covey_span){{0, 0, 0}, {4 * (int32_t)strlen(rows[0]) - 1, 4 * height - 1, top}};
    covey_map *map = covey_map_create(&frame);
    COVEY_EACH_CELL (cell, frame.bounds) {
        char mark = rows[cell.y / 4][cell.x / 4];
        int across = cell.y % 4;
        bool solid = mark == '#' || (mark != ' ' && (across == 0 || across == 3));
        covey_map_set(map, cell, solid ? COVEY_OCCUPIED : COVEY_FREE);
    }
    covey_error error;
    ck_assert_ok(covey_map_save(map, planar ? "plan.yaml" : "plan.bt", &error));
    covey_map_destroy(map);
}

static covey_team *start(const char *flags, covey_agent_kind kind)
{
    covey_mission mission;
    covey_team *team;
    covey_error error;
    char *all = covey_format("--threads 1 --max-steps 3000 --search-samples 30 %s", flags);
    ck_assert_ok(covey_team_mission(all, &mission, &error));
    ck_assert_ok(covey_team_create(&mission, kind, &team, &error));
    free(all);
    return team;
}

/* Runs to the end, and returns the coverage. */
static double finish(covey_team *team, const char *outcome)
{
    ck_assert(covey_team_run(team, 1e6));
    ck_assert_str_eq(covey_team_outcome(team), outcome);
    ck_assert_double_eq(covey_team_figure(team, "collisions"), 0);
    ck_assert(covey_coordinator_replicas_match(covey_host_coordinator(covey_team_host(team))));
    double coverage = covey_team_figure(team, "coverage");
    covey_team_destroy(team);
    return coverage;
}

static double explore(const char *flags, const char *outcome)
{
    return finish(start(flags, COVEY_AGENT_SEARCHES), outcome);
}

static const char *const behind_a_slit[] = {
    "      #       ", "      #       ", "      |       ", "      #       ", "      #       ", "      #       ", NULL};

START_TEST(a_gap_that_can_be_seen_through_but_not_passed_ends_as_explored)
{
    const char *cases[] = {"--world plan.yaml --robots 1", "--world plan.yaml --robots 3 --sensor depth",
                           "--world plan.yaml --robots 2 --preset paper",
                           "--world plan.yaml --robots 2 --strategy frontier", "--world plan.bt --robots 2"};
    draw(behind_a_slit, true);
    draw(behind_a_slit, false);
    for (size_t i = 0; i < COVEY_COUNT(cases); i++) {
        char *flags = covey_format("%s --start 1.2,1.2 --until 1", cases[i]);
        double coverage = explore(flags, "explored");
        ck_assert_msg(coverage > 0.45 && coverage < 0.99, "%s: %g", flags, coverage);
        free(flags);
    }
}
END_TEST

START_TEST(a_robot_with_nothing_to_see_but_its_own_room_ends)
{
    draw((const char *[]){"  #  ", "  #  ", NULL}, true);
    ck_assert_double_eq(explore("--world plan.yaml --robots 1 --start 0.4,0.4 --until 1", "target"), 1);
}
END_TEST

static const char *const junction[] = {"    ###############    ", "    ###############    ",
                                       "                       ", "                       ",
                                       "    ######   ######    ", "    ######   ######    ",
                                       "##########   ##########", "##########   ##########",
                                       "##########   ##########", "########       ########",
                                       "########       ########", "########       ########",
                                       "########       ########", NULL};

START_TEST(a_robot_does_not_pace_across_a_junction)
{
    draw(junction, true);
    const char *sensors[] = {"lidar2d", "depth"};
    for (int seed = 0; seed < 6; seed++) {
        char *flags = covey_format(
            "--world plan.yaml --robots 1 --start 4.6,4.4 --until 0.98 --max-steps 200 --seed %d --sensor %s", seed,
            sensors[seed % 2]);
        explore(flags, "target");
        free(flags);
    }
}
END_TEST

/* The far room is well beyond the horizon, the threshold is never met, and the robots start facing every which way. */
START_TEST(a_narrow_camera_facing_a_wall_finds_the_far_rooms)
{
    draw(junction, false);
    explore("--world plan.bt --robots 1 --start 0.8,0.8,1 --seed 1", "target");
    explore("--world plan.bt --robots 2 --start 0.8,0.8,1 --seed 2 --preset paper --threshold 1e6", "target");
}
END_TEST

START_TEST(a_crowd_gets_through_one_door)
{
    draw((const char *[]){"     #          ", "     #          ", "                ", "                ",
                          "     #          ", "     #  ########", "     #  #       ", "######  #       ",
                          "                ", "                ", NULL},
         true);
    explore("--world plan.yaml --robots 16 --start 1,1.4 --until 0.99 --max-steps 150", "target");
}
END_TEST

START_TEST(all_three_kinds_of_robot_explore_alone_and_together)
{
    draw(junction, true);
    for (covey_agent_kind kind = 0; kind <= COVEY_AGENT_SCANS_ONLY; kind++)
        finish(start("--world plan.yaml --robots 2 --sensor depth", kind), "target");
    covey_team *team = start("--world plan.yaml --robots 1 --sensor depth --clock real-time", COVEY_AGENT_SEARCHES);
    covey_error error;
    for (covey_agent_kind kind = COVEY_AGENT_OWN_PLANNER; kind <= COVEY_AGENT_SCANS_ONLY; kind++) {
        covey_team_run_steps(team, 10 * (int)kind);
        ck_assert_ok(covey_team_add_robot(team, kind, &error));
    }
    covey_team_run_steps(team, 25);
    ck_assert_double_eq(covey_team_figure(team, "robots"), 3);
    covey_agent_leave(covey_bot_agent(covey_team_bot(team, 0)));
    finish(team, "target");
}
END_TEST

START_TEST(every_planner_and_objective_explores)
{
    draw(junction, true);
    const char *cases[] = {"--planner sequential", "--planner myopic",         "--rounds 6 --loss 20",
                           "--bound search",       "--objective noiseless-mi", "--planner myopic --preset paper"};
    for (size_t i = 0; i < COVEY_COUNT(cases); i++) {
        char *flags = covey_format("--world plan.yaml --robots 3 %s", cases[i]);
        covey_team *team = start(flags, COVEY_AGENT_SEARCHES);
        covey_team_run(team, 1e6);
        ck_assert_msg(covey_team_figure(team, "bound") > 0.3 && covey_team_figure(team, "bound") <= 1, "%s", flags);
        finish(team, "target");
        free(flags);
    }
}
END_TEST

static uint64_t digest_after(const char *flags)
{
    covey_team *team = start(flags, COVEY_AGENT_SCANS_ONLY);
    covey_team_run(team, 1e6);
    uint64_t digest =
        covey_map_digest(covey_atlas_map(covey_coordinator_atlas(covey_host_coordinator(covey_team_host(team)))));
    covey_team_destroy(team);
    return digest;
}

START_TEST(lockstep_does_not_depend_on_the_threads)
{
    uint64_t expected = digest_after("--world boxes --robots 8 --max-steps 6");
    ck_assert_uint_eq(digest_after("--world boxes --robots 8 --max-steps 6 --threads 5"), expected);
    ck_assert_uint_ne(digest_after("--world boxes --robots 8 --max-steps 6 --seed 2"), expected);
}
END_TEST

/* A robot that is scripted here, and sends one scan from one place for ever. */
typedef struct {
    covey_host *host;
    covey_agent *agent;
    covey_scan scan;
    double free_radius;
    size_t grants;
    COVEY_ARRAY(covey_buffer) inbox;
} statue;

static void statue_send(void *context, const covey_message *message)
{
    statue *s = context;
    covey_buffer bytes = {0};
    covey_error error;
    ck_assert_ok(covey_message_encode(message, &bytes, &error));
    covey_host_receive(s->host, 1, &(covey_sender){{1}, .size = bytes.size}, bytes.data);
    covey_buffer_release(&bytes);
}

static void statue_granted(void *context, const covey_grant *grant)
{
    (void)grant;
    statue *s = context;
    covey_error error;
    covey_observation observation = {
        .pose = COVEY_IDENTITY, .readings = {&(covey_reading){0, s->scan}, 1}, .free_radius = s->free_radius};
    ck_assert_ok(covey_agent_observe(s->agent, &observation, COVEY_ARRIVED, &error));
    s->grants++;
}

static void statue_turn(void *context, const covey_round *round)
{
    (void)round;
    covey_error error;
    ck_assert_ok(covey_agent_submit(((statue *)context)->agent, (covey_action_list){0}, true, &error));
}

static void statue_post(void *context, covey_peer peer, covey_buffer bytes)
{
    (void)peer;
    COVEY_PUSH(((statue *)context)->inbox, bytes);
}

static void statue_exchange(statue *s)
{
    covey_error error;
    double wake;
    covey_agent_advance(s->agent, 1);
    ck_assert_ok(covey_host_advance(s->host, 1, statue_post, s, &wake, &error));
    COVEY_EACH (bytes, s->inbox) {
        covey_arena arena = {0};
        covey_message message;
        ck_assert_ok(covey_message_decode(bytes->data, bytes->size, &arena, &message, &error));
        covey_agent_receive(s->agent, 1, &message);
        covey_arena_release(&arena);
        covey_buffer_release(bytes);
    }
    s->inbox.count = 0;
}

/* Returns how many grants it took to end with this outcome. */
static size_t stand(float range, double free_radius, covey_agent_kind kind, const char *outcome)
{
    float ranges[180];
    for (size_t i = 0; i < COVEY_COUNT(ranges); i++)
        ranges[i] = range;
    statue s = {.scan = {ranges, COVEY_COUNT(ranges)}, .free_radius = free_radius};
    covey_mission mission;
    covey_sensor_spec lidar;
    covey_error error;
    ck_assert_ok(covey_team_mission("--robots 1 --threads 1 --search-samples 5", &mission, &error));
    ck_assert_ok(covey_sensor_preset("lidar2d", &lidar, &error));
    ck_assert_ok(covey_host_create(&mission, 1, &s.host, &error));
    covey_agent_handler handler = {&s, statue_send, .turn = statue_turn, .granted = statue_granted};
    ck_assert_ok(
        covey_agent_create(&(covey_agent_settings){{"statue", 1, {&lidar, 1}}, kind}, handler, &s.agent, &error));
    for (int i = 0; i < 3000 && !covey_agent_get_state(s.agent).over; i++)
        statue_exchange(&s);
    ck_assert_str_eq(covey_agent_get_state(s.agent).outcome, outcome);
    covey_agent_destroy(s.agent);
    covey_host_destroy(s.host);
    free(s.inbox.items);
    return s.grants;
}

START_TEST(done_is_told_from_stuck_and_from_no_data)
{
    stand(1, 0.2, COVEY_AGENT_SCANS_ONLY, "explored");                              /* a closed round room */
    ck_assert_uint_lt(stand(INFINITY, 0.2, COVEY_AGENT_OWN_PLANNER, "stuck"), 150); /* no candidate, ever */
    ck_assert_uint_lt(stand(INFINITY, 0.2, COVEY_AGENT_SCANS_ONLY, "stuck"), 150);  /* it never gets anywhere */
    ck_assert_uint_gt(stand(NAN, 0, COVEY_AGENT_SCANS_ONLY, "stuck"), 5);           /* an empty map is waited on */
    stand(NAN, 0.6, COVEY_AGENT_SCANS_ONLY, "stuck");
}
END_TEST

COVEY_TESTS(a_gap_that_can_be_seen_through_but_not_passed_ends_as_explored,
            a_robot_with_nothing_to_see_but_its_own_room_ends, a_robot_does_not_pace_across_a_junction,
            a_narrow_camera_facing_a_wall_finds_the_far_rooms, a_crowd_gets_through_one_door,
            all_three_kinds_of_robot_explore_alone_and_together, every_planner_and_objective_explores,
            lockstep_does_not_depend_on_the_threads, done_is_told_from_stuck_and_from_no_data)
