#include "cli/show.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/log.h"
#include "cli/command.h"
#include "formats/yaml.h"

#define SHORTEST_PERIOD 0.2
#define PERIOD_PER_ROBOT 0.02 /* a larger team needs longer to plan on one machine */

const covey_option covey_show_options[] = {
    {"watch", NULL, "Show the mission in a browser, at a pace that can be followed", offsetof(covey_show, watch),
     COVEY_OPTION_SWITCH},
    {"port", "P", "With --watch, the page's port on 127.0.0.1; 0 takes any free one", offsetof(covey_show, port),
     COVEY_OPTION_INTEGER, 0, 65535},
    {0},
};

static bool is_built(void)
{
    for (size_t i = 0; covey_commands[i]; i++)
        if (strcmp(covey_commands[i]->usage.name, "covey watch") == 0)
            return true;
    return false;
}

static covey_status check_port(int port, covey_error *error)
{
    struct sockaddr_in address = {AF_INET, htons((uint16_t)port), {htonl(INADDR_LOOPBACK)}};
    int probe = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    setsockopt(probe, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    int cause = bind(probe, (struct sockaddr *)&address, sizeof address) == 0 ? 0 : errno;
    close(probe);
    return cause ? covey_fail(error, "--port: cannot listen on %d (%s); choose another", port, strerror(cause))
                 : COVEY_OK;
}

covey_status covey_show_check(const covey_show *show, covey_error *error)
{
    if (!show->watch)
        return show->port ? covey_reject(error, "--port is the web view's; add --watch") : COVEY_OK;
    if (!is_built())
        return covey_reject(error, "--watch: this build has no web view; install libwebsockets and build again");
    return check_port(show->port, error);
}

/* Reads the file and the flags, which are known to be sound, over settings that no user could have given. */
static void find_choices(covey_mission *chosen, const covey_usage *usage, int argc, char **argv)
{
    covey_show show;
    covey_arguments arguments;
    covey_buffer file = {0};
    covey_option_group groups[COVEY_MISSION_GROUPS + 2] = {{covey_show_options, &show}};
    covey_mission_groups(chosen, groups + 1);
    covey_mission_init(chosen, COVEY_PRESET_DEFAULT, COVEY_PLANNER_RSP);
    chosen->clock = COVEY_REAL_TIME;
    chosen->period = NAN;
    if (covey_flags_parse(usage, groups, argc, argv, &arguments, NULL) == COVEY_OK && arguments.count &&
        covey_file_read(arguments.operands[0], COVEY_YAML_MOST_BYTES, &file, NULL) == COVEY_OK)
        covey_mission_parse(chosen, file.data, file.size, arguments.operands[0], NULL);
    covey_buffer_release(&file);
}

void covey_show_pace(covey_mission *mission, const covey_usage *usage, int argc, char **argv)
{
    covey_mission chosen;
    find_choices(&chosen, usage, argc, argv);
    if (mission->clock == COVEY_REAL_TIME || chosen.clock == COVEY_LOCKSTEP)
        return;
    mission->clock = COVEY_REAL_TIME;
    if (isnan(chosen.period))
        mission->period = fmax(SHORTEST_PERIOD, PERIOD_PER_ROBOT * mission->robots);
}

static void on_output(void *context, const char *bytes, size_t size)
{
    covey_buffer_append(&((covey_show *)context)->address, bytes, size);
}

static void on_child_exit(void *context, int status)
{
    (void)status;
    ((covey_show *)context)->exited = true;
}

static bool has_address(const covey_show *show)
{
    return show->address.size && show->address.data[show->address.size - 1] == '\n';
}

/* Returns once the child serves. Its loop runs only while we wait for it. */
static covey_status start(covey_show *show, const char *source, covey_error *error)
{
    char program[PATH_MAX], port[16];
    COVEY_TRY(covey_own_path(program, error));
    snprintf(port, sizeof port, "%d", show->port);
    const char *words[] = {program, "watch", source, "--port", port, NULL};
    uv_loop_init(&show->loop);
    covey_child_handler handler = {show, on_output, on_child_exit};
    covey_status status = covey_child_start(&show->loop, words, handler, &show->child, error);
    if (status != COVEY_OK) {
        uv_loop_close(&show->loop);
        return status;
    }
    while (!show->exited && !has_address(show))
        uv_run(&show->loop, UV_RUN_ONCE);
    if (!has_address(show))
        return covey_fail(error, "the web view did not start");
    covey_buffer_truncate(&show->address, show->address.size - 1);
    show->port = (int)strtol(strrchr(show->address.data, ':') + 1, NULL, 10);
    return COVEY_OK;
}

covey_status covey_show_follow(void *context, const char *endpoint, covey_error *error)
{
    covey_show *show = context;
    if (!show->watch)
        return COVEY_OK;
    COVEY_TRY(start(show, endpoint, error));
    covey_log("Watch the mission at %s", show->address.data);
    return COVEY_OK;
}

static void on_interrupt(uv_signal_t *signal, int number)
{
    (void)number;
    uv_stop(signal->loop);
}

/* Other signals end this process as usual, and the child with it. */
static void await_interrupt(covey_show *show)
{
    uv_signal_t signal;
    uv_signal_init(&show->loop, &signal);
    uv_signal_start(&signal, on_interrupt, SIGINT);
    uv_unref((uv_handle_t *)&signal);
    covey_log("The replay is at %s until you press Ctrl-C.", show->address.data);
    uv_run(&show->loop, UV_RUN_DEFAULT);
    uv_close((uv_handle_t *)&signal, NULL);
    uv_run(&show->loop, UV_RUN_NOWAIT);
}

void covey_show_linger(covey_show *show, const char *store)
{
    if (!show->watch || !isatty(STDIN_FILENO))
        return;
    fflush(stdout);
    covey_show_close(show);
    char *path = covey_format("%s%s", store[0] == '/' ? "" : "./", store); /* so that it is not taken for a flag */
    covey_error error;
    if (start(show, path, &error) == COVEY_OK)
        await_interrupt(show);
    else
        covey_warn("%s", error.message);
    free(path);
}

/* The view writes no file, so it is simply killed. */
void covey_show_close(covey_show *show)
{
    if (!show->child)
        return;
    covey_child_close(show->child);
    uv_run(&show->loop, UV_RUN_DEFAULT);
    uv_loop_close(&show->loop);
    covey_buffer_release(&show->address);
    *show = (covey_show){show->watch, show->port};
}
