/* Robots that lose their link: stale grants, lost robots, the cut-off policies, the radio range and the spool. */
#include "support/check.h"
#include "support/tiny.h"

#define LEASE 2.0
#define LONG_ENOUGH 2000.0 /* virtual seconds */

static const char *const clocks[] = {"lockstep", "real-time"};

/* One agent, with the test as its coordinator and as its body. */
typedef struct {
    covey_agent *agent;
    double now;
    covey_pose pose;
    int moves;
    covey_observation sent; /* the last; only its numbers may be read */
    size_t sends;
} rover;

static void rover_sends(void *context, const covey_message *message)
{
    rover *r = context;
    if (message->kind == COVEY_OBSERVATION) {
        r->sent = message->observation;
        r->sends++;
    }
}

static void rover_drives(void *context, const covey_grant *grant)
{
    rover *r = context;
    r->moves += grant->path.count > 0;
    r->pose = grant->path.count ? grant->path.poses[grant->path.count - 1] : r->pose;
    covey_error error;
    ck_assert_ok(covey_agent_observe(r->agent, &(covey_observation){.pose = covey_transform_from_pose(r->pose)},
                                     COVEY_ARRIVED, &error));
}

static covey_status start(rover *r, const char *name, const char *spool, covey_error *error)
{
    covey_sensor_spec sensor;
    COVEY_TRY(covey_sensor_preset("lidar2d", &sensor, error));
    covey_agent_settings settings = {{name, 1, {&sensor, 1}, .stride = 2}, COVEY_AGENT_SCANS_ONLY, .spool = spool};
    *r = (rover){.now = 100};
    return covey_agent_create(&settings, (covey_agent_handler){r, rover_sends, .granted = rover_drives}, &r->agent,
                              error);
}

static void tell(rover *r, covey_message message)
{
    covey_agent_receive(r->agent, r->now, &message);
    covey_agent_advance(r->agent, r->now);
}

static void wait_for(rover *r, double seconds)
{
    for (int tenth = 0; tenth < 10 * seconds; tenth++)
        covey_agent_advance(r->agent, r->now += 0.1);
}

static void welcome(rover *r, uint64_t mission, uint64_t session, uint64_t acknowledged, const char *cut_off)
{
    covey_setting setting = {"cut-off", cut_off};
    tell(r, (covey_message){COVEY_REFUSAL, .refusal.code = COVEY_REFUSED_NO_SESSION});
    tell(r, (covey_message){
                COVEY_WELCOME,
                .welcome = {
                    session, 0, "rover", mission, acknowledged, covey_frame_make(0.1, true), {&setting, 1}, LEASE}});
}

static void join(rover *r, const char *spool, const char *cut_off)
{
    covey_error error;
    ck_assert_ok(start(r, "rover", spool, &error));
    welcome(r, 7, 1, 0, cut_off);
}

static void open_round(rover *r, uint64_t epoch)
{
    tell(r, (covey_message){COVEY_ROUND, .round = {epoch, .correction = COVEY_IDENTITY}});
}

/* Two steps, round a corner, to (x, 1). It expires after a second. */
static void grant(rover *r, uint64_t epoch, double x)
{
    covey_pose path[] = {{x, r->pose.y}, {x, 1}};
    tell(r, (covey_message){COVEY_GRANT, .grant = {epoch, {path, 2}, {path, 2}, 1}});
}

static void take_turn(rover *r, uint64_t epoch, double x)
{
    open_round(r, epoch);
    grant(r, epoch, x);
}

static size_t waiting(const rover *r)
{
    return covey_agent_get_state(r->agent).unacknowledged;
}

START_TEST(a_stale_grant_is_never_followed)
{
    rover r;
    join(&r, NULL, "hold");
    take_turn(&r, 1, 1);
    ck_assert_int_eq(r.moves, 1);
    grant(&r, 1, 2); /* a repeat */
    open_round(&r, 2);
    wait_for(&r, 1.5);
    grant(&r, 2, 3); /* expired */
    ck_assert_uint_eq(r.sent.done, 2);
    open_round(&r, 3);
    tell(&r, (covey_message){COVEY_HEARTBEAT, .heartbeat.awaited = 3});
    grant(&r, 3, 4); /* given up for lost, so that its stretch may be another's by now */
    grant(&r, 4, 5); /* without its round */
    open_round(&r, 4);
    grant(&r, 4, 5);
    open_round(&r, 6);
    grant(&r, 5, 6); /* overtaken */
    ck_assert_int_eq(r.moves, 1);
    grant(&r, 6, 7);
    ck_assert_double_eq(r.pose.x, 7);
    covey_agent_destroy(r.agent);
}
END_TEST

