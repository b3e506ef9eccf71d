/* Whole missions under seeded schedules of loss, delay, duplication, reordering, partition, skewed clocks and restarts.
 * COVEY_SCHEDULES says how many to run, and COVEY_FIRST_SCHEDULE from which seed. For thousands, raise
 * CK_TIMEOUT_MULTIPLIER too. */
#include <stdio.h>
#include <unistd.h>

#include "base/random.h"
#include "coordinator/atlas.h"
#include "map/clearance.h"
#include "store/journal.h"
#include "support/check.h"
#include "support/tiny.h"

enum {
    QUICK_SCHEDULES = 36,
    MOST_ROBOTS = 5
};

#define LONGEST_MISSION 3000.0 /* virtual seconds */
#define STEP 0.3
#define TOLERANCE 1e-6

/* Check's own assertions write to a pipe even when they pass, which is too slow here. */
#define require(s, condition) ((condition) ? (void)0 : ck_abort_msg("schedule %d: %s", (s)->seed, #condition))

typedef struct {
    char name[16], spool[COVEY_TEXT_SIZE];
    double cut_until[2]; /* downward, upward */
    bool forgot;         /* it was restarted without a spool */
    uint32_t id;
    bool placed;
    covey_pose pose;
    COVEY_ARRAY(covey_vec3) sent; /* where each observation was made, as last sent while not acknowledged */
    uint64_t acknowledged, stored;
    covey_vec3 last_stored;
    bool has_left;
    covey_holding replica;
} robot;

typedef struct {
    int seed;
    covey_random random;
    covey_mission mission;
    covey_stage stage;
    covey_team *team;
    robot robots[MOST_ROBOTS];
    size_t count;
    double loss, duplication, delay, fault_interval;
    double next_fault, calm_at;
    int restarts;
} storm;

static bool chance(storm *s, double probability)
{
    return covey_random_between(&s->random, 0, 1) < probability;
}

static double up_to(storm *s, double most)
{
    return covey_random_between(&s->random, 0, most);
}

static size_t network(void *context, double now, size_t index, bool upward, double delays[2])
{
    storm *s = context;
    delays[0] = 0.001;
    if (now >= s->calm_at)
        return 1;
    if (now < s->robots[index].cut_until[upward] || chance(s, s->loss))
        return 0;
    for (int i = 0; i < 2; i++) /* now and then, for longer than a lease */
        delays[i] = up_to(s, chance(s, 0.03) ? 2 * s->mission.lease : s->delay);
    return chance(s, s->duplication) ? 2 : 1;
}

static void note_sent(robot *r, const covey_observation *observation)
{
    while (r->sent.count <= observation->sequence)
        COVEY_PUSH(r->sent, (covey_vec3){NAN});
    if (observation->sequence > r->acknowledged)
        r->sent.items[observation->sequence] = observation->pose.position;
}

static void tap(void *context, size_t index, bool upward, const covey_message *message)
{
    (void)upward;
    robot *r = &((storm *)context)->robots[index];
    if (message->kind == COVEY_OBSERVATION)
        note_sent(r, &message->observation);
    if (message->kind == COVEY_ACK)
        r->acknowledged = COVEY_MAX(r->acknowledged, message->ack.sequence);
    if (message->kind == COVEY_WELCOME) {
        r->acknowledged = COVEY_MAX(r->acknowledged, message->welcome.acknowledged);
        r->id = message->welcome.robot;
    }
    if (message->kind == COVEY_LEAVE) {
        r->has_left = true;
        r->replica = message->leave.replica;
    }
}

static void add_robot(storm *s, const char *folder)
{
    robot *r = &s->robots[s->count++];
    r->id = COVEY_NONE;
    snprintf(r->name, sizeof r->name, "r%zu", s->count);
    if (chance(s, 0.5))
        snprintf(r->spool, sizeof r->spool, "%s/r%zu", folder, s->count);
    covey_agent_kind kind = s->count == 1 || chance(s, 0.6) ? COVEY_AGENT_SEARCHES
                            : chance(s, 0.5)                ? COVEY_AGENT_OWN_PLANNER
                                                            : COVEY_AGENT_SCANS_ONLY;
    covey_bot_settings settings = {r->name, s->count, kind, r->spool[0] ? r->spool : NULL};
    covey_error error;
    ck_assert_ok(covey_team_add(s->team, &settings, up_to(s, 20 * 3600) - 10 * 3600, &error));
}

