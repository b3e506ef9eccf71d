/* A benchmark of covey-bench. The file NAME_benchmark.c defines covey_NAME_benchmark, and the build lists them all. */
#pragma once

#include <stdbool.h>

#include "base/error.h"

typedef struct covey_bench covey_bench;

typedef struct {
    const char *name;
    const char *summary;
    covey_status (*run)(covey_bench *bench, covey_error *error);
    bool lengthy; /* it takes minutes, and so runs only when it is named */
} covey_benchmark;

/* Ends in NULL. */
extern const covey_benchmark *const covey_benchmarks[];

/* One measurement beside its baseline. The ratio reported is baseline / value, so above 1 is better. */
typedef struct {
    const char *name;
    const char *unit;
    double value;
    const char *baseline_name; /* what was run for comparison, or "limit" for a fixed budget */
    double baseline;
    double target; /* the least ratio that we aim for; 0 for none */
} covey_bench_row;

void covey_bench_report(covey_bench *bench, covey_bench_row row);

/* Notes that a part could not run, and why. */
void covey_bench_skip(covey_bench *bench, const char *reason);

/* Seconds of this thread's processor time for one call of `work`: the best of several batches. */
double covey_bench_time(void (*work)(void *context), void *context);

/* Clocks, in seconds. */
double covey_bench_thread_seconds(void);
double covey_bench_wall_seconds(void);

/* The path of a file in COVEY_DATA, which the caller frees; or NULL, with the skip noted. */
char *covey_bench_data(covey_bench *bench, const char *name);
