#include "robot/driver.h"

#include "base/log.h"

#define WARN_AFTER 3.0 /* seconds without an answer */

struct covey_driver {
    uv_timer_t timer; /* first, so that closing it frees the driver */
    covey_connection *connection;
    char *endpoint;
    covey_driven driven;
    double started, wait;
    bool warned, linked, ended;
};

/* The news that a person would want of the link. */
static void comment(covey_driver *driver, covey_agent_state state, double waited)
{
    if (!state.joined && driver->wait > 0 && waited >= driver->wait) {
        char *reason =
            covey_format("no coordinator at %s after %g s; is coveyd running there?", driver->endpoint, driver->wait);
        covey_agent_abort(driver->driven.agent, reason);
        free(reason);
    } else if (!state.joined && !driver->warned && waited >= WARN_AFTER) {
        covey_log("no answer from %s yet; still trying", driver->endpoint);
        driver->warned = true;
    } else if (driver->linked && !state.linked) {
        covey_log("lost the coordinator at %s; still trying", driver->endpoint);
    }
    driver->linked = state.linked;
}

static void on_timer(uv_timer_t *timer)
{
    covey_driver *driver = timer->data;
    covey_driven *driven = &driver->driven;
    double wake = driven->advance(driven->context, covey_now()), now = covey_now();
    comment(driver, covey_agent_get_state(driven->agent), now - driver->started);
    if (covey_agent_get_state(driven->agent).over) {
        driver->ended = true;
        uv_timer_stop(timer);
        driven->ended(driven->context);
        return;
    }
    uv_update_time(timer->loop);
    uv_timer_start(timer, on_timer, (uint64_t)ceil(1000 * COVEY_CLAMP(wake - now, 1e-3, 1)), 0);
}

void covey_driver_wake(covey_driver *driver)
{
    if (driver->driven.agent && !driver->ended)
        uv_timer_start(&driver->timer, on_timer, 0, 0);
}

static void on_message(void *context, const covey_message *message)
{
    covey_driver *driver = context;
    if (driver->driven.agent)
        driver->driven.receive(driver->driven.context, covey_now(), message);
    covey_driver_wake(driver);
}

static void on_connected(void *context)
{
    covey_driver *driver = context;
    if (driver->driven.agent)
        covey_agent_connected(driver->driven.agent);
    covey_driver_wake(driver);
}

static void on_rejected(void *context, const char *reason)
{
    covey_driver *driver = context;
    if (driver->driven.agent)
        covey_agent_abort(driver->driven.agent, reason);
    covey_driver_wake(driver);
}

covey_status covey_driver_open(uv_loop_t *loop, void *zmq_context, const covey_connection_settings *settings,
                               covey_driver **out, covey_error *error)
{
    covey_driver *driver = covey_alloc(1, sizeof *driver);
    uv_timer_init(loop, &driver->timer);
    driver->timer.data = driver;
    driver->endpoint = covey_strdup(settings->endpoint);
    covey_connection_handler handler = {driver, on_message, on_connected, on_rejected};
    covey_status status = covey_connection_open(loop, zmq_context, settings, handler, &driver->connection, error);
    if (status != COVEY_OK)
        covey_driver_close(driver);
    *out = status == COVEY_OK ? driver : NULL;
    return status;
}

void covey_driver_close(covey_driver *driver)
{
    if (!driver)
        return;
    covey_connection_close(driver->connection);
    free(driver->endpoint);
    covey_handle_free(&driver->timer);
}

void covey_driver_start(covey_driver *driver, covey_driven driven, double wait)
{
    driver->driven = driven;
    driver->started = covey_now();
    driver->wait = wait;
    covey_driver_wake(driver);
}

void covey_driver_send(covey_driver *driver, const covey_message *message)
{
    covey_error error;
    if (covey_connection_send(driver->connection, message, &error) != COVEY_OK)
        covey_warn("cannot send: %s", error.message);
}

void covey_driver_redial(covey_driver *driver)
{
    covey_connection_redial(driver->connection);
}
