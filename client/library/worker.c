#include "library/worker.h"

#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <zmq.h>

#define PARTING 1.0 /* seconds for the last observations to be acknowledged */

typedef COVEY_ARRAY(covey_errand) errand_list;

struct covey_worker {
    pthread_t thread;
    uv_loop_t loop;
    uv_async_t bell;
    void *zmq_context;
    covey_driver *driver;
    covey_onboard *onboard;
    covey_inbox *inbox;
    bool whole_map;

    pthread_mutex_t agent_lock; /* held while the replica may change */
    covey_agent *agent;
    uint64_t grants, turns, epoch;
    double round_arrived, leave_by;

    pthread_mutex_t errand_lock;
    errand_list errands;
    size_t unacknowledged;
    bool stopping;
};

static void *keep(covey_letter *letter, const void *items, size_t count, size_t size)
{
    return count ? memcpy(covey_arena_alloc(&letter->arena, count, size), items, count * size) : NULL;
}

static cvy_path keep_path(covey_letter *letter, covey_action action)
{
    _Static_assert(sizeof(cvy_pose) == sizeof(covey_pose), "poses are copied whole");
    return (cvy_path){keep(letter, action.poses, action.count, sizeof(cvy_pose)), action.count};
}

/* The text may be a peer's, and callers will print it. */
static void keep_text(covey_letter *letter, const char *text)
{
    char *kept = keep(letter, text, strlen(text) + 1, 1);
    letter->event.text = kept;
    for (char *c = kept; c && *c; c++)
        if ((unsigned char)*c < ' ' || *c == 0x7f)
            *c = '?';
}

static void post(covey_worker *w, covey_letter letter)
{
    letter.event.text = letter.event.text ? letter.event.text : "";
    letter.event.correction = covey_border_export(covey_agent_correction(w->agent));
    covey_inbox_post(w->inbox, letter);
}

static void on_log(void *context, const char *line)
{
    covey_letter letter = {{CVY_EVENT_NOTICE}};
    keep_text(&letter, line);
    post(context, letter);
}

static void on_send(void *context, const covey_message *message)
{
    covey_driver_send(((covey_worker *)context)->driver, message);
}

static void on_redial(void *context)
{
    covey_driver_redial(((covey_worker *)context)->driver);
}

static void on_welcomed(void *context, const covey_welcome *welcome)
{
    char *line = covey_format("joined as %s", welcome->name);
    ((covey_worker *)context)->epoch = 0;
    on_log(context, line);
    free(line);
}

static void on_turn(void *context, const covey_round *round)
{
    covey_worker *w = context;
    covey_letter letter = {{CVY_EVENT_TURN, .pose = {round->pose.x, round->pose.y, round->pose.z, round->pose.yaw}},
                           .ticket = ++w->turns,
                           .deadline = round->budget > 0 ? covey_now() + round->budget : INFINITY};
    letter.event.path = keep_path(&letter, round->guidance.route);
    post(w, letter);
}

static void on_scored(void *context, const covey_gains *gains)
{
    size_t count = COVEY_MIN(gains->gains.count, COVEY_MIN(gains->rewards.count, gains->steps.count));
    covey_letter letter = {{CVY_EVENT_GAINS, .candidate_count = count}};
    letter.event.gains = keep(&letter, gains->gains.items, count, sizeof(double));
    letter.event.rewards = keep(&letter, gains->rewards.items, count, sizeof(double));
    letter.event.steps = keep(&letter, gains->steps.items, count, sizeof(uint32_t));
    post(context, letter);
}

static void on_granted(void *context, const covey_grant *grant)
{
    covey_worker *w = context;
    covey_letter letter = {{CVY_EVENT_GRANT},
                           .ticket = ++w->grants,
                           .deadline = grant->expires > 0 ? w->round_arrived + grant->expires : INFINITY};
    letter.event.path = keep_path(&letter, grant->path);
    double planning = grant->path.count ? covey_now() - w->round_arrived : 0;
    letter.event.speed_limit = covey_plan_speed_limit(&covey_agent_searcher(w->agent)->plan, planning);
    post(w, letter);
}