START_TEST(a_cut_off_robot_holds_or_retraces_its_grant)
{
    rover r;
    join(&r, NULL, "hold");
    take_turn(&r, 1, 1);
    wait_for(&r, 5 * LEASE);
    ck_assert(r.moves == 1 && covey_agent_get_state(r.agent).stranded);
    covey_agent_destroy(r.agent);

    join(&r, NULL, "return");
    take_turn(&r, 1, 1);
    wait_for(&r, LEASE - 0.2);
    ck_assert_int_eq(r.moves, 1);
    wait_for(&r, 0.3);
    ck_assert_double_eq_tol(covey_pose_distance(r.pose, (covey_pose){1, 0}), 0, 1e-9); /* it cuts no corner */
    wait_for(&r, 5 * LEASE);
    ck_assert_double_eq_tol(covey_pose_distance(r.pose, (covey_pose){0, 0}), 0, 1e-9);
    take_turn(&r, 2, 2); /* which may have been planned from where it no longer is */
    ck_assert(r.moves == 3 && r.sent.done == 2);
    take_turn(&r, 3, 2);
    ck_assert_int_eq(r.moves, 4);
    covey_agent_destroy(r.agent);
}
END_TEST

START_TEST(an_old_welcome_does_not_renumber_but_an_old_store_does)
{
    rover r;
    join(&r, NULL, "hold");
    take_turn(&r, 1, 1);
    tell(&r, (covey_message){COVEY_ACK, .ack = {2}});
    take_turn(&r, 2, 2);
    welcome(&r, 7, 1, 0, "hold");
    ck_assert(r.sent.sequence == 3 && r.sent.done == 2);
    welcome(&r, 7, 2, 1, "hold");
    ck_assert(waiting(&r) == 2 && r.sent.sequence == 3 && r.sent.done == 0);
    covey_agent_destroy(r.agent);
}
END_TEST

START_TEST(a_spool_outlives_its_robot_and_serves_no_other)
{
    rover r, other;
    covey_error error;
    join(&r, "spool", "hold");
    for (int epoch = 1; epoch <= 3; epoch++)
        take_turn(&r, (uint64_t)epoch, epoch);
    tell(&r, (covey_message){COVEY_ACK, .ack = {1}});
    ck_assert_rejected(start(&other, "rover", "spool", &error), "another robot is using");
    covey_agent_destroy(r.agent);
    ck_assert_rejected(start(&other, "other", "spool", &error), "belongs to \"rover\"");

    ck_assert_ok(start(&r, NULL, "spool", &error));
    welcome(&r, 8, 1, 0, "hold");
    ck_assert_uint_eq(waiting(&r), 1); /* its own first one: the others are not this mission's */
    ck_assert_ptr_null(covey_agent_recall(r.agent));
    covey_agent_destroy(r.agent);

    ck_assert_ok(start(&r, NULL, "spool", &error));
    welcome(&r, 7, 1, 2, "hold");
    ck_assert(r.sends == 3 && r.sent.sequence == 5);
    tell(&r, (covey_message){COVEY_ACK, .ack = {5}});
    ck_assert_uint_eq(waiting(&r), 0);
    covey_agent_destroy(r.agent);

    covey_test_file("spool/spool.db", "These are somebody's notes, and not a database of any kind.\n");
    ck_assert_rejected(start(&r, NULL, "spool", &error), "spool/spool.db: this is damaged");
}
END_TEST

/* Cuts the first robot off, and looks at what the others are told of it. */
typedef struct {
    bool cut;
    covey_pose pose;
    int rounds, claims, obstacles;
} outage;

static size_t cut_first(void *context, double now, size_t robot, bool upward, double delays[2])
{
    (void)now, (void)upward;
    delays[0] = 0.001;
    return robot > 0 || !((outage *)context)->cut;
}

static void cut_on_grant(void *context, size_t robot, bool upward, const covey_message *message)
{
    (void)upward;
    outage *o = context;
    o->cut |= robot == 0 && message->kind == COVEY_GRANT && message->grant.path.count;
    if (robot == 0 || message->kind != COVEY_ROUND || !o->cut)
        return;
    o->rounds++;
    COVEY_EACH (decision, message->round.decisions)
        o->claims += decision->robot == 0;
    bool kept_clear = false;
    COVEY_EACH (capsule, message->round.teammates)
        kept_clear |= covey_segment_point_distance(capsule->from, capsule->to, covey_pose_position(o->pose)) < 1e-9;
    if (covey_pose_distance(o->pose, message->round.pose) < 0.6)
        o->obstacles += kept_clear ? 1 : -1000;
}

