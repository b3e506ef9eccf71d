#include "plan/guide.h"

#include "base/index.h"

/* In epochs. */
enum {
    REVIEW_AGE = 8,   /* a goal is compared with the others again */
    IMPATIENT = 3,    /* of stalling: the reward starts to grow, and teammates are routed around */
    EXASPERATED = 24, /* of stalling: the goal is given up */
    REST = 8,         /* between searches that find nothing */
};

enum {
    MOST_WAVERS = 8, /* changes of goal with nothing learned, after which the goal is given up */
    MOST_TRAIL = 4096,
    SHORTCUT_MISSES = 2
};

#define PLANAR_SPACING 0.1 /* metres between nodes in 2D, where narrow doors matter and nodes are cheap */
#define PULL 0.9           /* the reward for a step toward the goal, over the goal's value per step */
#define STRAY_STEPS 4      /* how far from its way a robot may be and still rejoin it */

const covey_option covey_guide_options[] = {
    {"threshold", "CELLS", "Head for the nearest view worth this; 0 weighs value against distance",
     offsetof(covey_guide_settings, threshold), COVEY_OPTION_NUMBER, 0, 1e9},
    {"distance-reward", "A", "Cells of reward for a metre toward the goal; 0 derives it",
     offsetof(covey_guide_settings, reward), COVEY_OPTION_NUMBER, 0, 1e9},
    {0},
};

struct covey_guide {
    const covey_space *space;
    const covey_plan_settings *plan;
    covey_guide_settings settings;
    covey_evaluator *evaluator;
    covey_claims *no_claims;
    covey_roadmap *roadmap;
    covey_goals *goals;
    uint64_t generation;
};

covey_guide *covey_guide_create(const covey_space *space, const covey_plan_settings *plan,
                                const covey_guide_settings *settings, covey_evaluator *evaluator)
{
    covey_guide *guide = covey_alloc(1, sizeof *guide);
    *guide = (covey_guide){space, plan, *settings, evaluator, covey_claims_create(covey_simd_best())};
    double spacing = fmin(plan->step, 0.3);
    guide->roadmap =
        covey_roadmap_create(space, covey_map_frame(space->map)->planar ? fmin(spacing, PLANAR_SPACING) : spacing);
    covey_goal_rule rule = plan->strategy == COVEY_STRATEGY_FRONTIER ? COVEY_GOAL_FRONTIER
                           : settings->threshold > 0                 ? COVEY_GOAL_NEAREST
                                                                     : COVEY_GOAL_BEST_RATE;
    guide->goals = covey_goals_create(guide->roadmap, space->map, rule, plan->step, settings->threshold,
                                      covey_evaluator_settings(evaluator));
    return guide;
}

void covey_guide_destroy(covey_guide *guide)
{
    if (!guide)
        return;
    covey_goals_destroy(guide->goals);
    covey_roadmap_destroy(guide->roadmap);
    covey_claims_destroy(guide->no_claims);
    free(guide);
}

size_t covey_guide_bytes(const covey_guide *guide)
{
    return covey_roadmap_bytes(guide->roadmap) + covey_goals_bytes(guide->goals);
}

void covey_course_release(covey_course *course)
{
    free(course->way.items);
    free(course->near.items);
    free(course->trail.items);
    *course = (covey_course){0};
}

void covey_guide_update(covey_guide *guide)
{
    covey_roadmap_update(guide->roadmap);
}

void covey_guide_reset(covey_guide *guide, const covey_region *regions, size_t count)
{
    covey_roadmap_reset(guide->roadmap);
    covey_goals_reset(guide->goals, regions, count);
    guide->generation++;
}

void covey_guide_unblock(covey_guide *guide)
{
    guide->generation += covey_goals_unblock(guide->goals);
}

static covey_vec3 point_of(const covey_path *path, size_t index)
{
    return covey_pose_position(path->items[index]);
}

static void extend_trail(covey_course *course, covey_pose pose)
{
    covey_path *trail = &course->trail;
    if (trail->count && covey_pose_distance(trail->items[trail->count - 1], pose) < 1e-6)
        return;
    if (trail->count == MOST_TRAIL) {
        trail->count /= 2;
        for (size_t i = 0; i < trail->count; i++)
            trail->items[i] = trail->items[i + trail->count];
    }
    COVEY_PUSH(*trail, pose);
}

/* A robot can squeeze through a gap that the lattice misses. Its own trail then leads back out. */
static bool seed_along_trail(covey_guide *guide, const covey_course *course)
{
    const covey_path *trail = &course->trail;
    double cost = 0;
    bool linked = false;
    for (size_t i = trail->count; i-- > 0;) {
        linked |= covey_roadmap_seed(guide->roadmap, point_of(trail, i), cost, (uint32_t)i);
        if (i == 0 || !covey_space_allows(guide->space, point_of(trail, i), point_of(trail, i - 1)))
            break;
        cost += covey_pose_distance(trail->items[i], trail->items[i - 1]);
    }
    return linked;
}