static void on_mapped(void *context, const covey_map *map)
{
    (void)map;
    covey_worker *w = context;
    if (w->whole_map)
        post(w, (covey_letter){{CVY_EVENT_MAP}});
}

static void on_ended(void *context)
{
    covey_worker *w = context;
    covey_agent_state state = covey_agent_get_state(w->agent);
    covey_letter letter = {{CVY_EVENT_ENDED}, .failed = state.failure[0] != '\0'};
    keep_text(&letter, letter.failed ? state.failure : state.outcome);
    post(w, letter);
    uv_stop(&w->loop);
}

static void receive(void *context, double now, const covey_message *message)
{
    covey_worker *w = context;
    if (message->kind == COVEY_ROUND && message->round.epoch > w->epoch) {
        w->epoch = message->round.epoch;
        w->round_arrived = now;
    }
    pthread_mutex_lock(&w->agent_lock);
    covey_agent_receive(w->agent, now, message);
    pthread_mutex_unlock(&w->agent_lock);
}

/* An answer to a turn that has closed meanwhile is dropped. A stop at the end of an old grant must not be taken for
 * the end of a newer one, which the caller has yet to follow. */
static void run_errand(covey_worker *w, const covey_errand *errand)
{
    const covey_message *m = &errand->message;
    covey_error error;
    if (m->kind == COVEY_OBSERVATION) {
        covey_progress progress = errand->ticket == w->grants ? errand->progress : COVEY_UNDER_WAY;
        if (covey_agent_observe(w->agent, &m->observation, progress, &error) != COVEY_OK)
            covey_agent_abort(w->agent, error.message);
    } else if (errand->ticket == w->turns && m->kind == COVEY_SUBMIT) {
        covey_agent_submit(w->agent, m->submit.candidates, m->submit.commit_best, NULL);
    } else if (errand->ticket == w->turns) {
        covey_agent_commit(w->agent, m->commit.candidate, NULL);
    }
}

static void release_errands(errand_list *errands)
{
    COVEY_EACH (errand, *errands)
        covey_arena_release(&errand->arena);
    free(errands->items);
}

static void run_errands(covey_worker *w, double now)
{
    size_t unacknowledged = covey_agent_get_state(w->agent).unacknowledged;
    pthread_mutex_lock(&w->errand_lock);
    errand_list errands = w->errands;
    w->errands = (errand_list){0};
    w->unacknowledged = unacknowledged + errands.count;
    w->leave_by = w->stopping ? fmin(w->leave_by, now + PARTING) : INFINITY;
    pthread_mutex_unlock(&w->errand_lock);
    COVEY_EACH (errand, errands)
        run_errand(w, errand);
    release_errands(&errands);
}

static double advance(void *context, double now)
{
    covey_worker *w = context;
    pthread_mutex_lock(&w->agent_lock);
    run_errands(w, now);
    covey_agent_state state = covey_agent_get_state(w->agent);
    if (isfinite(w->leave_by) && (now >= w->leave_by || !state.unacknowledged || !state.linked))
        covey_agent_leave(w->agent);
    double wake = covey_agent_advance(w->agent, now);
    pthread_mutex_unlock(&w->agent_lock);
    return fmin(wake, w->leave_by);
}

static void on_bell(uv_async_t *bell)
{
    covey_worker *w = bell->data;
    if (w->driver)
        covey_driver_wake(w->driver);
}

static void hang_up(covey_worker *w)
{
    covey_driver_close(w->driver);
    w->driver = NULL;
}

static void *work(void *context)
{
    covey_worker *w = context;
    covey_border_divert_log((covey_log_sink){w, on_log});
    uv_run(&w->loop, UV_RUN_DEFAULT);
    hang_up(w);
    return NULL;
}

