#include "cli/launch.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <zmq.h>

#include "base/file.h"
#include "cli/child.h"
#include "wire/connection.h"

enum {
    POLL_MS = 100,
    BAR_WIDTH = 30,
    PARTING_MS = 2000
};

typedef struct {
    const covey_launch *launch;
    uv_loop_t loop;
    uv_signal_t signals[3];
    uv_timer_t timer;
    void *zmq_context;
    covey_connection *connection;
    char program[PATH_MAX];
    covey_child *coordinator;
    COVEY_ARRAY(covey_child *) agents;
    covey_buffer output; /* the coordinator's: its endpoint on one line, and then the summary */
    bool started, finished, agent_failed;
    int signal, coordinator_status;
    size_t running;
    covey_status status;
    covey_error *error;
} mission_run;

static void draw_progress(void *context, const covey_message *message)
{
    const mission_run *r = context;
    if (message->kind != COVEY_REPORT || !message->report.epoch)
        return;
    double coverage = covey_report_figure(&message->report, "coverage");
    int filled = (int)(BAR_WIDTH * fmin(fmax(coverage / r->launch->until, 0), 1));
    char bar[BAR_WIDTH + 1] = {0};
    memset(memset(bar, '.', BAR_WIDTH), '#', (size_t)filled);
    fprintf(stderr, "\r\033[K[%s] %5.1f%%  step %.0f, %u robots", bar, 100 * coverage,
            covey_report_figure(&message->report, "steps"), message->report.live);
}

static void ask_progress(void *context)
{
    covey_connection_send(((mission_run *)context)->connection, &(covey_message){COVEY_STATUS_QUERY}, NULL);
}

static void ignore_rejection(void *context, const char *reason)
{
    (void)context, (void)reason;
}

static void on_poll(uv_timer_t *timer)
{
    ask_progress(timer->data);
}

static void fail(mission_run *r, covey_status status)
{
    r->status = r->status == COVEY_OK ? status : r->status;
    covey_child_signal(r->coordinator, SIGTERM);
}

static void count_exit(mission_run *r)
{
    if (--r->running == 0)
        uv_stop(&r->loop);
}

/* An agent's status of 1 may only mean that the mission is stuck, which the coordinator reports too. */
static void on_agent_exit(void *context, int status)
{
    mission_run *r = context;
    if (status > COVEY_E_INPUT && !r->finished && r->status == COVEY_OK)
        fail(r, covey_fail(r->error, "a process of simulated robots died (%s)", strsignal(status - COVEY_SIGNALLED)));
    else if (status && !r->finished)
        covey_child_signal(r->coordinator, SIGTERM);
    r->agent_failed |= status && !r->finished;
    count_exit(r);
}

static void start_agents(mission_run *r, const char *endpoint)
{
    const covey_launch *launch = r->launch;
    for (int i = 0; i < launch->processes && r->status == COVEY_OK; i++) {
        char count[16];
        snprintf(count, sizeof count, "%d", (launch->robots + i) / launch->processes);
        const char *words[] = {
            r->program, "agent", launch->settings_file, "--connect", endpoint, "--count", count, "--quiet", "--wait",
            "0",        NULL};
        covey_child *agent;
        covey_status status =
            covey_child_start(&r->loop, words, (covey_child_handler){r, NULL, on_agent_exit}, &agent, r->error);
        if (status != COVEY_OK) {
            fail(r, status);
            return;
        }
        COVEY_PUSH(r->agents, agent);
        r->running++;
    }
}

static void start_progress(mission_run *r, const char *endpoint)
{
    covey_connection_settings settings = {0};
    snprintf(settings.endpoint, sizeof settings.endpoint, "%s", endpoint);
    r->zmq_context = covey_zmq_create();
    covey_connection_handler handler = {r, draw_progress, ask_progress, ignore_rejection};
    if (covey_connection_open(&r->loop, r->zmq_context, &settings, handler, &r->connection, NULL) == COVEY_OK)
        uv_timer_start(&r->timer, on_poll, POLL_MS, POLL_MS);
}