/* The node that has the home in sight or, if there is none, the nearest to it. */
static covey_goal find_home(covey_guide *guide, covey_pose home)
{
    covey_goal best = {.node = COVEY_NONE};
    double least = INFINITY, spacing = covey_roadmap_spacing(guide->roadmap);
    for (covey_visit visit; covey_roadmap_next(guide->roadmap, &visit);) {
        double distance = covey_vec3_distance(visit.position, covey_pose_position(home));
        if (distance <= 2 * spacing && covey_space_clear(guide->space, visit.position, covey_pose_position(home)))
            return (covey_goal){visit.node, home, 1, visit.cost + distance};
        if (distance < least) {
            least = distance;
            best = (covey_goal){visit.node, covey_pose_at(visit.position, home.yaw), 1, visit.cost};
        }
    }
    return best;
}

typedef enum {
    AROUND_TEAMMATES,
    DIRECTLY,
    THOROUGHLY
} manner;

static covey_goal search(covey_guide *guide, covey_course *course, const covey_traveller *robot, manner how)
{
    covey_roadmap_begin(guide->roadmap, robot->avoid, how == AROUND_TEAMMATES ? robot->avoid_count : 0);
    uint32_t last = (uint32_t)course->trail.count - 1;
    bool linked = how == THOROUGHLY || robot->home ? seed_along_trail(guide, course) : false;
    linked |= covey_roadmap_seed(guide->roadmap, covey_pose_position(robot->pose), 0, last);
    course->state = linked ? COVEY_COURSE_DONE : COVEY_COURSE_BOXED_IN;
    if (robot->home)
        return find_home(guide, *robot->home);
    covey_goal_query query = {robot->rig,    robot->pose.yaw,    course->has_goal ? course->goal.node : COVEY_NONE,
                              robot->others, robot->other_count, how == THOROUGHLY};
    return covey_goals_pick(guide->goals, &query);
}

static void pick_goal(covey_guide *guide, covey_course *course, const covey_traveller *robot)
{
    covey_goal goal = {.node = COVEY_NONE};
    manner how = robot->avoid_count && course->stalled >= IMPATIENT ? AROUND_TEAMMATES : DIRECTLY;
    for (; how <= THOROUGHLY && goal.node == COVEY_NONE && !goal.unfinished; how++)
        goal = search(guide, course, robot, how);
    if (!course->has_goal || goal.node != course->goal.node)
        course->nearest = INFINITY;
    course->wavers += course->has_goal && goal.node != course->goal.node;
    course->has_goal = goal.node != COVEY_NONE;
    course->goal = goal;
    course->age = 0;
    course->rest = course->has_goal || goal.unfinished ? 0 : REST;
    if (!course->has_goal && goal.unfinished) { /* places were ruled out, and more will be */
        course->state = COVEY_COURSE_UNDER_WAY;
        course->advanced = true;
    }
    if (!course->has_goal)
        return;
    uint32_t joined = covey_roadmap_trace(guide->roadmap, goal.node, &course->way);
    for (size_t i = joined; i < course->trail.count; i++)
        COVEY_PUSH(course->way, course->trail.items[i]);
    if (covey_pose_distance(course->way.items[0], goal.pose) > 0) { /* a home, which is off the lattice */
        COVEY_PUSH(course->way, goal.pose);
        for (size_t i = course->way.count - 1; i > 0; i--)
            course->way.items[i] = course->way.items[i - 1];
        course->way.items[0] = goal.pose;
    }
}

/* The farthest point of the way, from index `next` toward the goal and within `reach`, that can be gone to directly;
 * COVEY_NONE if there is none. */
static size_t shortcut(const covey_guide *guide, const covey_course *course, const covey_traveller *robot,
                       covey_vec3 from, size_t next, double reach)
{
    size_t best = COVEY_NONE, avoided = course->stalled >= IMPATIENT ? robot->avoid_count : 0;
    int misses = 0;
    for (size_t i = next + 1; i-- > 0 && (best == COVEY_NONE || misses < SHORTCUT_MISSES);) {
        covey_vec3 to = point_of(&course->way, i);
        if (covey_vec3_distance(from, to) > reach && (i < next || best != COVEY_NONE))
            break;
        bool around = best == COVEY_NONE || covey_capsules_allow(robot->avoid, avoided, from, to);
        if (around && covey_space_allows(guide->space, from, to))
            best = i;
        else
            misses++;
    }
    return best;
}