static void run_beside(covey_team *team, outage *o, double seconds)
{
    *o = (outage){o->cut, covey_bot_pose(covey_team_bot(team, 0))};
    for (double end = covey_team_now(team) + seconds; covey_team_now(team) < end && covey_team_step(team);)
        for (size_t i = 1; i < 3; i++)
            if (covey_pose_distance(o->pose, covey_bot_pose(covey_team_bot(team, i))) < 0.3)
                ck_abort_msg("robot %zu ran into the lost one", i);
}

START_TEST(a_lost_robot_stays_an_obstacle_while_its_claims_expire)
{
    covey_mission mission = covey_tiny_mission("--clock real-time --lease 1 --until 1 --store lost.db");
    covey_team *team = covey_tiny_team(&mission);
    covey_error error;
    outage o = {0};
    covey_team_set_network(team, cut_first, &o);
    covey_team_set_tap(team, cut_on_grant, &o);
    while (!o.cut)
        ck_assert(covey_team_step(team));
    run_beside(team, &o, mission.lease + mission.period);
    ck_assert_int_gt(o.claims, 0);
    ck_assert_int_ge(o.obstacles, 0);
    run_beside(team, &o, 1);
    ck_assert(o.rounds > 0 && o.claims == 0 && o.obstacles >= 0);
    ck_assert_ok(covey_team_restart_host(team, 0, &error));
    covey_team_order(team, (covey_order){.verb = COVEY_HOME}); /* which takes the others back past it */
    run_beside(team, &o, 60);
    ck_assert(o.claims == 0 && o.obstacles > 0);
    covey_team_destroy(team);
}
END_TEST

/* The first robot starts in the only door, and is cut off there until the given step. Robots move only toward goals,
 * so none finds the far room by chance. Returns the mission's steps. */
static int block_the_door(const char *clock, int until, const char *outcome)
{
    covey_mission mission = covey_tiny_mission(
        "--start 2.05,1.6 --robots 2 --separation 0.8 --strategy frontier --until 0.9 --clock %s", clock);
    covey_team *team = covey_tiny_team(&mission);
    outage o = {0};
    covey_team_set_network(team, cut_first, &o);
    covey_team_run_steps(team, 1);
    o.cut = true;
    covey_team_run_steps(team, until);
    o.cut = false;
    covey_team_order(team, (covey_order){.verb = COVEY_PAUSE}); /* or the mission would end before it has dialled */
    covey_team_run(team, 5 * LEASE);
    covey_team_order(team, (covey_order){.verb = COVEY_RESUME});
    ck_assert(covey_team_run(team, LONG_ENOUGH));
    ck_assert_str_eq(covey_team_outcome(team), outcome);
    int steps = (int)covey_team_figure(team, "steps");
    covey_team_destroy(team);
    return steps;
}

START_TEST(what_lay_behind_a_lost_robot_is_explored_once_it_is_back)
{
    for (size_t i = 0; i < COVEY_COUNT(clocks); i++)
        block_the_door(clocks[i], block_the_door(clocks[i], 100000, "explored") - 8, "target");
}
END_TEST

START_TEST(a_backlog_larger_than_an_epoch_takes_does_not_block_lockstep)
{
    covey_mission mission = covey_tiny_mission("--robots 1");
    covey_team *team = covey_tiny_team(&mission);
    covey_team_run_steps(team, 2);
    covey_bot *bot = covey_team_bot(team, 0);
    covey_observation blank = {.pose = covey_transform_from_pose(covey_bot_pose(bot))};
    for (int i = 0; i < 600; i++)
        covey_agent_observe(covey_bot_agent(bot), &blank, COVEY_UNDER_WAY, NULL);
    ck_assert(covey_team_run(team, mission.patience / 2));
    ck_assert_str_eq(covey_team_outcome(team), "target");
    covey_team_destroy(team);
}
END_TEST

static size_t cut_all(void *context, double now, size_t robot, bool upward, double delays[2])
{
    (void)context, (void)robot, (void)upward;
    delays[0] = 0.011;
    return now < 1.105 || now > 20;
}

START_TEST(a_partition_of_many_epochs_does_not_end_the_mission)
{
    covey_mission mission = covey_tiny_mission("--clock real-time --period 0.05 --lease 15 --robots 1");
    covey_team *team = covey_tiny_team(&mission);
    covey_team_set_network(team, cut_all, NULL);
    ck_assert(covey_team_run(team, LONG_ENOUGH));
    ck_assert_str_eq(covey_team_outcome(team), "target");
    covey_team_destroy(team);
}
END_TEST

