/* covey run: one simulated mission, from its settings to its results. */
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/pool.h"
#include "cli/command.h"
#include "cli/launch.h"
#include "cli/report.h"
#include "cli/show.h"
#include "sim/stage.h"
#include "store/journal.h"

static double figure(const cJSON *summary, const char *name)
{
    return cJSON_GetNumberValue(cJSON_GetObjectItem(summary, name));
}

static const char *outcome_of(const cJSON *summary)
{
    return cJSON_GetStringValue(cJSON_GetObjectItem(summary, "outcome"));
}

static const char *headline(const char *outcome)
{
    static const char *const lines[][2] = {{"target", "Reached the target"},
                                           {"explored", "Explored all that can be reached"},
                                           {"max-steps", "Reached the step limit"},
                                           {"stuck", "Stuck"},
                                           {"home", "Returned home"}};
    for (size_t i = 0; i < COVEY_COUNT(lines); i++)
        if (strcmp(outcome, lines[i][0]) == 0)
            return lines[i][1];
    return "Stopped";
}

static void print_summary(const cJSON *s, const covey_mission *mission)
{
    char up[16], down[16];
    printf("%s: %.1f%% of %s seen by %.0f robot%s in %.0f step%s (%.0f robot-iterations, %.1f s).\n",
           headline(outcome_of(s)), 100 * figure(s, "coverage"), mission->world, figure(s, "robots"),
           figure(s, "robots") == 1 ? "" : "s", figure(s, "steps"), figure(s, "steps") == 1 ? "" : "s",
           figure(s, "robot_iterations"), figure(s, "seconds"));
    if (strcmp(outcome_of(s), "explored") == 0 && figure(s, "frontier_cells") > 0)
        printf("%.0f cells of frontier are left, where no robot can get a view.\n", figure(s, "frontier_cells"));
    printf("Collisions: %.0f. Bound: %.2f. Traffic: %s up, %s down. Replicas %s.\n", figure(s, "collisions"),
           figure(s, "bound"), covey_bytes_text(figure(s, "bytes_up"), up),
           covey_bytes_text(figure(s, "bytes_down"), down),
           cJSON_IsTrue(cJSON_GetObjectItem(s, "replicas_match")) ? "match" : "do not all match");
    printf("Results are in %s; see %s/map.png.\n", mission->out, mission->out);
}

/* Bad input is found here, once, before any process starts or any file is touched. */
static covey_status rehearse(const covey_mission *mission, covey_error *error)
{
    covey_stage stage;
    covey_status status = covey_stage_open(&stage, mission, error);
    status = status == COVEY_OK ? covey_stage_place(&stage, mission, (size_t)mission->robots, error) : status;
    covey_stage_close(&stage);
    return status;
}

/* A run's robots start afresh, so its mission must too. Only the output folder's own store is replaced for that. */
static covey_status clear_store(covey_mission *mission, covey_error *error)
{
    char own[sizeof mission->store];
    if ((size_t)snprintf(own, sizeof own, "%s/mission.db", mission->out) >= sizeof own)
        return covey_reject(error, "--out: the folder's name is too long");
    if (!mission->store[0])
        memcpy(mission->store, own, sizeof own);
    struct stat given;
    if (stat(mission->store, &given) != 0)
        return COVEY_OK;
    if (covey_path_same_file(mission->store, own))
        return covey_journal_remove(mission->store, error);
    return given.st_size ? covey_reject(error, "--store: %s exists; name a new file, or resume it with coveyd --store",
                                        mission->store)
                         : COVEY_OK;
}

static covey_status launch(covey_mission *mission, covey_show *show, cJSON **summary, int *signal, covey_error *error)
{
    COVEY_TRY(covey_folder_create(mission->out, error));
    char *path = covey_format("%s%s/settings.yaml", mission->out[0] == '-' ? "./" : "", mission->out);
    covey_buffer text = {0};
    covey_mission_format(mission, &text); /* before it has a store, so that the file can start another run */
    covey_status status = clear_store(mission, error);
    int threads = mission->threads ? mission->threads : (int)covey_processors();
    covey_launch plan = {
        path, mission->store, mission->robots, COVEY_MIN(threads, mission->robots), mission->until, covey_show_follow,
        show};
    status = status == COVEY_OK ? covey_file_write(path, text.data, text.size, error) : status;
    status = status == COVEY_OK ? covey_launch_run(&plan, summary, signal, error) : status;
    covey_buffer_release(&text);
    free(path);
    return status;
}

/* An interrupted or a stuck mission is a failure, which its summary explains. */
static covey_status conduct(covey_mission *mission, covey_show *show, bool json, covey_error *error)
{
    cJSON *summary;
    int interruption;
    COVEY_TRY(launch(mission, show, &summary, &interruption, error));
    bool failed = interruption || strcmp(outcome_of(summary), "stuck") == 0;
    if (json) {
        covey_json_print(summary);
    } else {
        print_summary(summary, mission);
        cJSON_Delete(summary);
    }
    if (!interruption)
        covey_show_linger(show, mission->store);
    error->message[0] = '\0';
    return failed ? COVEY_E_FAILED : COVEY_OK;
}

static covey_status run(const covey_usage *usage, int argc, char **argv, covey_error *error)
{
    covey_mission mission;
    covey_arguments arguments;
    covey_show show = {0};
    covey_option_group own[] = {{covey_show_options, &show}, {0}};
    COVEY_TRY(covey_mission_configure(&mission, usage, own, argc, argv, &arguments, error));
    if (arguments.help)
        return COVEY_OK;
    if (!mission.world[0])
        snprintf(mission.world, sizeof mission.world, "boxes");
    if (!mission.out[0])
        snprintf(mission.out, sizeof mission.out, "covey-out");
    mission.quorum = mission.robots;
    mission.most_robots = COVEY_MAX(mission.most_robots, mission.robots);
    COVEY_TRY(rehearse(&mission, error));
    COVEY_TRY(covey_show_check(&show, error));
    if (show.watch)
        covey_show_pace(&mission, usage, argc, argv);
    covey_status status = conduct(&mission, &show, arguments.json, error);
    covey_show_close(&show);
    return status;
}

const covey_command covey_run_command = {
    {"covey run", "[MISSION.yaml]",
     "Runs a simulated mission: in the world boxes, with results in covey-out, unless told otherwise.",
     "covey run --world office --robots 16 --out results", 0, 1},
    run};
