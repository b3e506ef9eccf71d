/* covey agent: simulated robots that join a coordinator. */
#include <stdio.h>
#include <string.h>
#include <zmq.h>

#include "base/json.h"
#include "cli/command.h"
#include "robot/driver.h"
#include "swarm/swarm.h"

typedef struct {
    covey_connection_settings connection;
    int count;
    char name[COVEY_TEXT_SIZE];
    covey_agent_kind kind;
    double wait;
    bool quiet;
    char spool[COVEY_TEXT_SIZE];
} agent_settings;

static const char *const kinds[] = {"search", "candidates", "scans", NULL};

#define FIELD(name) offsetof(agent_settings, name)

static const covey_option options[] = {
    {"count", "N", "How many robots this process simulates", FIELD(count), COVEY_OPTION_INTEGER, 1, COVEY_MOST_ROBOTS},
    {"name", "NAME", "The robot's name; several are NAME/0, NAME/1 and so on", FIELD(name), COVEY_OPTION_TEXT},
    {"kind", "KIND", "Whether they search on board, bring simple candidates, or only send scans", FIELD(kind),
     COVEY_OPTION_CHOICE, .choices = kinds},
    {"wait", "S", "How long to try for a first answer; 0 for ever", FIELD(wait), COVEY_OPTION_NUMBER, 0, 1e6},
    {"spool", "DIR", "Keep observations here until they are acknowledged, so that they outlive this process",
     FIELD(spool), COVEY_OPTION_PATH},
    {"quiet", NULL, "Print nothing at the end", FIELD(quiet), COVEY_OPTION_SWITCH},
    {0},
};

typedef struct {
    struct crew *crew;
    covey_driver *driver;
    covey_bot *bot;
} member;

typedef struct crew {
    uv_loop_t loop;
    uv_signal_t signals[2];
    void *zmq_context;
    member *members;
    size_t count, running;
} crew;

static void radio_send(void *context, const covey_message *message)
{
    covey_driver_send(((member *)context)->driver, message);
}

static void radio_redial(void *context)
{
    covey_driver_redial(((member *)context)->driver);
}

static void receive(void *context, double now, const covey_message *message)
{
    covey_bot_receive(((member *)context)->bot, now, message);
}

static double advance(void *context, double now)
{
    return covey_bot_advance(((member *)context)->bot, now);
}

static void all_leave(crew *c)
{
    for (member *m = c->members; m < c->members + c->count; m++) {
        covey_agent_leave(covey_bot_agent(m->bot));
        covey_driver_wake(m->driver);
    }
}

static void on_ended(void *context)
{
    member *m = context;
    if (covey_agent_get_state(covey_bot_agent(m->bot)).failure[0])
        all_leave(m->crew);
    if (--m->crew->running == 0)
        uv_stop(&m->crew->loop);
}

static void on_signal(uv_signal_t *signal, int number)
{
    (void)number;
    all_leave(signal->data);
}

/* One robot's own folder in the spool, for the caller to free; NULL if there is no spool. */
static char *spool_of(const agent_settings *settings, size_t index)
{
    if (!settings->spool[0])
        return NULL;
    char *folder = covey_format("%s/%s-%zu", settings->spool, settings->name[0] ? settings->name : "robot", index);
    for (char *slash = folder + strlen(settings->spool) + 1; (slash = strchr(slash, '/'));)
        *slash = '_';
    return folder;
}

static covey_status add_member(crew *c, covey_swarm *swarm, const agent_settings *settings, covey_error *error)
{
    member *m = &c->members[c->count];
    m->crew = c;
    char *name = settings->count > 1 && settings->name[0] ? covey_format("%s/%zu", settings->name, c->count)
                                                          : covey_strdup(settings->name);
    char *spool = spool_of(settings, c->count);
    covey_bot_settings bot = {name, covey_nonce(), settings->kind, spool};
    c->count++;
    covey_status status = covey_bot_create(swarm, &bot, (covey_radio){m, radio_send, radio_redial}, &m->bot, error);
    free(name);
    free(spool);
    COVEY_TRY(status);
    COVEY_TRY(covey_driver_open(&c->loop, c->zmq_context, &settings->connection, &m->driver, error));
    covey_driver_start(m->driver, (covey_driven){m, receive, advance, covey_bot_agent(m->bot), on_ended},
                       settings->wait);
    c->running++;
    return COVEY_OK;
}

