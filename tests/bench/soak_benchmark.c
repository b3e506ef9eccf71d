/* The real programs for a long time: 32 robots at 5 epochs a second, with a store. COVEY_SOAK_SECONDS sets how long. */
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "bench.h"
#include "wire/connection.h"

#define WORLD "boxes:12x12" /* they are still finding corners after ten minutes */
#define ROBOTS "32"
#define HALF_THE_ROBOTS "16"
#define PERIOD "0.2"
#define USUAL_SECONDS 600.0
#define PATIENCE 120.0
#define POSES_KEPT 2 /* for each observation: in the robot's trail, and for paths.csv */
#define MEGABYTE 1e6

typedef struct {
    char folder[32];
    covey_connection_settings connection;
    pid_t server, robots[2];
} soak;

typedef struct {
    double time, epoch, turns, missed, collisions, observations;
    double server_bytes, robots_bytes, map_bytes, roadmap_bytes;
} sample;

/* The program is looked for beside this one, and cannot outlive it. */
static pid_t spawn(const char *const *words)
{
    char self[COVEY_TEXT_SIZE] = "";
    uv_exepath(self, &(size_t){sizeof self});
    char *path = covey_path_beside(self, words[0]);
    pid_t child = fork();
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        execv(path, (char *const *)words);
        _exit(1);
    }
    free(path);
    return child;
}

static void stop(pid_t child)
{
    if (child > 0 && kill(child, SIGKILL) == 0)
        waitpid(child, NULL, 0);
}

static double resident_bytes(pid_t process)
{
    char *path = covey_format("/proc/%d/status", (int)process);
    covey_buffer text = {0};
    const char *line = covey_file_read(path, COVEY_MIB, &text, NULL) == COVEY_OK ? strstr(text.data, "RssAnon:") : NULL;
    double bytes = line ? 1024 * strtod(line + strlen("RssAnon:"), NULL) : NAN;
    covey_buffer_release(&text);
    free(path);
    return bytes;
}

static covey_status measure(const soak *s, sample *out, covey_error *error)
{
    covey_arena arena = {0};
    covey_message question = {COVEY_STATUS_QUERY, .status_query.robots = true}, answer;
    const covey_report *report = &answer.report;
    covey_status status = covey_ask(&s->connection, &question, COVEY_REPORT, PATIENCE, &arena, &answer, error);
    if (status == COVEY_OK && (report->outcome[0] || (report->epoch && report->live < report->robots.count)))
        status = covey_fail(error, "the mission is %s with %u robots heard", report->state, report->live);
    if (status == COVEY_OK) {
        *out = (sample){covey_now(),
                        (double)report->epoch,
                        covey_report_figure(report, "turns"),
                        covey_report_figure(report, "missed_deadlines"),
                        covey_report_figure(report, "collisions"),
                        0,
                        resident_bytes(s->server),
                        resident_bytes(s->robots[0]) + resident_bytes(s->robots[1]),
                        covey_report_figure(report, "map_bytes"),
                        covey_report_figure(report, "roadmap_bytes")};
        COVEY_EACH (robot, report->robots)
            out->observations += (double)robot->observations;
    }
    covey_arena_release(&arena);
    return status;
}

static covey_status await_start(const soak *s, sample *first, covey_error *error)
{
    for (double limit = covey_now() + PATIENCE; covey_now() < limit; uv_sleep(200))
        if (measure(s, first, error) == COVEY_OK && first->epoch > 0)
            return COVEY_OK;
    return covey_fail(error, "the mission did not start in %g s; are covey and coveyd built?", PATIENCE);
}

