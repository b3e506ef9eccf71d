/* The steps and search time of missions under each action generator. */
#include "choices.h"

enum {
    SAMPLES = 60 /* fewer than the default, to keep the benchmark to minutes */
};

static covey_status run(covey_bench *bench, covey_error *error)
{
    return covey_bench_choices(bench, "actions", SAMPLES, error);
}

const covey_benchmark covey_actions_benchmark = {"actions", "Missions under each action generator", run,
                                                 .lengthy = true};
