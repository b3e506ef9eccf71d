/* The steps and search time of missions under each objective. */
#include "choices.h"

enum {
    SAMPLES = 30 /* fewer than the default, to keep the benchmark to minutes */
};

static covey_status run(covey_bench *bench, covey_error *error)
{
    return covey_bench_choices(bench, "objective", SAMPLES, error);
}

const covey_benchmark covey_objectives_benchmark = {"objectives", "Missions under each objective", run,
                                                    .lengthy = true};