static void on_output(void *context, const char *bytes, size_t size)
{
    mission_run *r = context;
    covey_buffer_append(&r->output, bytes, size);
    if (r->started || !strchr(r->output.data, '\n') || strncmp(r->output.data, "tcp://", 6) != 0)
        return;
    r->started = true;
    char *endpoint = covey_format("%.*s", (int)strcspn(r->output.data, "\n"), r->output.data);
    covey_status status =
        r->launch->listening ? r->launch->listening(r->launch->context, endpoint, r->error) : COVEY_OK;
    if (status != COVEY_OK)
        fail(r, status);
    if (!r->signal)
        start_agents(r, endpoint);
    if (isatty(STDERR_FILENO))
        start_progress(r, endpoint);
    free(endpoint);
}

static void kill_agents(uv_timer_t *timer)
{
    COVEY_EACH (agent, ((mission_run *)timer->data)->agents)
        covey_child_signal(*agent, SIGKILL);
}

static void on_coordinator_exit(void *context, int status)
{
    mission_run *r = context;
    r->finished = true;
    r->coordinator_status = status;
    COVEY_EACH (agent, r->agents)
        covey_child_signal(*agent, SIGTERM);
    uv_timer_start(&r->timer, kill_agents, PARTING_MS, 0);
    count_exit(r);
}

static void on_signal(uv_signal_t *signal, int number)
{
    mission_run *r = signal->data;
    r->signal = number;
    covey_child_signal(r->coordinator, SIGTERM);
}

static covey_status start(mission_run *r)
{
    const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    uv_loop_init(&r->loop);
    uv_timer_init(&r->loop, &r->timer);
    r->timer.data = r;
    for (size_t i = 0; i < COVEY_COUNT(r->signals); i++) {
        uv_signal_init(&r->loop, &r->signals[i]);
        r->signals[i].data = r;
        uv_signal_start(&r->signals[i], on_signal, numbers[i]);
    }
    COVEY_TRY(covey_own_path(r->program, r->error));
    char *daemon = covey_path_beside(r->program, "coveyd");
    const char *words[] = {daemon,           r->launch->settings_file,
                           "--listen",       "tcp://127.0.0.1:0",
                           "--announce",     "--exit-when-done",
                           "--json",         "--store",
                           r->launch->store, NULL};
    covey_status status = covey_child_start(&r->loop, words, (covey_child_handler){r, on_output, on_coordinator_exit},
                                            &r->coordinator, r->error);
    free(daemon);
    r->running = status == COVEY_OK;
    return status;
}

static void clean_up(mission_run *r)
{
    if (r->connection)
        fputs("\r\033[K", stderr);
    covey_connection_close(r->connection);
    covey_child_close(r->coordinator);
    COVEY_EACH (agent, r->agents)
        covey_child_close(*agent);
    uv_close((uv_handle_t *)&r->timer, NULL);
    for (size_t i = 0; i < COVEY_COUNT(r->signals); i++)
        uv_close((uv_handle_t *)&r->signals[i], NULL);
    uv_run(&r->loop, UV_RUN_DEFAULT);
    uv_loop_close(&r->loop);
    if (r->zmq_context)
        zmq_ctx_term(r->zmq_context);
    free(r->agents.items);
    covey_buffer_release(&r->output);
}

static covey_status read_summary(const mission_run *r, cJSON **summary)
{
    const char *json = r->output.size ? strchr(r->output.data, '{') : NULL;
    cJSON *result = json ? cJSON_Parse(json) : NULL;
    const char *outcome = cJSON_GetStringValue(cJSON_GetObjectItem(result, "outcome"));
    if (outcome && (!r->agent_failed || strcmp(outcome, "stuck") == 0)) {
        *summary = result;
        return COVEY_OK;
    }
    const char *reason = cJSON_GetStringValue(cJSON_GetObjectItem(result, "error"));
    if (r->coordinator_status > COVEY_E_INPUT)
        covey_error_set(r->error, "the coordinator died (%s)", strsignal(r->coordinator_status - COVEY_SIGNALLED));
    else
        covey_error_set(r->error, "%s", reason ? "the coordinator failed" : "the simulated robots failed");
    cJSON_Delete(result);
    return r->coordinator_status == COVEY_E_INPUT ? COVEY_E_INPUT : COVEY_E_FAILED;
}

covey_status covey_launch_run(const covey_launch *launch, cJSON **summary, int *signal, covey_error *error)
{
    mission_run r = {launch, .error = error};
    r.status = start(&r);
    if (r.running)
        uv_run(&r.loop, UV_RUN_DEFAULT);
    covey_status status = r.status == COVEY_OK ? read_summary(&r, summary) : r.status;
    *signal = r.signal;
    clean_up(&r);
    return status;
}
