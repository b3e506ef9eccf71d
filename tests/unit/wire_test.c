#include "support/check.h"
#include "wire/glance.h"
#include "wire/socket.h"

static const covey_pose poses[] = {{1, 2, 3, 0.5}, {-4, 5, -6, -1}};
static const covey_action path = {poses, 2};
static const covey_transform place = {{7, 8, 9}, {0.5, 0.5, -0.5, 0.5}};
static const covey_sensor_spec sensor = {
    COVEY_CAMERA, COVEY_THERMAL, 4, 3, 1, 0.75, 0.1, 5, {{1, 0, 0}, {0.5, 0.5, -0.5, 0.5}}};
static const covey_setting setting = {"discount", "0.5"};
static const covey_region region = {{{0, 1, -INFINITY}, {2, 3, INFINITY}}, 2.5};
static const covey_span span = {{-1, -2, -3}, {4, 5, 6}};
static const covey_frame grid = {0.25, {1, 2, 3}, 0.5, false, {{-1, -2, -3}, {4, 5, 6}}};
static const double numbers[COVEY_COVARIANCE_SIZE] = {1.5, 2.5};
static const float floats[] = {1, NAN, INFINITY, 4, 5, 6};

static covey_error error;
static covey_arena arena;

static covey_status decode(const void *bytes, size_t size, covey_message *message)
{
    covey_arena_release(&arena);
    return covey_message_decode(bytes, size, &arena, message, &error);
}

/* The result is valid until the next call. No shortened form of the bytes may pass for the message. */
static covey_message trip(covey_message sent)
{
    covey_buffer bytes = {0}, again = {0};
    covey_message got;
    sent.session = 0x1234567890abcdef;
    ck_assert_ok(covey_message_encode(&sent, &bytes, &error));
    for (size_t size = 0; size < bytes.size; size++)
        ck_assert(decode(bytes.data, size, &got) != COVEY_OK || got.kind != sent.kind || got.session != sent.session);
    ck_assert_ok(decode(bytes.data, bytes.size, &got));
    ck_assert(got.kind == sent.kind && got.session == sent.session);
    ck_assert_ok(covey_message_encode(&got, &again, &error));
    ck_assert(again.size == bytes.size && memcmp(again.data, bytes.data, bytes.size) == 0);
    covey_glance glance = covey_message_glance(bytes.data, bytes.size);
    ck_assert(glance.kind == sent.kind && glance.has_session);
    covey_buffer_release(&bytes);
    covey_buffer_release(&again);
    return got;
}

#define TRIP(kind, member, ...) trip((covey_message){kind, .member = {__VA_ARGS__}}).member
#define SAME(a, b) (memcmp(&(a), &(b), sizeof(b)) == 0) /* NOLINT(bugprone-suspicious-memory-comparison): unpadded */
#define HOLDS(list, item) ((list).count == 1 && SAME(*(list).items, item))

static bool is_path(covey_action action)
{
    return action.count == 2 && SAME(*action.poses, poses);
}

static bool has_path(covey_action_list list)
{
    return list.count == 1 && is_path(*list.items);
}

static bool is(const char *a, const char *b)
{
    return strcmp(a, b) == 0;
}

START_TEST(session_messages_survive)
{
    covey_hello h = TRIP(COVEY_HELLO, hello, "späher", 2, {&sensor, 1}, 0.3, 4, grid, true);
    ck_assert(is(h.name, "späher") && h.instance == 2 && HOLDS(h.sensors, sensor) && h.radius == 0.3);
    ck_assert(h.stride == 4 && covey_frame_equal(&h.grid, &grid) && h.start_unknown);
    covey_welcome w = TRIP(COVEY_WELCOME, welcome, 1, 2, "a", 3, 4, grid, {&setting, 1}, 5, 6);
    ck_assert(w.session == 1 && w.robot == 2 && is(w.name, "a") && w.mission == 3 && w.acknowledged == 4);
    ck_assert(covey_frame_equal(&w.grid, &grid) && w.lease == 5 && w.free_radius == 6 && w.settings.count == 1);
    ck_assert(is(w.settings.items->name, "discount") && is(w.settings.items->value, "0.5"));
    covey_refusal r = TRIP(COVEY_REFUSAL, refusal, COVEY_REFUSED_LATE, "why", 7);
    ck_assert(r.code == COVEY_REFUSED_LATE && is(r.reason, "why") && r.request == 7);
    covey_heartbeat b = TRIP(COVEY_HEARTBEAT, heartbeat, -1, 2, 3);
    ck_assert(b.clock == -1 && b.round_trip == 2 && b.awaited == 3);
    covey_leave l = TRIP(COVEY_LEAVE, leave, true, {1, span, UINT64_MAX});
    ck_assert(l.removed && l.replica.version == 1 && SAME(l.replica.region, span) && l.replica.digest == UINT64_MAX);
    covey_finish f = TRIP(COVEY_FINISH, finish, "home", 9);
    ck_assert(is(f.outcome, "home") && f.map_version == 9);
}
END_TEST

