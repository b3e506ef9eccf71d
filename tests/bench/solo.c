#include "solo.h"

#include "base/random.h"
#include "bench.h"
#include "plan/compression.h"
#include "plan/guide.h"
#include "plan/planner.h"

#define TARGET_COVERAGE 0.9
#define DISCOUNT 0.85
#define START_SPHERE 0.5 /* metres */

typedef struct {
    const covey_solo *solo;
    const covey_world *world;
    covey_map *map;
    covey_rig rig;
    float *ranges;
    covey_integrator *integrator;
    covey_evaluator *exact; /* the coordinator's, so that the search does not profit from its casts */
    covey_claims *claims;
    covey_guide *guide;
    covey_course course;
    covey_planner *planner;
    covey_problem problem;
    covey_candidates candidates;
    covey_path decision;
    double seconds;
} mission;

covey_solo covey_solo_defaults(const covey_world *world)
{
    covey_solo solo = {covey_plan_defaults(), covey_objective_defaults(), .seeds = 3, .most_steps = 3000};
    solo.objective.discount = DISCOUNT;
    covey_sensor_preset(covey_map_frame(world->map)->planar ? "lidar2d" : "depth", &solo.sensor, NULL);
    return solo;
}

static void open_mission(mission *m, uint64_t seed)
{
    const covey_solo *solo = m->solo;
    covey_random random = {seed};
    m->map = covey_map_create(covey_map_frame(m->world->map));
    covey_integrate_sphere(m->map, m->world->start, START_SPHERE);
    covey_rig_init(&m->rig, &solo->sensor, 1);
    m->ranges = covey_alloc(m->rig.sensors[0].count, sizeof *m->ranges);
    m->integrator = covey_integrator_create(COVEY_EXACT_SENSOR);
    m->exact = covey_evaluator_create(&solo->objective, covey_simd_best());
    m->claims = covey_claims_create(covey_simd_best());
    m->planner = covey_planner_create();
    m->problem = (covey_problem){.settings = &solo->plan,
                                 .space = {m->map, solo->plan.radius},
                                 .rig = &m->rig,
                                 .pose = covey_pose_at(m->world->start, covey_random_between(&random, -M_PI, M_PI)),
                                 .evaluator = covey_evaluator_create(&solo->objective, covey_simd_best()),
                                 .claims = m->claims,
                                 .stride = 1,
                                 .seed = seed,
                                 .compression = covey_compression_create()};
    m->guide = covey_guide_create(&m->problem.space, &solo->plan, &(covey_guide_settings){0}, m->exact);
}

static void close_mission(mission *m)
{
    covey_guide_destroy(m->guide);
    covey_course_release(&m->course);
    covey_compression_destroy(m->problem.compression);
    covey_evaluator_destroy(m->problem.evaluator);
    covey_evaluator_destroy(m->exact);
    covey_planner_destroy(m->planner);
    covey_candidates_release(&m->candidates);
    covey_claims_destroy(m->claims);
    covey_integrator_destroy(m->integrator);
    covey_rig_release(&m->rig);
    covey_map_destroy(m->map);
    free(m->decision.items);
    free(m->ranges);
}

/* Returns whether the map changed. */
static bool observe(mission *m)
{
    const covey_sensor *sensor = m->rig.sensors;
    covey_transform place = covey_sensor_place(sensor, covey_transform_from_pose(m->problem.pose));
    uint64_t changes = covey_map_changes(m->map);
    covey_map_begin(m->map, covey_map_version(m->map) + 1);
    covey_scan_simulate(m->world->map, sensor, place, m->ranges);
    covey_integrate(m->integrator, m->map, sensor, place, &(covey_scan){m->ranges, sensor->count}, NULL, 0);
    covey_guide_update(m->guide);
    return covey_map_changes(m->map) != changes;
}

/* Takes the first step of the candidate whose exact value is greatest. */
static void commit(mission *m)
{
    covey_problem exact = m->problem;
    exact.evaluator = m->exact;
    double most = -1;
    covey_path_assign(&m->decision, (covey_action){&exact.pose, 1});
    for (size_t i = 0; i < covey_candidates_count(&m->candidates); i++) {
        covey_action action = covey_candidates_get(&m->candidates, i);
        double value = covey_problem_value(&exact, action);
        if (value > most)
            covey_path_assign(&m->decision, action);
        most = fmax(most, value);
    }
    m->problem.pose = m->decision.items[0];
    m->problem.previous = (covey_action){m->decision.items + 1, m->decision.count - 1};
}

static void take_step(mission *m, bool learned)
{
    covey_guide_steer(m->guide, &m->course, &(covey_traveller){m->problem.pose, &m->rig, learned});
    m->problem.guidance = m->course.guidance;
    m->problem.seed = covey_mix(m->problem.seed);
    double start = covey_bench_thread_seconds();
    covey_planner_propose(m->planner, &m->problem, &m->candidates);
    m->seconds += covey_bench_thread_seconds() - start;
    commit(m);
}

covey_solo_result covey_solo_run(const covey_solo *solo, const covey_world *world)
{
    covey_map *connected = covey_world_connected(world->map, world->start);
    uint64_t wanted = (uint64_t)ceil(TARGET_COVERAGE * (double)covey_map_census(connected).free);
    covey_map_destroy(connected);
    double steps = 0, seconds = 0;
    int unfinished = 0;
    for (int seed = 1; seed <= solo->seeds; seed++) {
        mission m = {solo, world};
        open_mission(&m, (uint64_t)seed);
        int step = 0;
        for (bool learned = observe(&m); step < solo->most_steps && covey_map_census(m.map).free < wanted; step++) {
            take_step(&m, learned);
            learned = observe(&m);
        }
        unfinished += covey_map_census(m.map).free < wanted;
        steps += step;
        seconds += m.seconds;
        close_mission(&m);
    }
    return (covey_solo_result){steps / solo->seeds, 1e3 * seconds / steps, unfinished};
}