/* Memory is compared over the second half, by which time caches have had their chance to fill. */
static void report_all(covey_bench *bench, const sample *first, const sample *middle, const sample *last)
{
    double map = (last->map_bytes - middle->map_bytes) / MEGABYTE;
    double poses = (last->observations - middle->observations) * POSES_KEPT * sizeof(covey_pose) / MEGABYTE;
    double graph = poses + (last->roadmap_bytes - middle->roadmap_bytes) / MEGABYTE;
    const covey_bench_row rows[] = {
        {"an epoch of " ROBOTS " robots", "s", (last->time - first->time) / (last->epoch - first->epoch), "limit",
         strtod(PERIOD, NULL), 0.99},
        {"deadlines missed", "%", 100 * last->missed / last->turns, "limit", 1, 1},
        {"coveyd's growth in the second half", "MB", fmax(0, last->server_bytes - middle->server_bytes) / MEGABYTE,
         "map, roadmap and poses", map + graph, 1},
        {"the robots' growth in the second half", "MB", fmax(0, last->robots_bytes - middle->robots_bytes) / MEGABYTE,
         "map, roadmap and poses", map + graph},
    };
    for (size_t i = 0; i < COVEY_COUNT(rows); i++)
        covey_bench_report(bench, rows[i]);
}

static covey_status watch(covey_bench *bench, const soak *s, double seconds, covey_error *error)
{
    enum {
        TENTHS = 10
    };
    sample samples[TENTHS + 1];
    COVEY_TRY(await_start(s, samples, error));
    for (int i = 1; i <= TENTHS; i++) {
        sample *now = &samples[i];
        uv_sleep((unsigned)(1000 * fmax(0, samples[0].time + seconds * i / TENTHS - covey_now())));
        COVEY_TRY(measure(s, now, error));
        covey_log(
            "epoch %.0f: %.0f of %.0f deadlines missed; coveyd %.1f MB, map %.1f MB, roadmap %.1f MB, robots %.1f MB",
            now->epoch, now->missed, now->turns, now->server_bytes / MEGABYTE, now->map_bytes / MEGABYTE,
            now->roadmap_bytes / MEGABYTE, now->robots_bytes / MEGABYTE);
    }
    report_all(bench, samples, &samples[TENTHS / 2], &samples[TENTHS]);
    return samples[TENTHS].collisions > 0 ? covey_fail(error, "robots collided") : COVEY_OK;
}

static void remove_folder(const char *folder)
{
    const char *const names[] = {"socket", "mission.db", "mission.db-wal", "mission.db-shm"};
    for (size_t i = 0; i < COVEY_COUNT(names); i++) {
        char *path = covey_format("%s/%s", folder, names[i]);
        unlink(path);
        free(path);
    }
    rmdir(folder);
}

static covey_status run(covey_bench *bench, covey_error *error)
{
    const char *asked = getenv("COVEY_SOAK_SECONDS");
    double seconds = USUAL_SECONDS;
    if (asked && !(covey_text_number(asked, &seconds) && seconds >= 1 && seconds <= 1e6))
        return covey_reject(error, "COVEY_SOAK_SECONDS must be a number from 1 to 1000000");
    soak s = {"/tmp/covey-soak-XXXXXX"};
    if (!mkdtemp(s.folder))
        return covey_fail(error, "cannot make a folder in /tmp");
    char *endpoint = s.connection.endpoint, *store = covey_format("%s/mission.db", s.folder);
    snprintf(endpoint, sizeof s.connection.endpoint, "ipc://%s/socket", s.folder);
    s.server = spawn((const char *[]){"coveyd", "--listen", endpoint, "--world", WORLD, "--until", "1", "--quorum",
                                      ROBOTS, "--clock", "real-time", "--period", PERIOD, "--store", store, NULL});
    for (size_t i = 0; i < COVEY_COUNT(s.robots); i++)
        s.robots[i] = spawn((const char *[]){"covey", "agent", "--connect", endpoint, "--world", WORLD, "--count",
                                             HALF_THE_ROBOTS, "--wait", "0", NULL});
    covey_status status = watch(bench, &s, seconds, error);
    stop(s.robots[0]);
    stop(s.robots[1]);
    stop(s.server);
    remove_folder(s.folder);
    free(store);
    return status;
}

const covey_benchmark covey_soak_benchmark = {"soak", "Deadlines and memory of the real programs, over ten minutes",
                                              run, true};