START_TEST(round_messages_survive)
{
    covey_capsule teammate = {{1, 2, 3}, {4, 5, 6}, 7};
    covey_round r = TRIP(COVEY_ROUND, round, 1, 2, 3, 4, poses[0], place, {&(covey_round_decision){5, 0, path}, 1},
                         {&(covey_sensor_list){&sensor, 1}, 1},
                         {.route = path, .goal = poses[1], .beyond = 6, .width = 7, .reward = 8}, {&teammate, 1},
                         {&region.box, 1}, {&region, 1}, true, {&teammate.to, 1});
    ck_assert(HOLDS(r.neighbours, teammate.to));
    ck_assert(r.epoch == 1 && r.round == 2 && r.budget == 3 && r.map_version == 4 && r.propose);
    ck_assert(SAME(r.pose, poses[0]) && SAME(r.correction, place) && HOLDS(r.rigs.items[0], sensor));
    ck_assert(r.decisions.count == 1 && r.decisions.items->robot == 5 && is_path(r.decisions.items->action));
    ck_assert(is_path(r.guidance.route) && SAME(r.guidance.goal, poses[1]));
    ck_assert(r.guidance.beyond == 6 && r.guidance.width == 7 && r.guidance.reward == 8);
    ck_assert(HOLDS(r.teammates, teammate) && HOLDS(r.zones, region.box) && HOLDS(r.regions, region));
    covey_submit s = TRIP(COVEY_SUBMIT, submit, 1, 2, {&path, 1}, true, true);
    ck_assert(s.epoch == 1 && s.request == 2 && has_path(s.candidates) && s.propose && s.commit_best);
    uint32_t steps = 3;
    covey_gains g = TRIP(COVEY_GAINS, gains, 1, {numbers, 1}, {numbers + 1, 1}, {&steps, 1}, {&path, 1});
    ck_assert(g.request == 1 && HOLDS(g.gains, numbers[0]) && HOLDS(g.rewards, numbers[1]));
    ck_assert(HOLDS(g.steps, steps) && has_path(g.candidates));
    covey_commit c = TRIP(COVEY_COMMIT, commit, 1, 2);
    ck_assert(c.epoch == 1 && c.candidate == 2);
    covey_grant t = TRIP(COVEY_GRANT, grant, 1, {poses + 1, 1}, path, 2);
    ck_assert(t.epoch == 1 && t.path.count == 1 && SAME(*t.path.poses, poses[1]) && is_path(t.decision) &&
              t.expires == 2);
}
END_TEST

