#include "trial/slurm.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/file.h"
#include "base/log.h"
#include "base/quote.h"
#include "base/text.h"

enum {
    MOST_TASKS = 1000, /* Slurm's MaxArraySize is 1001 unless a site says otherwise */
    IDS_IN_A_LINE = 6,
    GRACE_LOOKS = 5, /* for a shared file system to show the last results */
    NOT_RUN = -1
};

#define SECONDS_BETWEEN_LOOKS 0.5
#define MOST_SECONDS_BETWEEN_QUERIES 30.0 /* the controller serves the whole cluster */

static int most_threads(const covey_trial *trial)
{
    int most = 1;
    COVEY_EACH (choice, trial->grid.choices)
        if (strcmp((*choice)->option->name, "threads") == 0)
            most = COVEY_MAX(most, (int)strtol((*choice)->text, NULL, 10));
    return most;
}

/* Users' text stays out of the #SBATCH lines, where Slurm gives quotes and % meanings of its own. */
void covey_slurm_script(const covey_trial *trial, size_t jobs, covey_buffer *script)
{
    size_t tasks = COVEY_CLAMP(trial->pending.count, 1, MOST_TASKS);
    covey_buffer_printf(script, "#!/bin/bash\n#SBATCH --job-name=covey-trial\n#SBATCH --array=0-%zu", tasks - 1);
    if (jobs)
        covey_buffer_printf(script, "%%%zu", jobs);
    covey_buffer_printf(script, "\n#SBATCH --ntasks=1\n#SBATCH --cpus-per-task=%d\n", most_threads(trial));
    covey_buffer_printf(script, "#SBATCH --output=slurm.log\n#SBATCH --open-mode=append\ncovey=");
    covey_quote_shell(script, trial->program);
    covey_buffer_printf(script, "\nout=");
    covey_quote_shell(script, trial->out);
    covey_buffer_printf(script, "\nruns=(");
    for (size_t i = 0; i < trial->pending.count; i++)
        covey_buffer_printf(script, "%s%s", i % IDS_IN_A_LINE ? " " : "\n    ",
                            trial->grid.runs.items[trial->pending.items[i]].id);
    covey_buffer_printf(script,
                        "\n)\nfor ((i = SLURM_ARRAY_TASK_ID; i < ${#runs[@]}; i += %zu)); do\n"
                        "    \"$covey\" trial --perform \"$out/runs/${runs[i]}\"\ndone\n",
                        tasks);
}

/* Runs a command from the PATH to its end, in `folder`. Returns its exit status, or NOT_RUN. */
static int call(const char *folder, const char *const *words, covey_buffer *said)
{
    int ends[2], status = 0;
    covey_buffer_extend(said, 0);
    if (pipe2(ends, O_CLOEXEC) != 0)
        return NOT_RUN;
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDERR_FILENO);
    posix_spawn_file_actions_addchdir_np(&actions, folder);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK); /* to none: ours are blocked */
    pid_t pid;
    bool started = posix_spawnp(&pid, words[0], &actions, &attributes, (char *const *)words, environ) == 0;
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    char bytes[4096];
    for (ssize_t size; (size = read(ends[0], bytes, sizeof bytes)) > 0;)
        covey_buffer_append(said, bytes, (size_t)size);
    close(ends[0]);
    return started && waitpid(pid, &status, 0) == pid && WIFEXITED(status) ? WEXITSTATUS(status) : NOT_RUN;
}

static bool is_on_path(const char *command)
{
    const char *path = getenv("PATH"); // NOLINT(concurrency-mt-unsafe): a trial has one thread
    char *folders = covey_strdup(path ? path : "/bin:/usr/bin"), *cursor = folders;
    bool found = false;
    for (const char *folder; !found && (folder = covey_text_word(&cursor, ":"));) {
        char *file = covey_format("%s/%s", folder, command);
        found = access(file, X_OK) == 0;
        free(file);
    }
    free(folders);
    return found;
}

covey_status covey_slurm_check(covey_error *error)
{
    if (is_on_path("sbatch"))
        return COVEY_OK;
    return covey_reject(error, "--on slurm needs sbatch, which is not on the PATH; run this on a cluster's login node "
                               "(perhaps after \"module load slurm\"), or use --on local");
}

/* The job's id is the number that begins a line; a site's plugins may print other lines around it. */
static bool find_job(const char *said, char job[32])
{
    for (const char *line = said; line; line = strchr(line + 1, '\n')) {
        line += *line == '\n';
        size_t digits = strspn(line, "0123456789");
        if (digits && strchr(";\n", line[digits]))
            return snprintf(job, 32, "%.*s", (int)digits, line) < 32;
        if (!*line)
            break;
    }
    return false;
}

