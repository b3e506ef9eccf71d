#include "support/team.h"

#include "base/heap.h"
#include "base/random.h"
#include "base/text.h"

enum {
    MOST_WORDS = 128
};

typedef struct {
    covey_team *team;
    size_t index;
    covey_bot *bot;
    covey_bot_settings settings;
    double skew, starts, wake;
    uint8_t restarts;
} member;

typedef struct {
    size_t robot;
    bool upward, bulk;
    uint8_t restarts;   /* of the robot, when it made the connection */
    covey_buffer bytes; /* none if it has been lost */
} packet;

struct covey_team {
    covey_mission mission;
    uint64_t nonce;
    covey_host *host;
    covey_swarm *swarm;
    COVEY_ARRAY(member *) members;
    covey_network *network;
    void *network_context;
    covey_tap *tap;
    void *tap_context;
    double now, starts, wake;
    COVEY_ARRAY(packet) packets; /* by their number in `flights` */
    covey_heap flights;
};

covey_status covey_team_mission(const char *flags, covey_mission *mission, covey_error *error)
{
    static const covey_usage usage = {"team", "[MISSION.yaml]", "", "", 0, 1};
    char *copy = covey_strdup(flags), *cursor = copy, *words[MOST_WORDS] = {"team"};
    int count = 1;
    while (count < MOST_WORDS && (words[count] = covey_text_word(&cursor, " ")))
        count++;
    covey_arguments arguments;
    covey_status status =
        covey_mission_configure(mission, &usage, (covey_option_group[]){{0}}, count, words, &arguments, error);
    mission->quorum = mission->robots;
    free(copy);
    return status;
}

static void launch(covey_team *team, packet p)
{
    double delays[2] = {0};
    size_t copies = team->network ? team->network(team->network_context, team->now, p.robot, p.upward, delays) : 1;
    for (size_t i = 0; i < copies; i++) {
        packet copy = {p.robot, p.upward, p.bulk, p.restarts};
        covey_buffer_append(&copy.bytes, p.bytes.data, p.bytes.size);
        covey_heap_push(&team->flights, team->now + delays[i], (uint32_t)team->packets.count);
        COVEY_PUSH(team->packets, copy);
    }
    covey_buffer_release(&p.bytes);
}

static void send_up(void *context, const covey_message *message)
{
    member *m = context;
    packet p = {m->index, true, covey_message_is_bulk(message), m->restarts};
    if (m->team->tap)
        m->team->tap(m->team->tap_context, m->index, true, message);
    if (covey_message_encode(message, &p.bytes, NULL) == COVEY_OK)
        launch(m->team, p);
}

static void send_down(void *context, covey_peer peer, covey_buffer bytes)
{
    launch(context, (packet){(size_t)peer.bytes[0] << 8 | peer.bytes[1], false, peer.bytes[2], peer.bytes[3], bytes});
}

covey_status covey_team_add(covey_team *team, const covey_bot_settings *settings, double skew, covey_error *error)
{
    member *m = covey_alloc(1, sizeof *m);
    *m = (member){team, team->members.count, .settings = *settings, .skew = skew, .wake = team->now};
    COVEY_PUSH(team->members, m);
    return covey_bot_create(team->swarm, settings, (covey_radio){m, send_up}, &m->bot, error);
}

covey_status covey_team_add_robot(covey_team *team, covey_agent_kind kind, covey_error *error)
{
    return covey_team_add(team, &(covey_bot_settings){NULL, team->members.count + 1, kind}, 0, error);
}

static covey_status keep_or_destroy(covey_status status, covey_team **team)
{
    if (status != COVEY_OK) {
        covey_team_destroy(*team);
        *team = NULL;
    }
    return status;
}

covey_status covey_team_open(const covey_mission *mission, covey_team **out, covey_error *error)
{
    covey_team *team = *out = covey_alloc(1, sizeof *team);
    team->mission = *mission;
    team->now = 1;
    covey_status status = covey_host_create(mission, ++team->nonce, &team->host, error);
    return keep_or_destroy(status == COVEY_OK ? covey_swarm_create(mission, &team->swarm, error) : status, out);
}

covey_status covey_team_create(const covey_mission *mission, covey_agent_kind kind, covey_team **team,
                               covey_error *error)
{
    covey_status status = covey_team_open(mission, team, error);
    for (int i = 0; i < mission->robots && status == COVEY_OK; i++)
        status = covey_team_add_robot(*team, kind, error);
    return keep_or_destroy(status, team);
}

void covey_team_destroy(covey_team *team)
{
    if (!team)
        return;
    COVEY_EACH (m, team->members) {
        covey_bot_destroy((*m)->bot);
        free(*m);
    }
    COVEY_EACH (p, team->packets)
        covey_buffer_release(&p->bytes);
    covey_swarm_destroy(team->swarm);
    covey_host_destroy(team->host);
    free(team->members.items);
    free(team->packets.items);
    free(team->flights.items);
    free(team);
}

void covey_team_set_network(covey_team *team, covey_network *network, void *context)
{
    team->network = network;
    team->network_context = context;
}

void covey_team_set_tap(covey_team *team, covey_tap *tap, void *context)
{
    team->tap = tap;
    team->tap_context = context;
}