START_TEST(bulk_messages_survive)
{
    covey_number_list covariance = {numbers, COVEY_COVARIANCE_SIZE};
    covey_reading reading = {3, {.ranges = floats, .range_count = 6, .points = floats, .point_count = 2}, {floats, 1}};
    covey_observation o = TRIP(COVEY_OBSERVATION, observation, 1, place, covariance, {&reading, 1}, 0.5, 2, true,
                               {&(covey_observed_link){"b", 4, place, covariance}, 1}, true, place);
    ck_assert(o.sequence == 1 && SAME(o.pose, place) && SAME(*o.covariance.items, numbers) && o.free_radius == 0.5);
    ck_assert(o.done == 2 && o.failed && o.has_truth && SAME(o.truth, place));
    const covey_reading *r = o.readings.items;
    ck_assert(r->sensor == 3 && r->scan.range_count == 6 && r->scan.point_count == 2);
    ck_assert(SAME(*r->scan.ranges, floats) && SAME(*r->scan.points, floats) && HOLDS(r->temperatures, floats[0]));
    const covey_observed_link *l = o.links.items;
    ck_assert(is(l->robot, "b") && l->sequence == 4 && SAME(l->measured, place) && SAME(*l->covariance.items, numbers));
    ck_assert(TRIP(COVEY_ACK, ack, 5).sequence == 5);
    covey_map_request q = TRIP(COVEY_MAP_REQUEST, map_request, {1, COVEY_EMPTY_SPAN}, 2, 3, span);
    ck_assert(q.have.version == 1 && covey_span_empty(q.have.region) && q.radius == 2 && q.cursor == 3 &&
              SAME(q.region, span));
    const uint8_t bytes[] = {0, 255};
    covey_map_delta d = TRIP(COVEY_MAP_DELTA, map_delta, 1, 2, 3, 4, span, 5, {bytes, 1}, {bytes + 1, 1});
    ck_assert(d.since == 1 && d.cursor == 2 && d.next == 3 && d.version == 4 && d.digest == 5);
    ck_assert(SAME(d.region, span) && HOLDS(d.shapes, bytes[0]) && HOLDS(d.values, bytes[1]));
}
END_TEST

START_TEST(tool_messages_survive)
{
    covey_gain_query g = TRIP(COVEY_GAIN_QUERY, gain_query, 1, {&sensor, 1}, {&setting, 1}, {&path, 1}, {&path, 1});
    ck_assert(g.request == 1 && HOLDS(g.sensors, sensor) && g.settings.count == 1 && has_path(g.given) &&
              has_path(g.actions));
    covey_status_query q = TRIP(COVEY_STATUS_QUERY, status_query, 1, true, true, true, "a");
    ck_assert(q.request == 1 && q.robots && q.plans && q.graph && is(q.select, "a"));
    covey_order o = TRIP(COVEY_ORDER, order, 1, COVEY_PRIORITISE, region);
    ck_assert(o.request == 1 && o.verb == COVEY_PRIORITISE && SAME(o.region, region));
    covey_robot_report robot = {1, "a", "idle", path,         2,    INFINITY, 3,    4,          5,
                                6, 7,   8,      {&sensor, 1}, path, 9,        path, {&path, 1}, {numbers, 1}};
    covey_report s = TRIP(COVEY_REPORT, report, 1, 2, "paused", "home", 3, grid, 4, 5, 6, 7, 8,
                          {&(covey_figure){"bound", 9}, 1}, {&robot, 1}, {&region.box, 1}, {&region, 1}, {floats, 6},
                          {&(covey_hot_spot_report){{1, 2, 3}, 4, 5, 6, 7, "a"}, 1});
    ck_assert(s.request == 1 && s.mission == 2 && is(s.state, "paused") && is(s.outcome, "home") && s.epoch == 3);
    ck_assert(s.map_version == 4 && s.map_digest == 5 && s.free == 6 && s.occupied == 7 && s.live == 8);
    ck_assert(covey_frame_equal(&s.grid, &grid) && covey_report_figure(&s, "bound") == 9 &&
              SAME(*s.closures.items, floats));
    ck_assert(HOLDS(s.zones, region.box) && HOLDS(s.regions, region));
    const covey_robot_report *r = s.robots.items;
    ck_assert(r->id == 1 && is(r->name, "a") && is(r->state, "idle") && r->round == 2 && isinf(r->silence));
    ck_assert(r->round_trip == 3 && r->turns == 4 && r->missed == 5 && r->bytes_up == 6 && r->bytes_down == 7);
    ck_assert(r->observations == 8 && r->granted == 9 && HOLDS(r->sensors, sensor) && HOLDS(r->gains, numbers[0]));
    ck_assert(is_path(r->pose) && is_path(r->decision) && is_path(r->goal) && has_path(r->candidates));
    const covey_hot_spot_report *h = s.hot_spots.items;
    ck_assert(h->position.z == 3 && h->size == 4 && h->temperature == 5 && h->deviation == 6 && h->epoch == 7 &&
              is(h->robot, "a"));
}
END_TEST

