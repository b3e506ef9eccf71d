/* A whole mission of 1024 robots. The coordinator and every robot are in this process, so its peak memory is theirs. */
#include <string.h>
#include <sys/resource.h>

#include "bench.h"
#include "support/team.h"

static covey_status run(covey_bench *bench, covey_error *error)
{
    cJSON *summary = covey_team_summary("--world boxes:8x8 --robots 1024 --spread 1.8", error);
    if (!summary)
        return COVEY_E_FAILED;
    bool sound = strcmp(cJSON_GetStringValue(cJSON_GetObjectItem(summary, "outcome")), "target") == 0 &&
                 cJSON_GetNumberValue(cJSON_GetObjectItem(summary, "collisions")) == 0 &&
                 cJSON_IsTrue(cJSON_GetObjectItem(summary, "replicas_match"));
    cJSON_Delete(summary);
    if (!sound)
        return covey_fail(error, "the mission missed its target, had a collision, or left replicas unequal");
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    covey_bench_report(bench, (covey_bench_row){"peak memory, 1024 robots", "MB", (double)usage.ru_maxrss * 1024 / 1e6,
                                                "limit", 4000, 1});
    return COVEY_OK;
}

const covey_benchmark covey_thousand_benchmark = {"thousand", "The memory of a mission of 1024 robots", run, true};
