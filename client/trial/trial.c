#include "trial/trial.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/log.h"
#include "base/pool.h"

enum {
    BAR_WIDTH = 30,
    SECONDS_BETWEEN_LINES = 5
};

double covey_trial_seconds(const covey_trial *trial)
{
    return 1e-9 * (double)uv_hrtime() - trial->began;
}

char *covey_trial_folder(const covey_trial *trial, size_t run)
{
    return covey_format("%s/runs/%s", trial->out, trial->grid.runs.items[run].id);
}

static cJSON *read_result(const covey_trial *trial, size_t run)
{
    char *folder = covey_trial_folder(trial, run);
    cJSON *result = covey_folder_result(folder);
    free(folder);
    return result;
}

covey_status covey_trial_open(covey_trial *trial, const char *grid, const char *out, covey_error *error)
{
    *trial = (covey_trial){.out = covey_path_absolute(out), .last_line = -INFINITY};
    trial->began = covey_trial_seconds(trial);
    COVEY_TRY(covey_own_path(trial->program, error));
    COVEY_TRY(covey_trial_grid_load(grid, &trial->grid, error));
    trial->results = covey_alloc(trial->grid.runs.count, sizeof(cJSON *));
    for (size_t run = 0; run < trial->grid.runs.count; run++) {
        cJSON *result = read_result(trial, run);
        if (covey_result_summary(result)) {
            trial->results[run] = result;
        } else {
            cJSON_Delete(result);
            COVEY_PUSH(trial->pending, run);
        }
    }
    return COVEY_OK;
}

void covey_trial_close(covey_trial *trial)
{
    for (size_t run = 0; trial->results && run < trial->grid.runs.count; run++)
        cJSON_Delete(trial->results[run]);
    free(trial->results);
    free(trial->pending.items);
    free(trial->out);
    covey_trial_grid_release(&trial->grid);
}

covey_status covey_trial_prepare(covey_trial *trial, bool keep_stores, covey_error *error)
{
    COVEY_EACH (run, trial->pending) {
        char *folder = covey_trial_folder(trial, *run);
        covey_status status = covey_folder_request(folder, &trial->grid.runs.items[*run], keep_stores, error);
        free(folder);
        COVEY_TRY(status);
    }
    return COVEY_OK;
}

static void tell_failure(const covey_run *run, const char *cause)
{
    char *choices = covey_run_describe(run);
    covey_log("run %s (%s) failed: %s", run->id, choices, cause);
    free(choices);
}

void covey_trial_collect(covey_trial *trial, size_t run, const char *lost)
{
    if (trial->results[run])
        return;
    cJSON *result = read_result(trial, run);
    if (!result && !lost)
        return;
    if (!result) {
        result = cJSON_CreateObject();
        covey_json_add_text(result, "error", lost);
    }
    trial->results[run] = result;
    trial->ended++;
    trial->last_end = covey_trial_seconds(trial);
    if (covey_result_error(result)) {
        trial->failed++;
        tell_failure(&trial->grid.runs.items[run], covey_result_error(result));
    }
}

static void describe(const covey_trial *trial, covey_buffer *text)
{
    size_t all = trial->grid.runs.count, left = trial->pending.count - trial->ended;
    covey_buffer_printf(text, "%zu of %zu runs", all - left, all);
    if (trial->failed)
        covey_buffer_printf(text, ", %zu failed", trial->failed);
    if (!trial->ended || !left)
        return;
    double each = trial->last_end / (double)trial->ended;
    double seconds = fmax(each * (double)left - fmin(covey_trial_seconds(trial) - trial->last_end, each), 1);
    if (seconds < 100)
        covey_buffer_printf(text, ", about %.0f s left", seconds);
    else if (seconds < 6000)
        covey_buffer_printf(text, ", about %.0f min left", seconds / 60);
    else
        covey_buffer_printf(text, ", about %.1f h left", seconds / 3600);
}

void covey_trial_show(covey_trial *trial)
{
    covey_buffer text = {0};
    describe(trial, &text);
    double now = covey_trial_seconds(trial);
    if (isatty(STDERR_FILENO)) {
        size_t waiting = BAR_WIDTH * (trial->pending.count - trial->ended) / trial->grid.runs.count;
        char bar[BAR_WIDTH + 1] = {0};
        memset(memset(bar, '.', BAR_WIDTH), '#', BAR_WIDTH - waiting);
        fprintf(stderr, "\r\033[K[%s] %s", bar, text.data);
    } else if (trial->last_end > trial->last_line && now > trial->last_line + SECONDS_BETWEEN_LINES) {
        trial->last_line = now;
        covey_log("%s", text.data);
    }
    covey_buffer_release(&text);
}

typedef struct {
    covey_trial *trial;
    const char *words[5];
    char *folder;
} local_runs;

static const char *const *worker_words(void *context, size_t task)
{
    local_runs *local = context;
    free(local->folder);
    local->words[3] = local->folder = covey_trial_folder(local->trial, local->trial->pending.items[task]);
    return local->words;
}

static void on_tick(void *context)
{
    covey_trial_show(((local_runs *)context)->trial);
}

static void on_worker_ended(void *context, size_t task, int status)
{
    covey_trial *trial = ((local_runs *)context)->trial;
    covey_trial_collect(trial, trial->pending.items[task],
                        status > COVEY_SIGNALLED ? strsignal(status - COVEY_SIGNALLED)
                                                 : "it left no result; see log.txt in its folder");
    covey_trial_show(trial);
}

covey_status covey_trial_run_here(covey_trial *trial, size_t jobs, covey_error *error)
{
    local_runs local = {trial, {trial->program, "trial", "--perform"}};
    covey_crew_handler handler = {&local, worker_words, on_worker_ended, NULL, on_tick};
    covey_status status = covey_crew_run(handler, trial->pending.count, jobs ? jobs : covey_processors(), error);
    free(local.folder);
    return status;
}
