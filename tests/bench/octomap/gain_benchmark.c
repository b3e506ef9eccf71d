/* Views, scans and searches beside OctoMap, on the map of a mission in `boxes` at half coverage. */
#include <stdio.h>

#include "base/random.h"
#include "bench.h"
#include "coordinator/atlas.h"
#include "octree.h"
#include "support/team.h"

enum {
    POSES = 256,
    RAYS = 12 * 19,
    DECISIONS = 16,
    DECISION_POSES = 4
};

#define XYZ(cell) ((const int32_t[]){(cell).x, (cell).y, (cell).z})
#define MISSION "--world boxes --robots 16 --threads 1"
#define GRAZING 0.005 /* the share of cells on which float and integer rays may disagree */

typedef struct {
    covey_stage stage;
    covey_map *map;
    covey_octree *tree;
    covey_rig rig;
    covey_pose poses[POSES];
    float origins[POSES][3], ends[POSES][RAYS][3], points[POSES][RAYS][3], ranges[POSES][RAYS];
    size_t point_counts[POSES];
    covey_evaluator *evaluator;
    covey_claims *claims;
    covey_integrator *integrator;
    double total;
    covey_map *drawn;
    covey_octree *inserted;
} scene;

static covey_octree *empty_tree(const covey_frame *frame)
{
    return covey_octree_create(frame->resolution, XYZ(frame->bounds.min), XYZ(frame->bounds.max));
}

static void put(float to[3], covey_vec3 p)
{
    to[0] = (float)p.x;
    to[1] = (float)p.y;
    to[2] = (float)p.z;
}

static void aim(scene *s, size_t i)
{
    const covey_sensor *sensor = s->rig.sensors;
    covey_transform place = covey_transform_from_pose(s->poses[i]);
    covey_scan_simulate(s->stage.world.map, sensor, place, s->ranges[i]);
    put(s->origins[i], place.position);
    for (size_t r = 0; r < RAYS; r++) {
        covey_vec3 ray = {sensor->x[r], sensor->y[r], sensor->z[r]};
        put(s->ends[i][r], covey_transform_apply(place, covey_vec3_scale(ray, sensor->spec.range)));
        if (!isnan(s->ranges[i][r]))
            put(s->points[i][s->point_counts[i]++],
                covey_transform_apply(place, covey_vec3_scale(ray, fmin(s->ranges[i][r], 10))));
    }
}

static covey_status set_scene(scene *s, covey_error *error)
{
    covey_mission mission;
    covey_team *team;
    COVEY_TRY(covey_team_mission(MISSION " --until 0.5", &mission, error));
    COVEY_TRY(covey_stage_open(&s->stage, &mission, error));
    COVEY_TRY(covey_team_create(&mission, COVEY_AGENT_SEARCHES, &team, error));
    covey_team_run(team, INFINITY);
    s->map = covey_map_clone(covey_atlas_map(covey_coordinator_atlas(covey_host_coordinator(covey_team_host(team)))));
    covey_team_destroy(team);
    const covey_frame *frame = covey_map_frame(s->map);
    s->tree = empty_tree(frame);
    COVEY_EACH_CELL (cell, frame->bounds)
        if (covey_map_get(s->map, cell))
            covey_octree_set(s->tree, XYZ(cell), covey_map_get(s->map, cell) > 0);
    covey_octree_settle(s->tree);
    covey_rig_init(&s->rig, s->stage.sensors, 1);
    covey_random random = {1};
    for (size_t i = 0; i < POSES;) {
        covey_vec3 grid = {0};
        grid.x = covey_random_between(&random, 0, frame->bounds.max.x);
        grid.y = covey_random_between(&random, 0, frame->bounds.max.y);
        grid.z = covey_random_between(&random, 0, frame->bounds.max.z);
        s->poses[i] = covey_pose_at(covey_frame_to_world(frame, grid), covey_random_between(&random, -M_PI, M_PI));
        if (covey_map_get(s->map, covey_grid_cell(grid)) < 0)
            aim(s, i++);
    }
    return COVEY_OK;
}

static void octomap_views(void *context)
{
    scene *s = context;
    s->total = 0;
    for (size_t i = 0; i < POSES; i++)
        s->total += (double)covey_octree_view(s->tree, s->origins[i], s->ends[i][0], RAYS);
}

static void cached_views(void *context)
{
    scene *s = context;
    s->total = 0;
    for (size_t i = 0; i < POSES; i++)
        s->total += covey_evaluator_gain(s->evaluator, s->map, &s->rig, s->claims, (covey_action){&s->poses[i], 1});
}

static void new_views(void *context)
{
    covey_evaluator_forget(((scene *)context)->evaluator);
    cached_views(context);
}

static void octomap_scans(void *context)
{
    scene *s = context;
    covey_octree_destroy(s->inserted);
    s->inserted = empty_tree(covey_map_frame(s->map));
    for (size_t i = 0; i < POSES; i++)
        covey_octree_insert(s->inserted, s->origins[i], s->points[i][0], s->point_counts[i],
                            s->rig.sensors->spec.range);
}

static void our_scans(void *context)
{
    scene *s = context;
    covey_map_destroy(s->drawn);
    s->drawn = covey_map_create(covey_map_frame(s->map));
    for (size_t i = 0; i < POSES; i++)
        covey_integrate(s->integrator, s->drawn, s->rig.sensors, covey_transform_from_pose(s->poses[i]),
                        &(covey_scan){s->ranges[i], RAYS}, NULL, 0);
}