/* Runs until every robot has left, and returns how far from the start any went. */
static double run_to_the_end(covey_team *team, const covey_mission *mission)
{
    double farthest = 0;
    while (covey_team_now(team) < LONG_ENOUGH && covey_team_linger(team)) {
        for (int i = 0; i < mission->robots; i++) {
            covey_bot *bot = covey_team_bot(team, (size_t)i);
            covey_pose pose = covey_bot_pose(bot);
            if (covey_agent_get_state(covey_bot_agent(bot)).joined)
                farthest = fmax(farthest, hypot(pose.x - mission->start.x, pose.y - mission->start.y));
            if (mission->zone_count && pose.x > mission->zones[0].min.x - mission->plan.radius)
                ck_abort_msg("a robot is in the zone");
        }
    }
    ck_assert_double_lt(covey_team_now(team), LONG_ENOUGH);
    return farthest;
}

START_TEST(a_mission_with_a_radio_range_ends_under_each_policy)
{
    static const struct {
        const char *policy, *outcome;
        double least, most, farthest;
    } cases[] = {
        {"hold", "stuck", 0.3, 0.7, 1.8}, {"return", "explored", 0.5, 0.75, 1.8}, {"explore", "target", 0.99, 1, 4}};
    for (size_t i = 0; i < 2 * COVEY_COUNT(cases); i++) {
        covey_mission mission = covey_tiny_mission("--radio-range 1.5 --robots 2 --cut-off %s --clock %s",
                                                   cases[i / 2].policy, clocks[i % 2]);
        covey_team *team = covey_tiny_team(&mission);
        double farthest = run_to_the_end(team, &mission), coverage = covey_team_figure(team, "coverage");
        ck_assert_str_eq(covey_team_outcome(team), cases[i / 2].outcome);
        ck_assert_msg(farthest > 1.2 && farthest <= cases[i / 2].farthest, "case %zu: %g m", i, farthest);
        ck_assert_msg(coverage >= cases[i / 2].least && coverage <= cases[i / 2].most, "case %zu: %g", i, coverage);
        covey_team_destroy(team);
    }
}
END_TEST

START_TEST(a_lone_explorer_keeps_out_of_zones)
{
    covey_mission mission = covey_tiny_mission("--radio-range 1 --robots 1 --cut-off explore");
    mission.zones[mission.zone_count++] = (covey_box){{3, -1, -1}, {9, 9, 1}};
    covey_team *team = covey_tiny_team(&mission);
    ck_assert_double_gt(run_to_the_end(team, &mission), 1.6);
    ck_assert_str_eq(covey_team_outcome(team), "explored");
    ck_assert_double_eq(covey_team_figure(team, "collisions"), 0);
    covey_team_destroy(team);
}
END_TEST

static void note_budget(void *context, covey_peer peer, covey_buffer bytes)
{
    (void)peer;
    covey_arena arena = {0};
    covey_message message;
    ck_assert_int_eq(covey_message_decode(bytes.data, bytes.size, &arena, &message, NULL), COVEY_OK);
    if (message.kind == COVEY_ROUND)
        *(double *)context = message.round.budget;
    covey_arena_release(&arena);
    covey_buffer_release(&bytes);
}

/* Steering takes 0.3 s of the 0.8 s that an epoch has for planning. */
START_TEST(the_first_round_opens_on_the_clock_as_it_stands_after_steering)
{
    covey_error error;
    covey_mission mission;
    covey_team *team;
    ck_assert_ok(covey_team_mission("--world rooms --robots 1 --clock real-time --period 1", &mission, &error));
    ck_assert_ok(covey_team_create(&mission, COVEY_AGENT_SEARCHES, &team, &error));
    covey_team_run_steps(team, 1);
    double budget = 0, wake;
    ck_assert_ok(
        covey_host_advance(covey_team_host(team), covey_team_now(team) + 0.3, note_budget, &budget, &wake, &error));
    ck_assert_double_eq_tol(budget, 0.5, 1e-6);
    covey_team_destroy(team);
}
END_TEST

COVEY_TESTS(the_first_round_opens_on_the_clock_as_it_stands_after_steering, a_stale_grant_is_never_followed,
            a_cut_off_robot_holds_or_retraces_its_grant, an_old_welcome_does_not_renumber_but_an_old_store_does,
            a_spool_outlives_its_robot_and_serves_no_other, a_lost_robot_stays_an_obstacle_while_its_claims_expire,
            what_lay_behind_a_lost_robot_is_explored_once_it_is_back,
            a_backlog_larger_than_an_epoch_takes_does_not_block_lockstep,
            a_partition_of_many_epochs_does_not_end_the_mission, a_mission_with_a_radio_range_ends_under_each_policy,
            a_lone_explorer_keeps_out_of_zones)
