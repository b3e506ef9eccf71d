#include "support/patrol.h"

#include "base/random.h"
#include "map/clearance.h"
#include "plan/ede/ede.h"
#include "plan/guide.h"
#include "plan/planner.h"

enum {
    MOST_ROBOTS = 8
};

typedef struct {
    covey_pose pose;
    covey_transform odometry;
    covey_course course;
    covey_path rest;
    bool moved;
    int fruitless;
} robot;

typedef struct {
    const covey_patrol_settings *settings;
    const covey_map *truth;
    covey_map *map;
    covey_space space;
    covey_rig rig;
    covey_integrator *integrator;
    covey_evaluator *evaluator;
    covey_claims *claims;
    covey_guide *guide;
    covey_planner *planner;
    covey_candidates candidates;
    covey_slam_settings slam_settings;
    covey_slam *slam;
    covey_belief belief;
    covey_random random;
    robot robots[MOST_ROBOTS];
    covey_patrol_result result;
} patrol;

static covey_slam_key key_of(const patrol *p, const robot *r)
{
    return (covey_slam_key){(uint32_t)(r - p->robots), (uint64_t)p->result.steps};
}

static void localise(patrol *p, robot *r, const float *ranges)
{
    const covey_sensor *sensor = &p->rig.sensors[0];
    COVEY_ARRAY(covey_point2) points = {0};
    for (size_t i = 0; i < sensor->count; i++)
        if (ranges[i] < sensor->spec.range)
            COVEY_PUSH(points, (covey_point2){ranges[i] * sensor->x[i], ranges[i] * sensor->y[i]});
    covey_matrix noise = covey_matrix_deviations(COVEY_PLANAR_AXES, 0.1, p->result.steps ? 0.0026 : 0.09);
    covey_slam_observation seen = {key_of(p, r), r->odometry, noise, points.items, points.count, true};
    p->result.faults += covey_slam_observe(p->slam, &seen, NULL) != COVEY_OK;
    free(points.items);
}

static void observe(patrol *p, robot *r)
{
    const covey_sensor *sensor = &p->rig.sensors[0];
    covey_transform place = covey_sensor_place(sensor, covey_transform_from_pose(r->pose));
    float *ranges = covey_alloc(sensor->count, sizeof *ranges);
    uint64_t before = covey_map_changes(p->map);
    covey_scan_simulate(p->truth, sensor, place, ranges);
    covey_integrate(p->integrator, p->map, sensor, place, &(covey_scan){ranges, sensor->count}, NULL, 0);
    r->fruitless = covey_map_changes(p->map) == before ? r->fruitless + 1 : 0;
    if (p->settings->noisy)
        localise(p, r, ranges);
    free(ranges);
}

static void move(patrol *p, robot *r, covey_pose to)
{
    const covey_plan_settings *plan = &p->settings->plan;
    double length = covey_pose_distance(r->pose, to), turn = fabs(covey_angle_wrap(to.yaw - r->pose.yaw));
    p->result.faults += length > plan->step + 1e-9 || turn > plan->turn + 1e-9 || (length > 0 && turn > 1e-9) ||
                        !covey_map_clear(p->truth, covey_pose_position(r->pose), covey_pose_position(to), plan->radius);
    covey_transform step = covey_motion_between(covey_transform_from_pose(r->pose), covey_transform_from_pose(to));
    double slip[] = {0.1, 0.1, 0.0026};
    for (size_t i = 0; i < COVEY_COUNT(slip); i++)
        slip[i] *= covey_random_normal(&p->random);
    r->odometry = covey_motion_then(r->odometry, covey_motion_nudge(COVEY_PLANAR_AXES, step, slip));
    r->pose = to;
}