static double microseconds(void (*work)(void *context), scene *s)
{
    return 1e6 * covey_bench_time(work, s) / POSES;
}

static void use(scene *s, covey_simd simd, const char *objective)
{
    covey_objective_settings settings = covey_objective_defaults();
    covey_option_set(covey_objective_options, &settings, objective, NULL);
    covey_evaluator_destroy(s->evaluator);
    covey_claims_destroy(s->claims);
    s->evaluator = covey_evaluator_create(&settings, simd);
    s->claims = covey_claims_create(simd);
}

static covey_status check_equal(const char *what, double ours, double theirs, covey_error *error)
{
    return fabs(ours - theirs) <= GRAZING * theirs
               ? COVEY_OK
               : covey_fail(error, "%s: we have %.0f cells and OctoMap %.0f", what, ours, theirs);
}

static double target_for(covey_simd simd)
{
    return simd == COVEY_SIMD_AVX512 ? 40 : simd == COVEY_SIMD_AVX2 ? 20 : 0;
}

static covey_status compare_views(covey_bench *bench, scene *s, double octomap, covey_error *error)
{
    const double expected = s->total;
    double coverage = 0;
    for (covey_simd simd = 0; simd <= covey_simd_best(); simd++) {
        char name[64];
        snprintf(name, sizeof name, "coverage of a new view, %s", covey_simd_name(simd));
        use(s, simd, "coverage");
        coverage = microseconds(new_views, s);
        COVEY_TRY(check_equal(name, s->total, expected, error));
        covey_bench_report(bench, (covey_bench_row){name, "us", coverage, "OctoMap view", octomap, target_for(simd)});
    }
    for (size_t i = 0; i < DECISIONS; i++)
        covey_evaluator_claim(s->evaluator, s->map, &s->rig, s->claims,
                              (covey_action){s->poses + i * DECISION_POSES, DECISION_POSES});
    covey_bench_report(bench, (covey_bench_row){"re-scoring a cached view", "us", microseconds(cached_views, s),
                                                "OctoMap view", octomap, 1000});
    use(s, covey_simd_best(), "noiseless-mi");
    covey_bench_report(bench, (covey_bench_row){"noiseless MI of a new view, 64 worlds", "us",
                                                microseconds(new_views, s), "5 x our coverage", 5 * coverage, 1});
    return COVEY_OK;
}

static covey_status compare_scans(covey_bench *bench, scene *s, covey_error *error)
{
    s->integrator = covey_integrator_create(COVEY_EXACT_SENSOR);
    double ours = microseconds(our_scans, s), theirs = microseconds(octomap_scans, s), known = 0, agreed = 0;
    covey_bench_report(bench, (covey_bench_row){"integrating a scan", "us", ours, "insertPointCloud", theirs, 20});
    COVEY_EACH_CELL (cell, covey_map_frame(s->map)->bounds) {
        int state = covey_octree_get(s->inserted, XYZ(cell));
        known += state != 0;
        agreed += state * covey_map_get(s->drawn, cell) > 0;
    }
    return check_equal("scans", agreed, known, error);
}

/* The whole team's time for each search: the coordinator, the replicas and the simulation are charged to it too. */
static covey_status compare_search(covey_bench *bench, const char *name, const char *flags, double octomap,
                                   covey_error *error)
{
    covey_mission mission;
    covey_team *team;
    COVEY_TRY(covey_team_mission(flags, &mission, error));
    COVEY_TRY(covey_team_create(&mission, COVEY_AGENT_SEARCHES, &team, error));
    double start = covey_bench_thread_seconds();
    covey_team_run(team, INFINITY);
    double search = 1e3 * (covey_bench_thread_seconds() - start) / covey_team_figure(team, "robot_iterations");
    covey_bench_report(bench, (covey_bench_row){name, "ms", search, "20 OctoMap views", 20 * octomap / 1e3, 1});
    covey_team_destroy(team);
    return COVEY_OK;
}

static covey_status compare(covey_bench *bench, scene *s, covey_error *error)
{
    COVEY_TRY(set_scene(s, error));
    double octomap = microseconds(octomap_views, s);
    COVEY_TRY(compare_views(bench, s, octomap, error));
    COVEY_TRY(compare_scans(bench, s, error));
    COVEY_TRY(compare_search(bench, "a search of 200 samples, 3 steps (default)", MISSION, octomap, error));
    return compare_search(bench, "a search of 200 samples, 10 steps", MISSION " --lookahead 10", octomap, error);
}

static covey_status run(covey_bench *bench, covey_error *error)
{
    scene *s = covey_alloc(1, sizeof *s);
    covey_status status = compare(bench, s, error);
    covey_stage_close(&s->stage);
    covey_map_destroy(s->map);
    covey_map_destroy(s->drawn);
    covey_octree_destroy(s->tree);
    covey_octree_destroy(s->inserted);
    covey_rig_release(&s->rig);
    covey_evaluator_destroy(s->evaluator);
    covey_claims_destroy(s->claims);
    covey_integrator_destroy(s->integrator);
    free(s);
    return status;
}

const covey_benchmark covey_gain_benchmark = {"gain", "Views, scans and searches beside OctoMap, on one thread", run};