static void *repeat(const void *item, size_t size, size_t count)
{
    char *items = covey_arena_alloc(&arena, count, size);
    for (size_t i = 0; i < count; i++)
        memcpy(items + i * size, item, size);
    return items;
}

#define REPEAT(item, count) repeat(&(item), sizeof(item), count)

/* A message with `*count` at the limit must cross the wire, and with one more must be refused. */
static void check_limit(const covey_message *message, size_t *count, size_t most, const char *words)
{
    *count = most + 1;
    ck_assert_rejected(covey_message_check(message, &error), words);
    *count = most;
    covey_buffer bytes = {0};
    covey_arena own = {0};
    ck_assert_ok(covey_message_encode(message, &bytes, &error));
    ck_assert_ok(covey_message_decode(bytes.data, bytes.size, &own, &(covey_message){0}, &error));
    covey_arena_release(&own);
    covey_buffer_release(&bytes);
    *count = 1;
}

#define CHECK_LIST(message, list, item, most, words)                                                                   \
    ((message).list.items = REPEAT(item, (most) + 1), check_limit(&(message), &(message).list.count, most, words))

START_TEST(counts_stop_at_their_limits)
{
    covey_message submit = {COVEY_SUBMIT}, query = {COVEY_GAIN_QUERY}, round = {COVEY_ROUND},
                  seen = {COVEY_OBSERVATION};
    covey_action longest = {REPEAT(poses[0], COVEY_MOST_POSES + 1), COVEY_MOST_POSES};
    CHECK_LIST(submit, submit.candidates, path, COVEY_MOST_CANDIDATES, "257 candidates");
    CHECK_LIST(submit, submit.candidates, longest, COVEY_MOST_POSES_IN_ALL / COVEY_MOST_POSES, "the most is 4096");
    submit.submit.candidates.items = &longest;
    check_limit(&submit, &longest.count, COVEY_MOST_POSES, "candidates[0]: 257 poses");
    CHECK_LIST(query, gain_query.sensors, sensor, COVEY_MOST_SENSORS, "5 sensors");
    CHECK_LIST(query, gain_query.settings, setting, COVEY_MOST_SETTINGS, "257 settings");
    CHECK_LIST(round, round.zones, region.box, COVEY_MOST_ZONES, "257 zones");
    CHECK_LIST(round, round.regions, region, COVEY_MOST_REGIONS, "257 regions");
    CHECK_LIST(seen, observation.links, (covey_observed_link){"b"}, COVEY_MOST_LINKS, "65 links");
    covey_reading reading = {.scan.ranges = REPEAT(floats[0], COVEY_MOST_RAYS + 1)};
    CHECK_LIST(seen, observation.readings, reading, COVEY_MOST_SENSORS, "5 scans");
    seen.observation.readings.items = &reading;
    check_limit(&seen, &reading.scan.range_count, COVEY_MOST_RAYS, "131072 readings");
    covey_message report = {COVEY_REPORT};
    covey_robot_report robot = {1, "robot-1", "moving", {poses, 1}, 2, 0.1, 0.1, 4, 5, 6, 7, 8};
    CHECK_LIST(report, report.robots, robot, COVEY_MOST_ROBOTS, "4097 robots");
    covey_arena_release(&arena);
}
END_TEST

#define REFUSED(words, kind, member, ...)                                                                              \
    ck_assert_rejected(covey_message_check(&(covey_message){kind, .member = {__VA_ARGS__}}, &error), words)

