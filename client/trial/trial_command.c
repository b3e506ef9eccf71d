/* covey trial: every run of a grid, and a report on them. */
#include <stdio.h>
#include <unistd.h>

#include "base/file.h"
#include "base/log.h"
#include "cli/command.h"
#include "trial/page.h"
#include "trial/slurm.h"

typedef enum {
    ON_LOCAL,
    ON_SLURM
} venue;

typedef struct {
    char out[COVEY_TEXT_SIZE];
    venue on;
    int jobs;
    bool dry_run, keep_stores, perform;
} trial_settings;

static const char *const venues[] = {"local", "slurm", NULL};

#define FIELD(name) offsetof(trial_settings, name)

static const covey_option options[] = {
    {"out", "DIR", "Where the results go; runs that are already there are kept", FIELD(out), COVEY_OPTION_PATH},
    {"on", "WHERE", "This machine's cores, or a Slurm job array", FIELD(on), COVEY_OPTION_CHOICE, .choices = venues},
    {"jobs", "N", "Runs at once; 0 for one a core, or as many as Slurm allows", FIELD(jobs), COVEY_OPTION_INTEGER, 0,
     1000},
    {"dry-run", NULL, "Check the grid, and show the number of runs and the job script", FIELD(dry_run),
     COVEY_OPTION_SWITCH},
    {"keep-stores", NULL, "Keep each run's mission.db", FIELD(keep_stores), COVEY_OPTION_SWITCH},
    {"perform", NULL, "For job scripts: do the one run whose folder is given in place of a grid", FIELD(perform),
     COVEY_OPTION_SWITCH},
    {0},
};

static const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

static cJSON *count_runs(const covey_trial *trial)
{
    cJSON *answer = cJSON_CreateObject();
    cJSON_AddNumberToObject(answer, "runs", (double)trial->grid.runs.count);
    cJSON_AddNumberToObject(answer, "kept", (double)(trial->grid.runs.count - trial->pending.count));
    return answer;
}

static void preview(const covey_trial *trial, const trial_settings *settings, bool json)
{
    covey_buffer script = {0};
    covey_slurm_script(trial, (size_t)settings->jobs, &script);
    size_t runs = trial->grid.runs.count;
    if (json) {
        cJSON *answer = count_runs(trial);
        covey_json_add_text(answer, "script", script.data);
        covey_json_print(answer);
    } else if (trial->pending.count) {
        printf("%zu run%s, %zu still to do. With --on slurm, the job script is:\n\n%s", runs, plural(runs),
               trial->pending.count, script.data);
    } else {
        printf("%zu run%s, all done.\n", runs, plural(runs));
    }
    covey_buffer_release(&script);
}

static covey_status save(const covey_table *table, covey_error *error)
{
    covey_buffer csv = {0};
    covey_table_csv(table, &csv);
    char *path = covey_format("%s/results.csv", table->trial->out);
    covey_status status = covey_file_write(path, csv.data, csv.size, error);
    free(path);
    covey_buffer_release(&csv);
    return status == COVEY_OK ? covey_page_save(table, error) : status;
}

static covey_status conclude(const covey_table *table, const char *out, bool json, covey_error *error)
{
    size_t failed = 0, runs = table->rows.count, kept = runs - table->trial->pending.count;
    double cpu_seconds = 0, seconds = covey_trial_seconds(table->trial);
    COVEY_EACH (row, table->rows) {
        failed += covey_result_error(row->result) != NULL;
        cpu_seconds += fmax(covey_row_figure(row, "cpu_seconds"), 0);
    }
    if (json) {
        cJSON *answer = count_runs(table->trial);
        cJSON_AddNumberToObject(answer, "failed", (double)failed);
        cJSON_AddNumberToObject(answer, "seconds", seconds);
        cJSON_AddNumberToObject(answer, "cpu_seconds", cpu_seconds);
        covey_json_add_text(answer, "out", out);
        covey_json_print(answer);
    } else {
        printf("%zu run%s (%zu kept from before, %zu failed) in %.1f s; together they took %.1f s of CPU.\n", runs,
               plural(runs), kept, failed, seconds, cpu_seconds);
        printf("See %s/report.html and %s/results.csv.\n", out, out);
    }
    error->message[0] = '\0';
    return failed ? COVEY_E_FAILED : COVEY_OK;
}

static covey_status run_pending(covey_trial *trial, const trial_settings *settings, covey_error *error)
{
    if (!trial->pending.count)
        return COVEY_OK;
    covey_status status =
        (settings->on == ON_SLURM ? covey_slurm_run : covey_trial_run_here)(trial, (size_t)settings->jobs, error);
    if (isatty(STDERR_FILENO))
        fputs("\r\033[K", stderr);
    return status;
}

static covey_status conduct(covey_trial *trial, const trial_settings *settings, bool json, covey_error *error)
{
    if (settings->on == ON_SLURM && trial->pending.count)
        COVEY_TRY(covey_slurm_check(error));
    COVEY_TRY(covey_folder_create(settings->out, error));
    COVEY_TRY(covey_trial_prepare(trial, settings->keep_stores, error));
    covey_status status = run_pending(trial, settings, error);
    covey_table table;
    covey_table_init(&table, trial);
    if (status == COVEY_OK) {
        status = save(&table, error);
        status = status == COVEY_OK ? conclude(&table, settings->out, json, error) : status;
    } else if (table.rows.count && save(&table, NULL) == COVEY_OK) {
        covey_log("%zu of %zu runs are in %s/results.csv; the same command resumes the rest", table.rows.count,
                  trial->grid.runs.count, settings->out);
    }
    covey_table_release(&table);
    return status;
}

static covey_status run(const covey_usage *usage, int argc, char **argv, covey_error *error)
{
    trial_settings settings = {"covey-trial"};
    covey_arguments arguments;
    COVEY_TRY(
        covey_flags_parse(usage, (covey_option_group[]){{options, &settings}, {0}}, argc, argv, &arguments, error));
    if (arguments.help)
        return COVEY_OK;
    if (settings.perform)
        return covey_folder_perform(arguments.operands[0], error);
    if (!settings.out[0])
        return covey_reject(error, "--out needs a folder's name");
    covey_trial trial;
    covey_status status = covey_trial_open(&trial, arguments.operands[0], settings.out, error);
    if (status == COVEY_OK && settings.dry_run)
        preview(&trial, &settings, arguments.json);
    else if (status == COVEY_OK)
        status = conduct(&trial, &settings, arguments.json, error);
    covey_trial_close(&trial);
    return status;
}

const covey_command covey_trial_command = {
    {"covey trial", "GRID.yaml",
     "Runs every combination in a grid of covey run flags, such as {robots: [4, 8], seed: [1, 2, 3]}, and reports.",
     "covey trial deploy/trials/scaling.yaml --out scaling", 1, 1},
    run};