static void destroy(covey_worker *w)
{
    hang_up(w);
    if (w->bell.data)
        uv_close((uv_handle_t *)&w->bell, NULL);
    uv_run(&w->loop, UV_RUN_DEFAULT);
    uv_loop_close(&w->loop);
    while (w->zmq_context && zmq_ctx_term(w->zmq_context) != 0 && zmq_errno() == EINTR)
        ;
    covey_agent_destroy(w->agent);
    covey_onboard_destroy(w->onboard);
    release_errands(&w->errands);
    pthread_mutex_destroy(&w->agent_lock);
    pthread_mutex_destroy(&w->errand_lock);
    free(w);
}

/* The thread is born with every signal blocked, so that they all go to the caller's threads. */
static covey_status spawn(covey_worker *w, covey_error *error)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int cause = pthread_create(&w->thread, NULL, work, w);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return cause ? covey_fail(error, "cannot start a thread: %s", strerror(cause)) : COVEY_OK;
}

static covey_status set_up(covey_worker *w, covey_agent_settings settings, const covey_connection_settings *connection,
                           double wait, covey_error *error)
{
    w->zmq_context = zmq_ctx_new(); /* covey_zmq_create would change the caller's limit on open files */
    if (!w->zmq_context || uv_async_init(&w->loop, &w->bell, on_bell) != 0)
        return covey_fail(error, "cannot make a descriptor: %s", strerror(errno));
    w->bell.data = w;
    settings.onboard = w->onboard = covey_onboard_create();
    covey_agent_handler handler = {.context = w,
                                   .send = on_send,
                                   .redial = on_redial,
                                   .welcomed = on_welcomed,
                                   .turn = on_turn,
                                   .scored = on_scored,
                                   .granted = on_granted,
                                   .mapped = on_mapped};
    COVEY_TRY(covey_agent_create(&settings, handler, &w->agent, error));
    COVEY_TRY(covey_driver_open(&w->loop, w->zmq_context, connection, &w->driver, error));
    covey_driver_start(w->driver, (covey_driven){w, receive, advance, w->agent, on_ended}, wait);
    return spawn(w, error);
}

covey_status covey_worker_start(covey_agent_settings settings, const covey_connection_settings *connection, double wait,
                                covey_inbox *inbox, covey_worker **out, covey_error *error)
{
    covey_worker *w = covey_alloc(1, sizeof *w);
    *w = (covey_worker){.inbox = inbox, .whole_map = settings.whole_map, .leave_by = INFINITY};
    int cause = uv_loop_init(&w->loop);
    if (cause) {
        free(w);
        return covey_fail(error, "cannot make an event loop: %s", uv_strerror(cause));
    }
    pthread_mutex_init(&w->agent_lock, NULL);
    pthread_mutex_init(&w->errand_lock, NULL);
    covey_status status = set_up(w, settings, connection, wait, error);
    if (status == COVEY_OK)
        *out = w;
    else
        destroy(w);
    return status;
}

void covey_worker_stop(covey_worker *w)
{
    if (!w)
        return;
    pthread_mutex_lock(&w->errand_lock);
    w->stopping = true;
    pthread_mutex_unlock(&w->errand_lock);
    uv_async_send(&w->bell);
    pthread_join(w->thread, NULL);
    destroy(w);
}

void covey_worker_post(covey_worker *w, covey_errand errand)
{
    pthread_mutex_lock(&w->errand_lock);
    COVEY_PUSH(w->errands, errand);
    pthread_mutex_unlock(&w->errand_lock);
    uv_async_send(&w->bell);
}

size_t covey_worker_backlog(covey_worker *w)
{
    pthread_mutex_lock(&w->errand_lock);
    size_t backlog = w->unacknowledged + w->errands.count;
    pthread_mutex_unlock(&w->errand_lock);
    return backlog;
}

covey_map *covey_worker_copy_map(covey_worker *w)
{
    pthread_mutex_lock(&w->agent_lock);
    const covey_map *replica = covey_agent_map(w->agent);
    covey_map *copy = replica ? covey_map_clone(replica) : NULL;
    pthread_mutex_unlock(&w->agent_lock);
    return copy;
}
