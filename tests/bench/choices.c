#include "choices.h"

#include <stdio.h>

#include "formats/map_file.h"
#include "solo.h"

static covey_status compare(covey_bench *bench, const char *world_name, const covey_world *world, const char *name,
                            int samples, covey_error *error)
{
    covey_solo solo = covey_solo_defaults(world);
    solo.plan.samples = samples;
    const covey_option_group groups[] = {
        {covey_plan_options, &solo.plan}, {covey_objective_options, &solo.objective}, {0}};
    void *settings;
    const covey_option *option = covey_option_find(groups, "setting", name, &settings, error);
    if (!option)
        return COVEY_E_INPUT;
    covey_solo_result first = {0};
    for (const char *const *choice = option->choices; *choice; choice++) {
        char label[64];
        snprintf(label, sizeof label, "%s, %s", world_name, *choice);
        COVEY_TRY(covey_option_set(option, settings, *choice, error));
        covey_solo_result result = covey_solo_run(&solo, world);
        if (result.unfinished)
            return covey_fail(error, "%s: %d missions did not finish", label, result.unfinished);
        first = choice == option->choices ? result : first;
        covey_bench_report(bench, (covey_bench_row){label, "steps", result.steps, option->choices[0], first.steps});
        snprintf(label, sizeof label, "%s, %s, a search", world_name, *choice);
        covey_bench_report(bench,
                           (covey_bench_row){label, "ms", result.milliseconds, option->choices[0], first.milliseconds});
    }
    return COVEY_OK;
}

covey_status covey_bench_choices(covey_bench *bench, const char *name, int samples, covey_error *error)
{
    static const char *const worlds[] = {"rooms", "boxes"};
    for (size_t i = 0; i < COVEY_COUNT(worlds); i++) {
        covey_world world;
        COVEY_TRY(covey_world_open(worlds[i], COVEY_UNKNOWN_AUTO, COVEY_CLOUD_RESOLUTION, &world, error));
        covey_status status = compare(bench, worlds[i], &world, name, samples, error);
        covey_world_close(&world);
        COVEY_TRY(status);
    }
    return COVEY_OK;
}