/* Straightens the first few metres of the way into `near`. Returns false if the robot has lost the way. */
static bool rejoin(const covey_guide *guide, covey_course *course, const covey_traveller *robot)
{
    double leg = fmax(STRAY_STEPS * guide->plan->step, 2 * covey_roadmap_spacing(guide->roadmap));
    double ahead = guide->plan->horizon * guide->plan->step, length = 0;
    covey_pose here = robot->pose;
    course->near.count = 0;
    COVEY_PUSH(course->near, here);
    size_t left = course->way.count;
    while (left && length < ahead) {
        size_t corner = shortcut(guide, course, robot, covey_pose_position(here), left - 1, leg);
        if (corner == COVEY_NONE)
            return false;
        if (course->near.count == 1)
            course->way.count = corner + 1;
        length += covey_pose_distance(here, course->way.items[corner]);
        here = course->way.items[corner];
        COVEY_PUSH(course->near, here);
        left = corner;
    }
    double beyond = 0;
    for (size_t i = 0; i < left; i++)
        beyond += covey_pose_distance(course->way.items[i], course->way.items[i + 1]);
    course->goal.cost = length + beyond;
    course->guidance = (covey_guidance){covey_path_action(&course->near), beyond, course->goal.pose,
                                        2 * guide->space->radius + covey_map_frame(guide->space->map)->resolution};
    return true;
}

static bool has_arrived(const covey_course *course, const covey_traveller *robot)
{
    /* The heading counts even for a lidar, whose last few cells lie between its beams at any other. */
    return covey_pose_distance(robot->pose, course->goal.pose) < 1e-3 &&
           fabs(covey_angle_wrap(robot->pose.yaw - course->goal.pose.yaw)) < 1e-3;
}

/* Judges the last epoch, and returns whether the goal and the way to it still stand. */
static bool review(covey_guide *guide, covey_course *course, const covey_traveller *robot)
{
    bool on_way = rejoin(guide, course, robot);
    course->advanced = on_way && course->goal.cost < course->nearest - guide->plan->step / 4;
    course->stalled = course->advanced || robot->learned ? 0 : course->stalled + 1;
    course->wavers = robot->learned ? 0 : course->wavers;
    if (robot->home)
        return on_way && (course->stalled < IMPATIENT || has_arrived(course, robot));
    if (!covey_goals_holds(guide->goals, robot->rig, &course->goal))
        return course->has_goal = false;
    /* Standing at the goal did not show what it promised, or the robot cannot get there. */
    bool beside = course->goal.cost < 2 * guide->plan->step && course->stalled > 2 * IMPATIENT;
    if (has_arrived(course, robot) || beside || robot->failed || course->stalled >= EXASPERATED ||
        course->wavers > MOST_WAVERS) {
        covey_goals_give_up(guide->goals, &course->goal, robot->learned && !robot->failed ? 0 : 2 * guide->plan->step,
                            robot->avoid_count > 0 && !has_arrived(course, robot));
        course->stalled = course->wavers = 0;
        course->advanced |= beside || has_arrived(course, robot); /* one place fewer to try: that is not stuck */
        return course->has_goal = false;
    }
    return on_way && ++course->age < (guide->settings.threshold > 0 ? 1 : REVIEW_AGE) && course->stalled < IMPATIENT;
}

static double reward_for(covey_guide *guide, const covey_course *course, const covey_traveller *robot)
{
    const covey_goal *goal = &course->goal;
    covey_evaluator_set_wary(guide->evaluator, goal->wary);
    double worth = covey_evaluator_gain(guide->evaluator, guide->space->map, robot->rig, guide->no_claims,
                                        (covey_action){&goal->pose, 1});
    covey_evaluator_set_wary(guide->evaluator, false);
    double reward = guide->settings.reward > 0
                        ? guide->settings.reward * worth / goal->value
                        : PULL * worth / covey_goals_steps(guide->goals, robot->rig, goal->cost) / guide->plan->step;
    return fmax(reward, 1e-6) * pow(4, COVEY_CLAMP(course->stalled - IMPATIENT + 1, 0, 8));
}

void covey_guide_steer(covey_guide *guide, covey_course *course, const covey_traveller *robot)
{
    extend_trail(course, robot->pose);
    course->advanced = false;
    if (course->generation != guide->generation || course->homing != (robot->home != NULL)) {
        course->has_goal = false;
        course->rest = course->stalled = 0;
    }
    course->generation = guide->generation;
    course->homing = robot->home != NULL;
    bool stands = course->has_goal && review(guide, course, robot);
    if (!stands && (course->has_goal || robot->learned || --course->rest <= 0)) {
        pick_goal(guide, course, robot);
        course->has_goal = course->has_goal && rejoin(guide, course, robot);
    }
    if (!course->has_goal) {
        course->guidance = (covey_guidance){0};
        return;
    }
    if (course->advanced || isinf(course->nearest))
        course->nearest = course->goal.cost;
    bool home = robot->home && course->goal.cost < guide->plan->step / 2;
    course->state = home ? COVEY_COURSE_DONE : COVEY_COURSE_UNDER_WAY;
    course->guidance.reward = reward_for(guide, course, robot);
}