/* Returns whether the robot has anything left to do. */
static bool take_turn(patrol *p, robot *r)
{
    const covey_plan_settings *plan = &p->settings->plan;
    covey_capsule others[MOST_ROBOTS];
    size_t count = 0;
    for (const robot *other = p->robots; other < p->robots + p->settings->robots; other++)
        if (other != r)
            others[count++] =
                (covey_capsule){covey_pose_position(other->pose), covey_pose_position(other->pose), plan->separation};
    bool learned = !r->fruitless || (r->moved && covey_ede_may_roam(plan, r->fruitless));
    covey_guide_steer(p->guide, &r->course,
                      &(covey_traveller){r->pose, &p->rig, learned, .avoid = others, .avoid_count = count});
    if (p->settings->noisy)
        covey_belief_from_slam(&p->belief, p->slam, &p->slam_settings, key_of(p, r));
    covey_problem problem = {.settings = plan,
                             .space = p->space,
                             .rig = &p->rig,
                             .pose = r->pose,
                             .evaluator = p->evaluator,
                             .claims = p->claims,
                             .guidance = r->course.guidance,
                             .teammates = others,
                             .teammate_count = count,
                             .stride = 1,
                             .previous = covey_path_action(&r->rest),
                             .seed = covey_random_next(&p->random),
                             .belief = p->settings->noisy ? &p->belief : NULL,
                             .fruitless = r->fruitless};
    covey_planner_propose(p->planner, &problem, &p->candidates);
    r->moved = false;
    r->rest.count = 0;
    for (size_t i = 0; i < covey_candidates_count(&p->candidates) && !r->moved; i++) {
        covey_action action = covey_candidates_get(&p->candidates, i);
        r->moved = covey_problem_grantable(&problem, action, 1);
        if (!r->moved)
            continue;
        if (count)
            covey_evaluator_claim(p->evaluator, p->map, &p->rig, p->claims, action);
        move(p, r, action.poses[0]);
        covey_path_assign(&r->rest, (covey_action){action.poses + 1, action.count - 1});
    }
    return r->course.state == COVEY_COURSE_UNDER_WAY;
}

static void begin(patrol *p, const covey_world *world)
{
    covey_objective_settings objective = covey_objective_defaults();
    p->map = covey_map_create(covey_map_frame(world->map));
    p->space = (covey_space){p->map, p->settings->plan.radius};
    covey_sensor_spec spec;
    if (covey_sensor_preset(p->settings->sensor, &spec, NULL) != COVEY_OK)
        abort();
    covey_rig_init(&p->rig, &spec, 1);
    p->integrator = covey_integrator_create(COVEY_EXACT_SENSOR);
    p->evaluator = covey_evaluator_create(&objective, covey_simd_best());
    p->claims = covey_claims_create(covey_simd_best());
    p->guide = covey_guide_create(&p->space, &p->settings->plan, &(covey_guide_settings){0}, p->evaluator);
    p->planner = covey_planner_create();
    p->slam_settings = covey_slam_defaults(true);
    p->slam = covey_slam_create(&p->slam_settings);
    for (size_t i = 0; i < p->settings->robots; i++) {
        double angle = 2 * M_PI * (double)i / (double)p->settings->robots;
        covey_pose pose = {world->start.x + 0.45 * cos(angle), world->start.y + 0.45 * sin(angle)};
        p->robots[i] = (robot){pose, covey_transform_from_pose(pose)};
        covey_integrate_sphere(p->map, covey_pose_position(pose), 0.3);
    }
}

static void end(patrol *p)
{
    for (size_t i = 0; i < p->settings->robots; i++) {
        covey_course_release(&p->robots[i].course);
        free(p->robots[i].rest.items);
    }
    covey_belief_release(&p->belief);
    covey_slam_destroy(p->slam);
    covey_candidates_release(&p->candidates);
    covey_planner_destroy(p->planner);
    covey_guide_destroy(p->guide);
    covey_claims_destroy(p->claims);
    covey_evaluator_destroy(p->evaluator);
    covey_integrator_destroy(p->integrator);
    covey_rig_release(&p->rig);
    covey_map_destroy(p->map);
}

covey_patrol_result covey_test_patrol(const covey_world *world, const covey_patrol_settings *settings)
{
    patrol p = {settings, world->map, .random = {settings->seed}};
    covey_map *connected = covey_world_connected(world->map, world->start);
    double all = (double)covey_map_census(connected).free;
    covey_map_destroy(connected);
    begin(&p, world);
    for (bool busy = true; busy; p.result.steps += busy) {
        for (size_t i = 0; i < settings->robots; i++)
            observe(&p, &p.robots[i]);
        p.result.coverage = (double)covey_map_census(p.map).free / all;
        if (p.result.coverage >= settings->until || p.result.steps == settings->most_steps)
            break;
        covey_guide_update(p.guide);
        covey_claims_clear(p.claims);
        busy = false;
        for (size_t i = 0; i < settings->robots; i++)
            busy |= take_turn(&p, &p.robots[i]);
        covey_map_begin(p.map, covey_map_version(p.map) + 1);
    }
    const covey_frame *frame = covey_map_frame(p.map);
    covey_census known = covey_map_census(p.map);
    double unknown = (double)(covey_span_volume(frame->bounds) - known.free - known.occupied);
    p.result.map_entropy = unknown * frame->resolution * frame->resolution * M_LN2;
    p.result.digest = covey_map_digest(p.map);
    p.result.path_entropy = covey_slam_path_entropy(p.slam);
    p.result.loops = covey_slam_count(p.slam).loops_closed;
    end(&p);
    return p.result;
}
