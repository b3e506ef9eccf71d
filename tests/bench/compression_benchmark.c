/* Searches on the pyramid, in Freiburg 079: Nelson's planning rate by level, and whole missions under `auto`. */
#include <stdio.h>

#include "base/text.h"
#include "bench.h"
#include "formats/map_file.h"
#include "solo.h"

/* The thesis's set-up and result. */
enum {
    LIBRARY = 81,
    LEVELS = 4,
    THESIS_SPEEDUP = 16
};

enum {
    TIMED_STEPS = 60,
    MISSIONS = 12,
    AUTO_SPEEDUP = 4
};

#define AUTO_STEPS 1.1 /* at most, over those on the base map */

static void compare_levels(covey_bench *bench, const covey_world *world)
{
    covey_solo solo = covey_solo_defaults(world);
    solo.sensor = (covey_sensor_spec){
        .pattern = COVEY_LIDAR, .columns = 1081, .rows = 1, .width = 1.5 * M_PI, .range = 30, .mount.rotation.w = 1};
    solo.objective.objective = covey_text_find("approx-csqmi", covey_objective_names);
    solo.plan.actions = COVEY_ACTIONS_ARCS;
    solo.plan.samples = LIBRARY;
    solo.seeds = 1;
    solo.most_steps = TIMED_STEPS;
    double base = covey_solo_run(&solo, world).milliseconds;
    for (int level = 1; level <= LEVELS; level++) {
        char name[64];
        snprintf(name, sizeof name, "a search of 81 arcs, level %d", level);
        solo.plan.compression = level;
        covey_bench_report(bench, (covey_bench_row){name, "ms", covey_solo_run(&solo, world).milliseconds, "level 0",
                                                    base, level == LEVELS ? THESIS_SPEEDUP : 0});
    }
}

static covey_status compare_missions(covey_bench *bench, const covey_world *world, covey_error *error)
{
    covey_solo solo = covey_solo_defaults(world);
    solo.seeds = MISSIONS;
    covey_solo_result base = covey_solo_run(&solo, world);
    solo.plan.compression = COVEY_COMPRESSION_AUTO;
    covey_solo_result chosen = covey_solo_run(&solo, world);
    if (base.unfinished || chosen.unfinished)
        return covey_fail(error, "%d missions did not finish", base.unfinished + chosen.unfinished);
    covey_bench_report(bench, (covey_bench_row){"a default search, auto", "ms", chosen.milliseconds, "level 0",
                                                base.milliseconds, AUTO_SPEEDUP});
    covey_bench_report(
        bench, (covey_bench_row){"a mission, auto", "steps", chosen.steps, "level 0", base.steps, 1 / AUTO_STEPS});
    return COVEY_OK;
}

static covey_status run(covey_bench *bench, covey_error *error)
{
    char *path = covey_bench_data(bench, "maps2d/freiburg/fr079.yaml");
    if (!path)
        return COVEY_OK;
    covey_world world;
    covey_status status = covey_world_open(path, COVEY_UNKNOWN_AUTO, COVEY_CLOUD_RESOLUTION, &world, error);
    free(path);
    COVEY_TRY(status);
    compare_levels(bench, &world);
    status = compare_missions(bench, &world, error);
    covey_world_close(&world);
    return status;
}

const covey_benchmark covey_compression_benchmark = {"compression", "Planning rate by level, and missions under auto",
                                                     run, .lengthy = true};
