/* The coveyd program. */
#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "daemon/daemon.h"
#include "host/resume.h"
#include "wire/socket.h"

#define FIELD(name) offsetof(covey_daemon_settings, name)

static const covey_option options[] = {
    {"listen", "ENDPOINT", "Where robots connect; port 0 takes any free one", FIELD(hub.listen), COVEY_OPTION_TEXT},
    {"key", "NAME.key", "The coordinator's secret key", FIELD(hub.key), COVEY_OPTION_PATH},
    {"allow", "FILE", "The keys that may connect, with names and roles; edits take effect at once", FIELD(hub.allow),
     COVEY_OPTION_PATH},
    {"insecure", NULL, "Let other machines connect without keys", FIELD(hub.insecure), COVEY_OPTION_SWITCH},
    {"exit-when-done", NULL, "Exit when the mission ends, rather than go on answering", FIELD(exit_when_done),
     COVEY_OPTION_SWITCH},
    {"announce", NULL, "Once listening, print the endpoint on standard output", FIELD(announce), COVEY_OPTION_SWITCH},
    {0},
};

static const covey_usage usage = {"coveyd",
                                  "[MISSION.yaml]",
                                  "Coordinates a team of robots.",
                                  "coveyd --world rooms --listen tcp://127.0.0.1:7447 --out results",
                                  0,
                                  1};

static covey_status serve(const covey_mission *mission, const covey_daemon_settings *settings, bool json,
                          covey_error *error)
{
    covey_host *host;
    COVEY_TRY(covey_host_create(mission, covey_nonce(), &host, error));
    covey_status status = covey_daemon_run(host, settings, error);
    const covey_coordinator *coordinator = covey_host_coordinator(host);
    if (status == COVEY_OK && json)
        covey_json_print(covey_results_summary(coordinator));
    if (status == COVEY_OK && strcmp(covey_coordinator_outcome(coordinator), "stuck") == 0) {
        error->message[0] = '\0'; /* the reason was logged at the time */
        status = COVEY_E_FAILED;
    }
    covey_host_destroy(host);
    return status;
}

static covey_status run(int argc, char **argv, covey_error *error)
{
    if (argc == 2 && strcmp(argv[1], "--version") == 0) {
        puts("coveyd " COVEY_VERSION);
        return COVEY_OK;
    }
    covey_daemon_settings settings = {{"tcp://127.0.0.1:7447"}};
    covey_mission mission;
    covey_arguments arguments;
    COVEY_TRY(covey_resume_configure(&mission, &usage, (covey_option_group[]){{options, &settings}, {0}}, argc, argv,
                                     &arguments, error));
    return arguments.help ? COVEY_OK : serve(&mission, &settings, arguments.json, error);
}

int main(int argc, char **argv)
{
    covey_error error = {""};
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN); /* the store then reports a limit on its size as it does a full disk */
    return covey_flags_conclude("coveyd", argc, argv, run(argc, argv, &error), &error);
}