/* Slurm expands % in the whole path of a log, its folder included, unless that holds a backslash. Then it drops
 * backslashes instead. Either is kept by doubling it. */
static char *log_flag(const char *folder)
{
    covey_buffer flag = {0};
    covey_buffer_printf(&flag, "--output=");
    int special = strchr(folder, '\\') ? '\\' : '%';
    for (const char *c = folder; *c; c++)
        covey_buffer_printf(&flag, "%c%.*s", *c, *c == special, c);
    covey_buffer_printf(&flag, "/slurm.log");
    return flag.data;
}

static covey_status submit(const covey_trial *trial, size_t jobs, char job[32], covey_error *error)
{
    covey_buffer script = {0}, said = {0};
    covey_slurm_script(trial, jobs, &script);
    char *path = covey_format("%s/job.sh", trial->out), *log = log_flag(trial->out);
    covey_status status = covey_file_write(path, script.data, script.size, error);
    if (status == COVEY_OK &&
        (call(trial->out, (const char *[]){"sbatch", "--parsable", log, "job.sh", NULL}, &said) != 0 ||
         !find_job(said.data, job))) {
        for (char *end = said.data; (end = strchr(end, '\n'));)
            *end = ' ';
        status = covey_fail(error,
                            "Slurm did not take the job %s: %.500s(SBATCH_PARTITION, SBATCH_ACCOUNT and "
                            "SBATCH_TIMELIMIT in the environment choose where and how long it runs)",
                            path, said.data);
    }
    free(path);
    free(log);
    covey_buffer_release(&script);
    covey_buffer_release(&said);
    return status;
}

/* A controller that does not answer may yet come back, so only a clear answer ends the job. Tells the user when the
 * whole job waits for a new reason, such as a limit that it can never meet. */
static bool is_queued(const char *job, char reason[64])
{
    covey_buffer said = {0};
    int status = call("/", (const char *[]){"squeue", "--noheader", "--format=%T %r", "--jobs", job, NULL}, &said);
    bool queued = status == 0 ? said.size > 0 : !strstr(said.data, "Invalid job id");
    char why[64];
    if (status == 0 && !strstr(said.data, "RUNNING") && !strstr(said.data, "COMPLETING") &&
        sscanf(said.data, "PENDING %63[^\n]", why) == 1 && strcmp(why, "None") != 0 && strcmp(why, reason) != 0) {
        memcpy(reason, why, sizeof why);
        covey_log("job %s waits in the queue: %s", job, why);
    }
    covey_buffer_release(&said);
    return queued;
}

static bool collect_all(covey_trial *trial, const char *lost)
{
    COVEY_EACH (run, trial->pending)
        covey_trial_collect(trial, *run, lost);
    covey_trial_show(trial);
    return trial->ended == trial->pending.count;
}

static covey_status cancel(const char *job, covey_error *error)
{
    covey_buffer said = {0};
    bool cancelled = call("/", (const char *[]){"scancel", job, NULL}, &said) == 0;
    covey_buffer_release(&said);
    return covey_fail(error, "interrupted; job %s %s", job, cancelled ? "is cancelled" : "could not be cancelled");
}

static covey_status follow(covey_trial *trial, const char *job, const sigset_t *interruptions, covey_error *error)
{
    char reason[64] = "";
    double next_query = 0;
    for (int grace = GRACE_LOOKS; grace > 0;) {
        struct timespec pause = {0, (long)(1e9 * SECONDS_BETWEEN_LOOKS)};
        if (sigtimedwait(interruptions, NULL, &pause) > 0)
            return cancel(job, error);
        if (collect_all(trial, NULL))
            return COVEY_OK;
        double now = covey_trial_seconds(trial);
        if (grace < GRACE_LOOKS || (now >= next_query && !is_queued(job, reason)))
            grace--;
        if (now >= next_query)
            next_query = now + fmin(1 + now / 4, MOST_SECONDS_BETWEEN_QUERIES);
    }
    char *lost = covey_format("Slurm job %s ended without it; see slurm.log", job);
    collect_all(trial, lost);
    free(lost);
    return COVEY_OK;
}

covey_status covey_slurm_run(covey_trial *trial, size_t jobs, covey_error *error)
{
    /* Blocked from before the job exists, so that no interruption can miss it. */
    sigset_t interruptions, before;
    sigemptyset(&interruptions);
    sigaddset(&interruptions, SIGINT);
    sigaddset(&interruptions, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &interruptions, &before);
    char job[32];
    covey_status status = submit(trial, jobs, job, error);
    if (status == COVEY_OK) {
        covey_log("submitted Slurm job %s", job);
        status = follow(trial, job, &interruptions, error);
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return status;
}
