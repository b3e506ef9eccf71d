#include "plan/ede/ede.h"

#include "base/index.h"
#include "plan/ede/field.h"
#include "plan/ede/routes.h"

/* In fruitless epochs. */
enum {
    PATIENCE = 200,   /* a robot gives in to its guidance */
    LOOP_PATIENCE = 4 /* it sets out for no more loops, so that trips to close them alternate with exploring */
};

enum {
    MOST_ROUTES = 3,   /* planned for one problem, */
    MOST_PEAKS = 24,   /* and peaks looked at */
    SHORTCUT_STEPS = 4 /* how far a route is straightened at a time: enough to iron out the grid, but not its course */
};

#define WINDOW 40.0     /* metres from the robot that the field covers */
#define LEAST_VIEW 0.5  /* square metres of unknown space that make a goal worth the trip */
#define LEAST_SHARE 0.5 /* of its view that teammates must leave, for a goal to be kept */
#define STRUCK_OUT 0.5  /* metres about a goal that turns out worthless */

/* The unknown space that the sensors themselves would see from a pose, which the field only estimates. */
typedef struct {
    double area;  /* square metres */
    double share; /* of its worth that earlier decisions leave */
} outlook;

/* One search for a new goal. */
typedef struct {
    const covey_problem *problem;
    const covey_belief *belief; /* NULL if loops are not to be sought */
    covey_grid grid;
    covey_field field;
    covey_reach reach;
    float *values; /* for each spot */
} search;

bool covey_ede_chosen(const covey_plan_settings *settings)
{
    return settings->strategy == COVEY_STRATEGY_EDE_GRADIENT || settings->strategy == COVEY_STRATEGY_EDE_RRT;
}

covey_status covey_ede_check(const covey_plan_settings *settings, const covey_frame *frame, covey_error *error)
{
    if (covey_ede_chosen(settings) && !frame->planar)
        return covey_reject(error, "the strategies ede-gradient and ede-rrt need a 2D map, and this one is 3D; "
                                   "use --strategy search or frontier");
    return COVEY_OK;
}

bool covey_ede_may_roam(const covey_plan_settings *settings, int fruitless)
{
    return covey_ede_chosen(settings) && fruitless < PATIENCE;
}

static outlook look_from(const covey_problem *problem, covey_pose pose)
{
    size_t count;
    const covey_patch *patches =
        covey_evaluator_view(problem->evaluator, problem->space.map, problem->rig, pose, &count);
    double cells = 0, worth = 0, side = covey_map_frame(problem->space.map)->resolution;
    for (size_t i = 0; i < count; i++) {
        int items = patches[i].weight > 0 ? __builtin_popcountll(patches[i].mask) : 0;
        worth += (double)patches[i].weight * items;
        if (!(patches[i].key & COVEY_KEY_LAYER(511)))
            cells += patches[i].key & COVEY_KEY_CELL ? items / 64.0 : items;
    }
    double left = problem->claims ? covey_claims_worth(problem->claims, patches, count) : worth;
    return (outlook){cells * side * side, worth > 0 ? left / worth : 0};
}

static bool is_worthwhile(const covey_problem *problem, const covey_belief *belief, covey_pose goal, double least_share)
{
    if (belief && covey_belief_closes(belief, goal))
        return true;
    outlook view = look_from(problem, goal);
    return view.share >= least_share && view.area * view.share >= LEAST_VIEW;
}

/* Teammates count only for the first step: they will have moved before the rest. */
static bool can_take(const covey_problem *problem, covey_action action)
{
    covey_problem alone = *problem;
    alone.teammate_count = 0;
    return action.count && covey_problem_grantable(problem, action, 1) &&
           covey_problem_grantable(&alone, action, action.count) == action.count;
}

/* Overwrites `path` with the steps through `corners`, of which the first is the robot's pose, and round to a yaw. */
static void walk(const covey_problem *problem, const covey_path *corners, double yaw, covey_path *path)
{
    covey_guidance way = {.route = covey_path_action(corners), .goal.yaw = yaw};
    covey_guidance_follow(&way, &problem->space, problem->settings, problem->pose, COVEY_MOST_POSES, path);
}

static bool is_one_step(const covey_plan_settings *settings, covey_pose from, covey_pose to)
{
    double moved = covey_pose_distance(from, to), turned = fabs(covey_angle_wrap(to.yaw - from.yaw));
    return (moved <= settings->step + 1e-9 && turned < 1e-9) || (turned <= settings->turn + 1e-9 && moved < 1e-9);
}

/* Leads a robot that has slipped, or whose pose was corrected, back onto its last decision. It is excused the last
 * step's worth of position and a little heading, which noise might never let it reach. */
static void rejoin(const covey_problem *problem, covey_path *path)
{
    covey_action rest = problem->previous;
    covey_path corners = {0};
    COVEY_PUSH(corners, problem->pose);
    for (size_t i = 0; i < rest.count; i++)
        if (corners.count > 1 || covey_pose_distance(problem->pose, rest.poses[i]) > problem->settings->step)
            COVEY_PUSH(corners, rest.poses[i]);
    double yaw = rest.poses[rest.count - 1].yaw;
    bool near_enough = fabs(covey_angle_wrap(yaw - problem->pose.yaw)) < M_PI / COVEY_HEADINGS;
    walk(problem, &corners, near_enough ? problem->pose.yaw : yaw, path);
    free(corners.items);
}