covey_status covey_team_restart_host(covey_team *team, double pause, covey_error *error)
{
    COVEY_EACH (p, team->packets)
        covey_buffer_release(&p->bytes);
    covey_host_destroy(team->host);
    team->wake = team->starts = team->now + pause;
    return covey_host_create(&team->mission, ++team->nonce, &team->host, error);
}

covey_status covey_team_restart_robot(covey_team *team, size_t index, double pause, covey_error *error)
{
    member *m = team->members.items[index];
    COVEY_EACH (p, team->packets)
        if (p->robot == index)
            covey_buffer_release(&p->bytes);
    m->restarts++;
    m->settings.instance = covey_mix(m->settings.instance) | 1;
    m->wake = m->starts = team->now + pause;
    return covey_bot_restart(m->bot, &m->settings, error);
}

static double clock_of(const member *m)
{
    return m->team->now + m->skew;
}

static void deliver_down(covey_team *team, member *m, const packet *p)
{
    covey_arena arena = {0};
    covey_message message;
    if (covey_message_decode(p->bytes.data, p->bytes.size, &arena, &message, NULL) == COVEY_OK) {
        if (team->tap)
            team->tap(team->tap_context, m->index, false, &message);
        covey_bot_receive(m->bot, clock_of(m), &message);
    }
    covey_arena_release(&arena);
    m->wake = team->now;
}

static void deliver(covey_team *team, packet p)
{
    member *m = team->members.items[p.robot];
    bool alive = p.bytes.size && p.restarts == m->restarts && team->now >= (p.upward ? team->starts : m->starts);
    if (alive && p.upward) {
        covey_sender sender = {{4, {(uint8_t)(p.robot >> 8), (uint8_t)p.robot, p.bulk, p.restarts}},
                               .size = p.bytes.size};
        covey_host_receive(team->host, team->now, &sender, p.bytes.data);
        team->wake = team->now;
    } else if (alive) {
        deliver_down(team, m, &p);
    }
    covey_buffer_release(&p.bytes);
}

static void advance_member(member *m)
{
    double wanted = covey_bot_advance(m->bot, clock_of(m));
    m->wake = wanted - m->skew;
    if (m->wake + m->skew < wanted) /* by rounding */
        m->wake += 1e-9;
}

bool covey_team_linger(covey_team *team)
{
    double next = team->flights.count ? fmin(team->wake, team->flights.items[0].cost) : team->wake;
    COVEY_EACH (m, team->members)
        next = COVEY_MIN(next, (*m)->wake);
    if (isinf(next))
        return false;
    team->now = fmax(team->now, next);
    for (covey_heap_entry flight; team->flights.count && team->flights.items[0].cost <= team->now;) {
        covey_heap_pop(&team->flights, &flight);
        packet p = team->packets.items[flight.id];
        team->packets.items[flight.id].bytes = (covey_buffer){0};
        deliver(team, p);
    }
    if (!team->flights.count)
        team->packets.count = 0;
    covey_error error;
    if (team->wake <= team->now && team->now >= team->starts &&
        covey_host_advance(team->host, team->now, send_down, team, &team->wake, &error) != COVEY_OK)
        return false;
    team->wake = fmax(team->wake, team->starts);
    COVEY_EACH (m, team->members)
        if ((*m)->wake <= team->now)
            advance_member(*m);
    return true;
}

bool covey_team_step(covey_team *team)
{
    return !covey_coordinator_done(covey_host_coordinator(team->host)) && covey_team_linger(team);
}

bool covey_team_run(covey_team *team, double seconds)
{
    for (double end = team->now + seconds; team->now < end && covey_team_step(team);)
        ;
    return covey_coordinator_done(covey_host_coordinator(team->host));
}

void covey_team_run_steps(covey_team *team, int steps)
{
    while (covey_team_figure(team, "steps") < steps && covey_team_step(team))
        ;
}

void covey_team_order(covey_team *team, covey_order order)
{
    covey_coordinator_receive(covey_host_coordinator(team->host), team->now, &(covey_sender){0},
                              &(covey_message){COVEY_ORDER, .order = order});
    team->wake = team->now;
}

double covey_team_now(const covey_team *team)
{
    return team->now;
}

covey_host *covey_team_host(const covey_team *team)
{
    return team->host;
}

covey_bot *covey_team_bot(const covey_team *team, size_t index)
{
    return team->members.items[index]->bot;
}

double covey_team_figure(const covey_team *team, const char *name)
{
    covey_arena arena = {0};
    covey_report report =
        covey_coordinator_report(covey_host_coordinator(team->host), &(covey_status_query){0}, &arena);
    double value = covey_report_figure(&report, name);
    covey_arena_release(&arena);
    return value;
}

const char *covey_team_outcome(const covey_team *team)
{
    const char *outcome = covey_coordinator_outcome(covey_host_coordinator(team->host));
    return outcome ? outcome : "";
}

cJSON *covey_team_summary(const char *flags, covey_error *error)
{
    covey_mission mission;
    covey_team *team;
    if (covey_team_mission(flags, &mission, error) != COVEY_OK ||
        covey_team_create(&mission, COVEY_AGENT_SEARCHES, &team, error) != COVEY_OK)
        return NULL;
    covey_team_run(team, INFINITY);
    cJSON *summary = covey_host_save(team->host, error) == COVEY_OK
                         ? covey_results_summary(covey_host_coordinator(team->host))
                         : NULL;
    covey_team_destroy(team);
    return summary;
}
