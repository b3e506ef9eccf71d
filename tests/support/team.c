#include "support/team.h"

#include "base/heap.h"
#include "base/text.h"

enum {
    MOST_WORDS = 128
};

typedef struct {
    covey_team *team;
    size_t index;
    covey_bot *bot;
    double wake;
} member;

typedef struct {
    size_t robot;
    bool upward, bulk;
    covey_buffer bytes;
} packet;

struct covey_team {
    covey_host *host;
    covey_swarm *swarm;
    COVEY_ARRAY(member *) members;
    covey_network *network;
    void *network_context;
    double now, wake;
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
        packet copy = {p.robot, p.upward, p.bulk};
        covey_buffer_append(&copy.bytes, p.bytes.data, p.bytes.size);
        covey_heap_push(&team->flights, team->now + delays[i], (uint32_t)team->packets.count);
        COVEY_PUSH(team->packets, copy);
    }
    covey_buffer_release(&p.bytes);
}

static void send_up(void *context, const covey_message *message)
{
    member *m = context;
    packet p = {m->index, true, covey_message_is_bulk(message)};
    if (covey_message_encode(message, &p.bytes, NULL) == COVEY_OK)
        launch(m->team, p);
}

static void send_down(void *context, covey_peer peer, covey_buffer bytes)
{
    launch(context, (packet){(size_t)peer.bytes[0] << 8 | peer.bytes[1], false, peer.bytes[2], bytes});
}

covey_status covey_team_add_robot(covey_team *team, covey_agent_kind kind, covey_error *error)
{
    member *m = covey_alloc(1, sizeof *m);
    *m = (member){team, team->members.count, .wake = team->now};
    COVEY_PUSH(team->members, m);
    return covey_bot_create(team->swarm, &(covey_bot_settings){NULL, m->index + 1, kind}, (covey_radio){m, send_up},
                            &m->bot, error);
}

static covey_status start(covey_team *team, const covey_mission *mission, covey_agent_kind kind, covey_error *error)
{
    COVEY_TRY(covey_host_create(mission, 1, &team->host, error));
    COVEY_TRY(covey_swarm_create(mission, &team->swarm, error));
    for (int i = 0; i < mission->robots; i++)
        COVEY_TRY(covey_team_add_robot(team, kind, error));
    return COVEY_OK;
}

covey_status covey_team_create(const covey_mission *mission, covey_agent_kind kind, covey_team **out,
                               covey_error *error)
{
    covey_team *team = covey_alloc(1, sizeof *team);
    team->now = 1;
    covey_status status = start(team, mission, kind, error);
    if (status != COVEY_OK)
        covey_team_destroy(team);
    *out = status == COVEY_OK ? team : NULL;
    return status;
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

static void deliver(covey_team *team, packet p)
{
    if (p.upward) {
        covey_sender sender = {{3, {(uint8_t)(p.robot >> 8), (uint8_t)p.robot, p.bulk}}, .size = p.bytes.size};
        covey_host_receive(team->host, team->now, &sender, p.bytes.data);
        team->wake = team->now;
    } else {
        member *m = team->members.items[p.robot];
        covey_arena arena = {0};
        covey_message message;
        if (covey_message_decode(p.bytes.data, p.bytes.size, &arena, &message, NULL) == COVEY_OK)
            covey_bot_receive(m->bot, team->now, &message);
        covey_arena_release(&arena);
        m->wake = team->now;
    }
    covey_buffer_release(&p.bytes);
}

bool covey_team_step(covey_team *team)
{
    double next = team->flights.count ? fmin(team->wake, team->flights.items[0].cost) : team->wake;
    COVEY_EACH (m, team->members)
        next = COVEY_MIN(next, (*m)->wake);
    if (isinf(next) || covey_coordinator_done(covey_host_coordinator(team->host)))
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
    if (team->wake <= team->now &&
        covey_host_advance(team->host, team->now, send_down, team, &team->wake, &error) != COVEY_OK)
        return false;
    COVEY_EACH (m, team->members)
        if ((*m)->wake <= team->now)
            (*m)->wake = covey_bot_advance((*m)->bot, team->now);
    return true;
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
