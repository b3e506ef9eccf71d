/* covey watch: serves the web view until it is interrupted. */
#include <stdio.h>

#include "base/json.h"
#include "cli/command.h"
#include "store/store.h"
#include "watch/watch.h"

static const covey_option options[] = {
    {"port", "P", "The page's port on 127.0.0.1; 0 takes any free one", offsetof(covey_watch_settings, port),
     COVEY_OPTION_INTEGER, 0, 65535},
    {0},
};

static void announce(const covey_watch *watch, bool json)
{
    char *address = covey_watch_address(watch);
    if (json) {
        cJSON *result = cJSON_CreateObject();
        cJSON_AddStringToObject(result, "address", address);
        covey_json_print(result);
    } else {
        puts(address);
    }
    fflush(stdout);
    free(address);
}

static void on_signal(uv_signal_t *signal, int number)
{
    (void)number;
    uv_stop(signal->loop);
}

static covey_status serve(const covey_watch_settings *settings, bool json, covey_error *error)
{
    const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    uv_signal_t signals[COVEY_COUNT(numbers)];
    uv_loop_t loop;
    uv_loop_init(&loop);
    for (size_t i = 0; i < COVEY_COUNT(signals); i++) {
        uv_signal_init(&loop, &signals[i]);
        uv_signal_start(&signals[i], on_signal, numbers[i]);
    }
    covey_watch *watch;
    covey_status status = covey_watch_start(&loop, settings, &watch, error);
    if (status == COVEY_OK) {
        announce(watch, json);
        uv_run(&loop, UV_RUN_DEFAULT);
    }
    covey_watch_stop(watch);
    for (size_t i = 0; i < COVEY_COUNT(signals); i++)
        uv_close((uv_handle_t *)&signals[i], NULL);
    uv_run(&loop, UV_RUN_DEFAULT);
    covey_watch_destroy(watch);
    uv_loop_close(&loop);
    return status;
}

static covey_status run(const covey_usage *usage, int argc, char **argv, covey_error *error)
{
    covey_watch_settings settings = {covey_connection_defaults()};
    covey_option_group groups[] = {{options, &settings}, {covey_connection_options, &settings.connection}, {0}};
    covey_arguments arguments;
    COVEY_TRY(covey_flags_parse(usage, groups, argc, argv, &arguments, error));
    if (arguments.help)
        return COVEY_OK;
    if (arguments.count && covey_store_recognise(arguments.operands[0]))
        settings.store = arguments.operands[0];
    else if (arguments.count)
        snprintf(settings.connection.endpoint, sizeof settings.connection.endpoint, "%s", arguments.operands[0]);
    return serve(&settings, arguments.json, error);
}

const covey_command covey_watch_command = {{"covey watch", "[ENDPOINT|STORE]",
                                            "Serves a web view of a running mission, or replays a stored one.",
                                            "covey watch covey-out/mission.db", 0, 1},
                                           run};