/* Two schedules in three hold when cut off. In the others, robots move without grants, and may meet. */
static void begin(storm *s, const char *folder)
{
    static const char *const policies[] = {"hold", "hold", "return", "hold", "hold", "explore"};
    size_t count = 2 + covey_random_below(&s->random, MOST_ROBOTS - 1);
    s->mission = covey_tiny_mission("--seed %d --robots %zu --clock %s --cut-off %s --store %s/mission.db", s->seed,
                                    count, s->seed % 2 ? "real-time" : "lockstep", policies[s->seed / 2 % 6], folder);
    if (s->mission.clock == COVEY_LOCKSTEP) /* so that it, too, goes on without some robots */
        s->mission.patience = 3 * s->mission.lease;
    covey_error error;
    ck_assert_ok(covey_team_open(&s->mission, &s->team, &error));
    ck_assert_ok(covey_stage_open(&s->stage, &s->mission, &error));
    covey_team_set_network(s->team, network, s);
    covey_team_set_tap(s->team, tap, s);
    while (s->count < count)
        add_robot(s, folder);
    s->loss = up_to(s, 0.35);
    s->duplication = up_to(s, 0.3);
    s->delay = up_to(s, chance(s, 0.7) ? 0.05 : 0.5);
    s->fault_interval = 1 + up_to(s, 8);
    s->next_fault = 1 + up_to(s, s->fault_interval);
    s->calm_at = 20 + up_to(s, 60);
}

static void partition(storm *s, robot *r, double now)
{
    double until = now + up_to(s, 4 * s->mission.lease);
    uint32_t directions = 1 + covey_random_below(&s->random, 3);
    for (int upward = 0; upward < 2; upward++)
        if (directions >> upward & 1)
            r->cut_until[upward] = until;
}

static void strike(storm *s, double now)
{
    covey_error error;
    size_t index = covey_random_below(&s->random, (uint32_t)s->count);
    robot *r = &s->robots[index];
    uint32_t fault = covey_random_below(&s->random, 6);
    if (fault < 2) {
        ck_assert_ok(covey_team_restart_host(s->team, up_to(s, 1.5 * s->mission.lease), &error));
        s->restarts++;
    } else if (fault == 2 && !r->has_left) {
        ck_assert_ok(covey_team_restart_robot(s->team, index, up_to(s, 1.5 * s->mission.lease), &error));
        r->forgot |= !r->spool[0];
    } else if (fault == 3) {
        for (size_t i = 0; i < s->count; i++)
            partition(s, &s->robots[i], now);
    } else {
        partition(s, r, now);
    }
    s->next_fault = now + up_to(s, s->fault_interval);
}

/* By true poses, as they change, which the referee learns only late. */
static void check_move(storm *s, robot *r, covey_pose pose)
{
    covey_vec3 from = covey_pose_position(r->placed ? r->pose : pose), to = covey_pose_position(pose);
    require(s, covey_vec3_distance(from, to) <= STEP + TOLERANCE);
    require(s, covey_map_clear(s->stage.world.map, from, to, s->mission.plan.radius - TOLERANCE));
    for (const robot *other = s->robots; other < s->robots + s->count; other++)
        require(s, other == r || !other->placed || s->mission.cut_off != COVEY_CUT_OFF_HOLD ||
                       covey_segment_point_distance(from, to, covey_pose_position(other->pose)) >=
                           s->mission.plan.separation - TOLERANCE);
    r->pose = pose;
    r->placed = true;
}

static bool watch(storm *s)
{
    bool running = false;
    for (size_t i = 0; i < s->count; i++) {
        robot *r = &s->robots[i];
        covey_bot *bot = covey_team_bot(s->team, i);
        covey_agent_state state = covey_agent_get_state(covey_bot_agent(bot));
        require(s, !state.failure[0]);
        running |= !state.over;
        if (state.joined && (!r->placed || covey_pose_distance(r->pose, covey_bot_pose(bot)) > 0))
            check_move(s, r, covey_bot_pose(bot));
    }
    return running;
}

static void weather(storm *s)
{
    while (watch(s)) {
        double now = covey_team_now(s->team);
        require(s, now < LONGEST_MISSION);
        if (covey_team_outcome(s->team)[0]) /* a robot waits only three leases for its last delta */
            s->calm_at = fmin(s->calm_at, now + s->mission.lease / 2);
        if (now >= s->next_fault && now < s->calm_at)
            strike(s, now);
        require(s, covey_team_linger(s->team));
    }
}

