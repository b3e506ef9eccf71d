/* Messages for a live coordinator, which one robot has joined. The first byte chooses the mission. Each message then
 * has a byte of flags and two of length. */
#include <string.h>

#include "fuzz/fuzz.h"
#include "host/host.h"
#include "wire/glance.h"

enum {
    PLANAR = 1,
    REAL_TIME = 2,
    SLAM = 4,
};

enum {
    IN_SESSION = 1,
    FROM_STRANGER = 2,
    SECONDS_SHIFT = 4,
    HEADER = 3,
    MOST_MESSAGES = 32,
};

typedef struct {
    covey_host *host;
    double now;
    uint64_t session;
} trial;

static void check_answer(void *context, covey_peer peer, covey_buffer bytes)
{
    covey_arena arena = {0};
    covey_message message;
    assert(peer.size && covey_message_decode(bytes.data, bytes.size, &arena, &message, NULL) == COVEY_OK);
    if (message.kind == COVEY_WELCOME)
        ((trial *)context)->session = message.welcome.session;
    covey_arena_release(&arena);
    covey_buffer_release(&bytes);
}

static void check_glance(const covey_buffer *bytes)
{
    covey_glance glance = covey_message_glance(bytes->data, bytes->size);
    covey_arena arena = {0};
    covey_message message;
    if (glance.kind && covey_message_decode(bytes->data, bytes->size, &arena, &message, NULL) == COVEY_OK)
        assert(glance.kind == message.kind && glance.has_session == (message.session != 0));
    covey_arena_release(&arena);
}

static void deliver(trial *t, uint8_t flags, covey_buffer *bytes)
{
    if (flags & IN_SESSION) { /* the last value of a field is the one that counts */
        covey_buffer_append(bytes, "\x11", 1);
        covey_buffer_append(bytes, &t->session, sizeof t->session);
    }
    check_glance(bytes);
    t->now += 0.01 + (flags >> SECONDS_SHIFT);
    covey_host_receive(t->host, t->now, &(covey_sender){{1, {flags & FROM_STRANGER}}, .size = bytes->size},
                       bytes->data);
    double wake;
    assert(covey_host_advance(t->host, t->now, check_answer, t, &wake, NULL) == COVEY_OK);
    covey_buffer_release(bytes);
}

static trial begin(uint8_t choice)
{
    covey_mission mission;
    covey_mission_init(&mission, COVEY_PRESET_DEFAULT, COVEY_PLANNER_RSP);
    mission.threads = 1;
    mission.map_memory = 16;
    mission.plan.samples = 4;
    mission.clock = choice & REAL_TIME ? COVEY_REAL_TIME : COVEY_LOCKSTEP;
    mission.slam = choice & SLAM;
    trial t = {.now = 1};
    assert(covey_host_create(&mission, 1, &t.host, NULL) == COVEY_OK);
    covey_sensor_spec sensor = {COVEY_LIDAR, COVEY_RANGE, 8, choice & PLANAR ? 1 : 2, 3, 0.5, 0, 1, COVEY_IDENTITY};
    covey_buffer hello = {0};
    assert(covey_message_encode(&(covey_message){COVEY_HELLO, .hello = {"first", 1, {&sensor, 1}}}, &hello, NULL) ==
           COVEY_OK);
    deliver(&t, 0, &hello);
    assert(t.session);
    return t;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    if (!size)
        return 0;
    trial t = begin(bytes[0]);
    for (size_t at = 1, count = 0; at + HEADER <= size && count < MOST_MESSAGES; count++) {
        size_t length = COVEY_MIN((size_t)(bytes[at + 1] | bytes[at + 2] << 8), size - at - HEADER);
        covey_buffer message = {0};
        covey_buffer_append(&message, bytes + at + HEADER, length);
        deliver(&t, bytes[at], &message);
        at += HEADER + length;
    }
    covey_host_destroy(t.host);
    return 0;
}