static covey_status conclude(const crew *c, const agent_settings *settings, bool json, covey_error *error)
{
    const char *outcome = "left";
    for (const member *m = c->members; m < c->members + c->count; m++) {
        covey_agent_state state = covey_agent_get_state(covey_bot_agent(m->bot));
        if (state.failure[0])
            return covey_fail(error, "%s", state.failure);
        outcome = state.outcome[0] ? state.outcome : outcome;
    }
    if (json) {
        cJSON *result = cJSON_CreateObject();
        cJSON_AddStringToObject(result, "outcome", outcome);
        cJSON_AddNumberToObject(result, "robots", (double)c->count);
        covey_json_print(result);
    } else if (!settings->quiet) {
        printf("%zu robot%s done: %s\n", c->count, c->count == 1 ? "" : "s", outcome);
    }
    error->message[0] = '\0';
    return strcmp(outcome, "stuck") == 0 ? COVEY_E_FAILED : COVEY_OK;
}

static void disband(crew *c)
{
    for (member *m = c->members; m < c->members + c->count; m++) {
        covey_driver_close(m->driver);
        covey_bot_destroy(m->bot);
    }
    for (size_t i = 0; i < COVEY_COUNT(c->signals); i++)
        uv_close((uv_handle_t *)&c->signals[i], NULL);
    uv_run(&c->loop, UV_RUN_DEFAULT);
    uv_loop_close(&c->loop);
    zmq_ctx_term(c->zmq_context);
    free(c->members);
}

static covey_status simulate(covey_swarm *swarm, const agent_settings *settings, bool json, covey_error *error)
{
    crew c = {.zmq_context = covey_zmq_create(), .members = covey_alloc((size_t)settings->count, sizeof(member))};
    uv_loop_init(&c.loop);
    for (size_t i = 0; i < COVEY_COUNT(c.signals); i++) {
        uv_signal_init(&c.loop, &c.signals[i]);
        c.signals[i].data = &c;
        uv_signal_start(&c.signals[i], on_signal, i ? SIGTERM : SIGINT);
    }
    covey_status status = COVEY_OK;
    while (status == COVEY_OK && c.count < (size_t)settings->count)
        status = add_member(&c, swarm, settings, error);
    if (status == COVEY_OK) {
        uv_run(&c.loop, UV_RUN_DEFAULT);
        status = conclude(&c, settings, json, error);
    }
    disband(&c);
    return status;
}

static covey_status run(const covey_usage *usage, int argc, char **argv, covey_error *error)
{
    agent_settings settings = {covey_connection_defaults(), 1, .wait = 20};
    covey_option_group own[] = {{covey_connection_options, &settings.connection}, {options, &settings}, {0}};
    covey_mission mission;
    covey_arguments arguments;
    COVEY_TRY(covey_mission_configure(&mission, usage, own, argc, argv, &arguments, error));
    if (arguments.help)
        return COVEY_OK;
    if (!mission.world[0])
        return covey_reject(error, "simulated robots need a world: give --world, as in: %s", usage->example);
    covey_swarm *swarm;
    COVEY_TRY(covey_swarm_create(&mission, &swarm, error));
    covey_status status = simulate(swarm, &settings, arguments.json, error);
    covey_swarm_destroy(swarm);
    return status;
}

const covey_command covey_agent_command = {{"covey agent", "[MISSION.yaml]",
                                            "Joins a coordinator with simulated robots, which plan by its settings.",
                                            "covey agent --connect tcp://127.0.0.1:7447 --world rooms --count 4", 0, 1},
                                           run};