static covey_status check_stored(void *context, uint32_t id, const covey_message *message, covey_error *error)
{
    (void)error;
    storm *s = context;
    for (robot *r = s->robots; r < s->robots + s->count && message->kind == COVEY_OBSERVATION; r++) {
        if (r->id != id)
            continue;
        covey_vec3 place = message->observation.pose.position;
        require(s, message->observation.sequence == ++r->stored);
        require(s, r->stored > r->acknowledged || covey_vec3_distance(place, r->sent.items[r->stored]) == 0);
        /* Nor is one lost before it was ever sent. */
        require(s, r->stored == 1 || r->forgot || covey_vec3_distance(place, r->last_stored) <= STEP + TOLERANCE);
        r->last_stored = place;
    }
    return COVEY_OK;
}

static void check_store(storm *s, uint64_t digest)
{
    covey_error error;
    covey_store *store;
    ck_assert_ok(covey_journal_open(s->mission.store, &store, &error));
    ck_assert_ok(covey_journal_replay(store, check_stored, s, &error));
    covey_store_close(store);
    for (const robot *r = s->robots; r < s->robots + s->count; r++)
        require(s, r->stored >= r->acknowledged);
    covey_map *map;
    ck_assert_ok(covey_store_load_map(s->mission.store, &map, &error));
    require(s, covey_map_digest(map) == digest);
    covey_map_destroy(map);
}

/* Returns the map's digest. */
static uint64_t check_end(storm *s)
{
    const covey_atlas *atlas = covey_coordinator_atlas(covey_host_coordinator(covey_team_host(s->team)));
    const covey_map *map = covey_atlas_map(atlas);
    const char *outcome = covey_team_outcome(s->team);
    require(s, strcmp(outcome, "target") == 0 || strcmp(outcome, "explored") == 0);
    require(s, covey_team_figure(s->team, "coverage") > 0.9);
    require(s, s->mission.cut_off != COVEY_CUT_OFF_HOLD || covey_team_figure(s->team, "collisions") == 0);
    for (size_t i = 0; i < s->count; i++) {
        const robot *r = &s->robots[i];
        const covey_map *replica = covey_agent_map(covey_bot_agent(covey_team_bot(s->team, i)));
        require(s, !covey_atlas_waiting(atlas, r->id));
        require(s, !replica || r->replica.version == covey_map_version(map));
        require(s, !replica || covey_map_digest(replica) == covey_map_digest_blocks(map, r->replica.region));
    }
    return covey_map_digest(map);
}

static void tidy(storm *s)
{
    unlink(s->mission.store);
    for (robot *r = s->robots; r < s->robots + s->count; r++) {
        char *file = covey_format("%s/spool.db", r->spool);
        if (r->spool[0] && unlink(file) == 0)
            rmdir(r->spool);
        free(file);
        free(r->sent.items);
    }
    covey_stage_close(&s->stage);
}

/* Returns how often the coordinator was restarted. */
static int run_schedule(int seed, const char *folder)
{
    storm s = {seed, {covey_mix((uint64_t)seed)}};
    begin(&s, folder);
    weather(&s);
    uint64_t digest = check_end(&s);
    covey_team_destroy(s.team);
    check_store(&s, digest);
    tidy(&s);
    return s.restarts;
}

static int setting(const char *name, int usual)
{
    const char *text = getenv(name);
    return text ? (int)strtol(text, NULL, 10) : usual;
}

START_TEST(schedules_end_with_no_collision_nothing_lost_and_equal_replicas)
{
    char memory[] = "/dev/shm/covey-test-XXXXXX"; /* where waiting for the disk costs nothing */
    const char *folder = mkdtemp(memory) ? memory : ".";
    int first = setting("COVEY_FIRST_SCHEDULE", 0), count = setting("COVEY_SCHEDULES", QUICK_SCHEDULES), restarts = 0;
    for (int seed = first; seed < first + count; seed++)
        restarts += run_schedule(seed, folder);
    rmdir(memory);
    printf("%d schedules, with %d restarts of the coordinator\n", count, restarts);
    ck_assert(count < QUICK_SCHEDULES || restarts > count);
}
END_TEST

COVEY_TESTS(schedules_end_with_no_collision_nothing_lost_and_equal_replicas)
