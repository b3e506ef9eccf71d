/* Whole views under the beam objectives, and Nelson's planning rate by level of the pyramid (his Table 3.1).
 * Each world is explored by a few scans from random poses, and the views are from the explored part. */
#include <stdio.h>

#include "base/random.h"
#include "base/text.h"
#include "bench.h"
#include "formats/map_file.h"
#include "gain/evaluator.h"
#include "map/pyramid.h"
#include "sensor/scan.h"
#include "sim/world.h"

enum {
    VIEWS = 81, /* the size of Nelson's library of actions */
    SCANS = 12,
    LEVELS = 4,
    THESIS_SPEEDUP = 16 /* at that level */
};

typedef struct {
    const covey_map *map;
    covey_rig rig;
    covey_pose poses[VIEWS];
    covey_evaluator *evaluator;
    covey_claims *claims;
    covey_pyramid *pyramid;
} scene;

static covey_pose free_pose(const covey_map *map, covey_random *random)
{
    const covey_frame *frame = covey_map_frame(map);
    covey_vec3 grid = {0};
    do {
        grid.x = covey_random_between(random, frame->bounds.min.x, frame->bounds.max.x);
        grid.y = covey_random_between(random, frame->bounds.min.y, frame->bounds.max.y);
        grid.z = frame->planar ? 0 : covey_random_between(random, frame->bounds.min.z, frame->bounds.max.z);
    } while (covey_map_get(map, covey_grid_cell(grid)) >= 0);
    return covey_pose_at(covey_frame_to_world(frame, grid), covey_random_between(random, -M_PI, M_PI));
}

static covey_map *explore(const covey_map *world, const covey_sensor *sensor, covey_random *random)
{
    covey_map *map = covey_map_create(covey_map_frame(world));
    covey_integrator *integrator = covey_integrator_create(COVEY_EXACT_SENSOR);
    float *ranges = covey_alloc(sensor->count, sizeof *ranges);
    for (int i = 0; i < SCANS; i++) {
        covey_transform place = covey_transform_from_pose(free_pose(world, random));
        covey_scan_simulate(world, sensor, place, ranges);
        covey_integrate(integrator, map, sensor, place, &(covey_scan){ranges, sensor->count}, NULL, 0);
    }
    free(ranges);
    covey_integrator_destroy(integrator);
    return map;
}

static void score_views(void *context)
{
    scene *s = context;
    covey_evaluator_forget(s->evaluator);
    for (int i = 0; i < VIEWS; i++)
        covey_evaluator_gain(s->evaluator, s->map, &s->rig, s->claims, (covey_action){&s->poses[i], 1});
}

static double microseconds_per_view(scene *s, const covey_map *map, const char *objective)
{
    covey_objective_settings settings = covey_objective_defaults();
    settings.objective = covey_text_find(objective, covey_objective_names);
    s->map = map;
    s->evaluator = covey_evaluator_create(&settings, covey_simd_best());
    double spent = 1e6 * covey_bench_time(score_views, s) / VIEWS;
    covey_evaluator_destroy(s->evaluator);
    return spent;
}

static void compare_objectives(covey_bench *bench, scene *s, const covey_map *map, const char *sensor)
{
    double coverage = microseconds_per_view(s, map, "coverage");
    for (covey_beam_method method = 0; method < COVEY_BEAM_NOISELESS_MI; method++) {
        char name[64];
        snprintf(name, sizeof name, "%s, %s", covey_beam_method_names[method], sensor);
        double spent = microseconds_per_view(s, map, covey_beam_method_names[method]);
        covey_bench_report(bench, (covey_bench_row){name, "us", spent, "coverage", coverage});
    }
}

static void compare_levels(covey_bench *bench, scene *s, const covey_map *map, const char *sensor)
{
    double base = microseconds_per_view(s, map, "approx-csqmi");
    for (int level = 1; level <= LEVELS; level++) {
        char name[64];
        snprintf(name, sizeof name, "approx-csqmi, %s, level %d", sensor, level);
        double spent = microseconds_per_view(s, covey_pyramid_level(s->pyramid, level), "approx-csqmi");
        covey_bench_report(bench,
                           (covey_bench_row){name, "us", spent, "level 0", base, level == LEVELS ? THESIS_SPEEDUP : 0});
    }
}

static void compare_pyramid(covey_bench *bench, scene *s, const covey_map *map, const char *sensor)
{
    static const covey_sensor_spec nelsons = {
        .pattern = COVEY_LIDAR, .columns = 1081, .rows = 1, .width = 1.5 * M_PI, .range = 30, .mount.rotation.w = 1};
    s->pyramid = covey_pyramid_create(covey_map_frame(map), LEVELS, COVEY_PYRAMID_ETA);
    covey_pyramid_update(s->pyramid, map);
    compare_levels(bench, s, map, sensor);
    covey_rig_release(&s->rig);
    covey_rig_init(&s->rig, &nelsons, 1);
    compare_levels(bench, s, map, "1081 beams of 30 m");
    covey_pyramid_destroy(s->pyramid);
}

static covey_status run_in(covey_bench *bench, const char *world_name, const char *sensor, covey_error *error)
{
    covey_sensor_spec spec;
    covey_world world;
    COVEY_TRY(covey_sensor_preset(sensor, &spec, error));
    COVEY_TRY(covey_world_open(world_name, COVEY_UNKNOWN_AUTO, COVEY_CLOUD_RESOLUTION, &world, error));
    covey_random random = {1};
    scene s = {.claims = covey_claims_create(covey_simd_best())};
    covey_rig_init(&s.rig, &spec, 1);
    covey_map *map = explore(world.map, s.rig.sensors, &random);
    for (int i = 0; i < VIEWS; i++)
        s.poses[i] = free_pose(map, &random);
    compare_objectives(bench, &s, map, sensor);
    if (covey_map_frame(map)->planar)
        compare_pyramid(bench, &s, map, sensor);
    covey_rig_release(&s.rig);
    covey_claims_destroy(s.claims);
    covey_map_destroy(map);
    covey_world_close(&world);
    return COVEY_OK;
}

static covey_status run(covey_bench *bench, covey_error *error)
{
    COVEY_TRY(run_in(bench, "boxes", "depth", error));
    char *path = covey_bench_data(bench, "maps2d/freiburg/fr079.yaml");
    covey_status status = path ? run_in(bench, path, "lidar2d", error) : COVEY_OK;
    free(path);
    return status;
}

const covey_benchmark covey_views_benchmark = {"views", "One view under each beam objective, and by pyramid level",
                                               run};