START_TEST(absurd_values_are_refused)
{
    const double absurd[] = {NAN, INFINITY, -INFINITY, 1.01 * COVEY_FARTHEST};
    for (const double *x = absurd; x < absurd + COVEY_COUNT(absurd); x++) {
        REFUSED("pose's y", COVEY_OBSERVATION, observation, .pose.position.y = *x);
        REFUSED("quaternion", COVEY_OBSERVATION, observation, .pose.rotation.w = *x);
        REFUSED("free_radius", COVEY_OBSERVATION, observation, .free_radius = *x);
        REFUSED("finite", COVEY_GRANT, grant, .path = {&(covey_pose){.yaw = *x}, 1});
        REFUSED("radius", COVEY_HELLO, hello, "a", 1, {&sensor, 1}, *x);
        REFUSED("radius", COVEY_MAP_REQUEST, map_request, .radius = *x);
        REFUSED("box", COVEY_ORDER, order, 0, COVEY_KEEP_OUT, {{{0, 0, 0}, {*x, 1, 1}}});
        REFUSED("weight", COVEY_ORDER, order, 0, COVEY_PRIORITISE, {region.box, *x});
        covey_sensor_spec far = sensor;
        far.range = *x;
        REFUSED("range", COVEY_HELLO, hello, "a", 1, {&far, 1});
    }
    char name[COVEY_MOST_NAME_BYTES + 2] = "";
    REFUSED("longer than 64", COVEY_HELLO, hello, memset(name, 'x', sizeof name - 1), 1, {&sensor, 1});
    REFUSED("UTF-8", COVEY_HELLO, hello, "\xff", 1, {&sensor, 1});
    REFUSED("instance", COVEY_HELLO, hello, "a", 0, {&sensor, 1});
    REFUSED("needs a sensor", COVEY_HELLO, hello, "a", 1);
    REFUSED("stride", COVEY_HELLO, hello, "a", 1, {&sensor, 1}, 0, COVEY_MOST_STRIDE + 1);
    REFUSED("6 x 6", COVEY_OBSERVATION, observation, .covariance = {numbers, 9});
    REFUSED("rig", COVEY_ROUND, round, .decisions = {&(covey_round_decision){0}, 1});
    REFUSED("unknown", COVEY_ORDER, order, 0, (covey_verb)99);
}
END_TEST

START_TEST(bytes_are_decoded_under_bounded_memory)
{
    covey_message message;
    uint8_t *bytes = covey_alloc(COVEY_MOST_MESSAGE_BYTES + 1, 1);
    ck_assert_rejected(decode(bytes, COVEY_MOST_MESSAGE_BYTES + 1, &message), "the most is 4194304");
    REFUSED("the most is 4194304", COVEY_MAP_DELTA, map_delta, .values = {bytes, COVEY_MOST_MESSAGE_BYTES});
    ck_assert_rejected(decode("\x08\x02", 2, &message), "version 2");
    ck_assert_uint_eq(message.version, 2);
    /* A Submit of 2 MiB that is all empty candidates, of two bytes each. */
    const uint8_t head[] = {0x08, 0x01, 0x52, 0x80, 0x80, 0x80, 0x01};
    size_t size = sizeof head + (2 << 20);
    memcpy(bytes, head, sizeof head);
    for (size_t at = sizeof head; at < size; at += 2)
        bytes[at] = 0x1a;
    ck_assert_rejected(decode(bytes, size, &message), "too much memory");
    ck_assert_uint_le(arena.used, 32 << 20);
    free(bytes);
    ck_assert_ok(decode("\x08\x01\xa2\x06\x00", 5, &message)); /* a kind from a later release */
    ck_assert_int_eq(message.kind, COVEY_NO_MESSAGE);
}
END_TEST

START_TEST(only_this_machine_is_local)
{
    const char *const addresses[] = {":1",  "127.9.9.9", "[::1]:5", "ipc://x",        /* and then */ "0.0.0.0",
                                     "*:1", "[::]:1",    "eth0",    "127.example.org"};
    for (size_t i = 0; i < COVEY_COUNT(addresses); i++) {
        char *endpoint;
        ck_assert_ok(covey_endpoint_parse(addresses[i], &endpoint, &error));
        ck_assert_msg(covey_endpoint_is_local(endpoint) == (i < 4), "%s", endpoint);
        free(endpoint);
    }
}
END_TEST

COVEY_TESTS(session_messages_survive, round_messages_survive, bulk_messages_survive, tool_messages_survive,
            counts_stop_at_their_limits, absurd_values_are_refused, bytes_are_decoded_under_bounded_memory,
            only_this_machine_is_local)