static bool carry_on(const covey_problem *problem, covey_path *path)
{
    covey_action rest = problem->previous;
    if (!rest.count || !is_worthwhile(problem, problem->belief, rest.poses[rest.count - 1], LEAST_SHARE))
        return false;
    if (is_one_step(problem->settings, problem->pose, rest.poses[0]))
        covey_path_assign(path, rest);
    else
        rejoin(problem, path);
    return can_take(problem, covey_path_action(path));
}

static covey_pose pose_at(const search *s, uint32_t spot)
{
    const covey_spot *at = &s->reach.spots.items[spot];
    return covey_pose_at(at->centre, covey_field_best_yaw(&s->field, at->square, s->problem->pose.yaw));
}

static void strike_out(search *s, covey_pose goal)
{
    covey_span near = covey_grid_around(&s->grid, covey_pose_position(goal), STRUCK_OUT);
    COVEY_EACH_CELL (at, near) {
        uint32_t spot = s->reach.spot_of[covey_grid_square(&s->grid, at)];
        if (spot != COVEY_NONE)
            s->values[spot] = 0;
    }
}

/* The best spot that the sensors bear out, and the nearest of equals; COVEY_NONE if there is none. */
static uint32_t find_peak(search *s)
{
    for (int tried = 0; tried < MOST_PEAKS; tried++) {
        uint32_t peak = 0;
        for (uint32_t spot = 1; spot < s->reach.spots.count; spot++)
            peak = s->values[spot] > s->values[peak] ? spot : peak;
        if (s->values[peak] <= 0)
            break;
        if (is_worthwhile(s->problem, s->belief, pose_at(s, peak), 0))
            return peak;
        strike_out(s, pose_at(s, peak));
    }
    return COVEY_NONE;
}

/* The route's corners, from the robot's own position on. The caller frees them. */
static covey_path straighten(const search *s, const covey_route *route)
{
    const covey_spot *spots = s->reach.spots.items;
    covey_path corners = {0};
    COVEY_PUSH(corners, s->problem->pose);
    for (size_t i = 0; i < route->count; i++) {
        covey_vec3 from = covey_pose_position(corners.items[corners.count - 1]);
        for (; i + 1 < route->count; i++) {
            covey_vec3 next = spots[route->items[i + 1]].centre;
            bool far = i > 0 && covey_vec3_distance(from, next) > SHORTCUT_STEPS * s->problem->settings->step;
            if (far || !covey_reach_allows(&s->reach, from, next))
                break;
        }
        COVEY_PUSH(corners, covey_pose_at(spots[route->items[i]].centre, 0));
    }
    return corners;
}

static bool find_way(search *s, covey_path *path)
{
    covey_route route = {0};
    bool found = false;
    for (int tried = 0; tried < MOST_ROUTES && !found; tried++) {
        uint32_t peak = find_peak(s);
        if (peak == COVEY_NONE)
            break;
        if (s->problem->settings->strategy == COVEY_STRATEGY_EDE_GRADIENT)
            covey_route_by_gradient(&s->reach, s->values, peak, &route);
        else
            covey_route_by_rrt(&s->reach, s->values, peak, &route);
        covey_pose goal = pose_at(s, route.items[route.count - 1]);
        covey_path corners = straighten(s, &route);
        walk(s->problem, &corners, goal.yaw, path);
        free(corners.items);
        found = is_worthwhile(s->problem, s->belief, goal, 0) && can_take(s->problem, covey_path_action(path));
        strike_out(s, goal);
    }
    free(route.items);
    return found;
}

static bool plan_afresh(const covey_problem *problem, const covey_belief *belief, covey_span cells, covey_path *path)
{
    search s = {problem, belief, covey_grid_make(problem->space.map, cells)};
    s.field = covey_field_make(&s.grid, problem->rig, problem->claims, belief, problem->settings->map_weight);
    s.reach = covey_reach_make(problem, &s.grid);
    s.values = covey_alloc(s.reach.spots.count, sizeof *s.values);
    for (size_t i = 0; i < s.reach.spots.count; i++)
        s.values[i] = covey_field_best(&s.field, s.reach.spots.items[i].square);
    bool found = s.reach.spots.count && find_way(&s, path);
    free(s.values);
    covey_reach_release(&s.reach);
    covey_field_release(&s.field);
    covey_grid_release(&s.grid);
    return found;
}

bool covey_ede_plan(const covey_problem *problem, covey_path *path)
{
    const covey_frame *frame = covey_map_frame(problem->space.map);
    /* With no guidance there is nothing left to explore, and loops alone must not keep a mission going. */
    if (!frame->planar || !problem->guidance.route.count || !covey_ede_may_roam(problem->settings, problem->fruitless))
        return false;
    if (carry_on(problem, path))
        return true;
    /* When even the guide's goal shows next to nothing, only scraps are left. It gathers them in a better order. */
    if (look_from(problem, problem->guidance.goal).area < LEAST_VIEW)
        return false;
    covey_span cells = covey_span_intersect(covey_map_census(problem->space.map).extent,
                                            covey_frame_around(frame, covey_pose_position(problem->pose), WINDOW));
    const covey_belief *belief = problem->fruitless < LOOP_PATIENCE ? problem->belief : NULL;
    return !covey_span_empty(cells) && plan_afresh(problem, belief, cells, path);
}
