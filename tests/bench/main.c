/* The covey-bench program: runs benchmarks and reports their rows. */
#include <math.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "base/flags.h"
#include "base/json.h"
#include "base/log.h"
#include "base/simd.h"
#include "base/text.h"
#include "bench.h"

enum {
    BATCHES = 7
};
#define BATCH_SECONDS 0.03

struct covey_bench {
    const covey_benchmark *running;
    cJSON *rows, *skipped;
    FILE *table;
};

static double seconds_on(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double covey_bench_thread_seconds(void)
{
    return seconds_on(CLOCK_THREAD_CPUTIME_ID);
}

double covey_bench_wall_seconds(void)
{
    return seconds_on(CLOCK_MONOTONIC);
}

double covey_bench_time(void (*work)(void *context), void *context)
{
    double best = INFINITY;
    long calls = 1;
    for (int batch = 0; batch < BATCHES;) {
        double start = covey_bench_thread_seconds();
        for (long i = 0; i < calls; i++)
            work(context);
        double spent = covey_bench_thread_seconds() - start;
        if (spent < BATCH_SECONDS) {
            calls *= 2;
            continue;
        }
        best = fmin(best, spent / (double)calls);
        batch++;
    }
    return best;
}

void covey_bench_report(covey_bench *bench, covey_bench_row row)
{
    double ratio = row.baseline / row.value;
    cJSON *object = cJSON_CreateObject();
    cJSON_AddItemToArray(bench->rows, object);
    cJSON_AddStringToObject(object, "benchmark", bench->running->name);
    cJSON_AddStringToObject(object, "name", row.name);
    cJSON_AddStringToObject(object, "unit", row.unit);
    cJSON_AddNumberToObject(object, "value", row.value);
    cJSON_AddStringToObject(object, "baseline_name", row.baseline_name);
    cJSON_AddNumberToObject(object, "baseline", row.baseline);
    cJSON_AddNumberToObject(object, "ratio", ratio);
    fprintf(bench->table, "  %-44s %10.4g %-6s %-24s %10.4g", row.name, row.value, row.unit, row.baseline_name,
            row.baseline);
    if (isfinite(ratio))
        fprintf(bench->table, " %9.4gx", ratio);
    if (row.target > 0) {
        cJSON_AddNumberToObject(object, "target", row.target);
        cJSON_AddBoolToObject(object, "met", ratio >= row.target);
        fprintf(bench->table, "  target %.3gx %s", row.target, ratio >= row.target ? "met" : "MISSED");
    }
    fputc('\n', bench->table);
    fflush(bench->table);
}

void covey_bench_skip(covey_bench *bench, const char *reason)
{
    char *text = covey_format("%s: %s", bench->running->name, reason);
    cJSON_AddItemToArray(bench->skipped, cJSON_CreateString(text));
    fprintf(bench->table, "  skipped: %s\n", reason);
    free(text);
}

char *covey_bench_data(covey_bench *bench, const char *name)
{
    const char *folder = getenv("COVEY_DATA");
    char *path = covey_format("%s/%s", folder ? folder : "../shared/data", name);
    if (access(path, R_OK) == 0)
        return path;
    char *reason = covey_format("no %s; set COVEY_DATA", name);
    covey_bench_skip(bench, reason);
    free(reason);
    free(path);
    return NULL;
}

static covey_status run_one(covey_bench *bench, const covey_benchmark *benchmark, covey_error *error)
{
    bench->running = benchmark;
    fprintf(bench->table, "%s: %s\n", benchmark->name, benchmark->summary);
    return benchmark->run(bench, error);
}

static covey_status run_named(covey_bench *bench, const char *name, covey_error *error)
{
    COVEY_ARRAY(const char *) names = {0};
    for (size_t i = 0; covey_benchmarks[i]; i++)
        COVEY_PUSH(names, covey_benchmarks[i]->name);
    COVEY_PUSH(names, NULL);
    int choice = covey_text_choose("benchmark", name, names.items, error);
    free(names.items);
    return choice < 0 ? COVEY_E_INPUT : run_one(bench, covey_benchmarks[choice], error);
}

static covey_status run_chosen(covey_bench *bench, const covey_arguments *arguments, bool all, covey_error *error)
{
    for (size_t i = 0; i < arguments->count; i++)
        COVEY_TRY(run_named(bench, arguments->operands[i], error));
    for (size_t i = 0; !arguments->count && covey_benchmarks[i]; i++) {
        if (all || !covey_benchmarks[i]->lengthy)
            COVEY_TRY(run_one(bench, covey_benchmarks[i], error));
        else
            covey_log("%s takes minutes; name it, or give --all", covey_benchmarks[i]->name);
    }
    return COVEY_OK;
}

static covey_status run(int argc, char **argv, covey_error *error)
{
    static const covey_usage usage = {"covey-bench",
                                      "[NAME...]",
                                      "Measures Covey beside its baselines, in one run.",
                                      "covey-bench gain --json",
                                      0,
                                      COVEY_MOST_OPERANDS};
    static const covey_option options[] = {{"all", NULL, "Also run the benchmarks that take minutes"}, {0}};
    bool all = false;
    covey_arguments arguments;
    COVEY_TRY(covey_flags_parse(&usage, (covey_option_group[]){{options, &all}, {0}}, argc, argv, &arguments, error));
    if (arguments.help) {
        puts("\nBenchmarks:");
        for (size_t i = 0; covey_benchmarks[i]; i++)
            printf("  %-14s%s\n", covey_benchmarks[i]->name, covey_benchmarks[i]->summary);
        return COVEY_OK;
    }
    cJSON *result = cJSON_CreateObject();
    cJSON_AddStringToObject(result, "version", COVEY_VERSION);
    cJSON_AddStringToObject(result, "simd", covey_simd_name(covey_simd_best()));
    covey_bench bench = {.table = arguments.json ? stderr : stdout};
    bench.rows = cJSON_AddArrayToObject(result, "results");
    bench.skipped = cJSON_AddArrayToObject(result, "skipped");
    covey_status status = run_chosen(&bench, &arguments, all, error);
    if (status == COVEY_OK && arguments.json)
        covey_json_print(result);
    else
        cJSON_Delete(result);
    return status;
}

int main(int argc, char **argv)
{
    covey_error error = {""};
    return covey_flags_conclude("covey-bench", argc, argv, run(argc, argv, &error), &error);
}
