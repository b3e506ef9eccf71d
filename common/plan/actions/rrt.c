#include "plan/actions/rrt.h"

#include "base/heap.h"
#include "base/index.h"
#include "plan/actions/reeds_shepp.h"

enum {
    NEIGHBOURS = 6,
    MOST_NODES = 4096, /* neighbours are found by looking at them all */
    REACH = 5,         /* steps from the tree to a new node */
};

#define ROUTE_SHARE 0.4 /* of the samples lie along the guidance's route */

typedef struct {
    covey_pose pose;
    uint32_t parent;
    covey_curve curve; /* from the parent */
    double cost;       /* of that curve */
} node;

struct covey_rrt {
    const covey_problem *problem;
    covey_random random;
    COVEY_ARRAY(node) nodes;
    uint32_t near[NEIGHBOURS];
    size_t near_count;
    covey_heap heap;
    covey_path steps, route;
    COVEY_ARRAY(uint32_t) chain;
};

covey_rrt *covey_rrt_create(void)
{
    return covey_alloc(1, sizeof(covey_rrt));
}

void covey_rrt_destroy(covey_rrt *rrt)
{
    if (!rrt)
        return;
    free(rrt->nodes.items);
    free(rrt->heap.items);
    free(rrt->steps.items);
    free(rrt->route.items);
    free(rrt->chain.items);
    free(rrt);
}

static void walk(covey_rrt *rrt, const covey_curve *curve)
{
    covey_curve_walk(curve, rrt->problem->settings->step, rrt->problem->settings->turn, &rrt->steps);
}

static double cost_to(const covey_rrt *rrt, uint32_t id)
{
    double cost = 0;
    for (; id; id = rrt->nodes.items[id].parent)
        cost += rrt->nodes.items[id].cost;
    return cost;
}

/* The node that a curve would make, with its steps left in rrt->steps. A step takes an epoch however short it is, so
 * the cost counts steps as well as metres. */
static node steer(covey_rrt *rrt, uint32_t from, covey_pose to)
{
    const covey_plan_settings *settings = rrt->problem->settings;
    covey_curve curve = covey_curve_between(rrt->nodes.items[from].pose, to, settings->turning_radius);
    rrt->steps.count = 0;
    walk(rrt, &curve);
    return (node){to, from, curve, covey_curve_length(&curve) + settings->step * (double)rrt->steps.count};
}

/* How many of rrt->steps can be taken from a node, up to `most`. */
static size_t clear_steps(const covey_rrt *rrt, uint32_t from, size_t most)
{
    covey_pose pose = rrt->nodes.items[from].pose;
    size_t count = 0;
    while (count < COVEY_MIN(most, rrt->steps.count) &&
           covey_problem_allows(rrt->problem, pose, rrt->steps.items[count], from ? SIZE_MAX : count))
        pose = rrt->steps.items[count++];
    return count;
}

/* Joins `to` to `from` instead, if that way is clear and costs less than `limit` from the root. */
static void try_parent(covey_rrt *rrt, node *to, uint32_t from, double limit)
{
    double spare = limit - cost_to(rrt, from) - 1e-9;
    if (2 * covey_pose_distance(rrt->nodes.items[from].pose, to->pose) >= spare)
        return;
    node joined = steer(rrt, from, to->pose);
    if (joined.cost < spare && rrt->steps.count && clear_steps(rrt, from, SIZE_MAX) == rrt->steps.count)
        *to = joined;
}

static void find_near(covey_rrt *rrt, covey_pose pose)
{
    double radius = rrt->problem->settings->turning_radius;
    rrt->heap.count = rrt->near_count = 0;
    for (uint32_t i = 0; i < rrt->nodes.count; i++) {
        covey_pose other = rrt->nodes.items[i].pose;
        double turn = radius * fabs(covey_angle_wrap(other.yaw - pose.yaw)); /* no curve is shorter than either */
        covey_heap_push(&rrt->heap, fmax(covey_pose_distance(other, pose), turn), i);
    }
    for (covey_heap_entry least; rrt->near_count < NEIGHBOURS && covey_heap_pop(&rrt->heap, &least);)
        rrt->near[rrt->near_count++] = least.id;
}

/* Drives from a node toward the target for as long as the way is clear, and works the place reached into the tree. */
static void extend(covey_rrt *rrt, uint32_t from, covey_pose target, size_t reach)
{
    steer(rrt, from, target);
    size_t count = clear_steps(rrt, from, reach);
    if (!count)
        return;
    node fresh = {rrt->steps.items[count - 1], COVEY_NONE};
    find_near(rrt, fresh.pose);
    try_parent(rrt, &fresh, from, INFINITY);
    if (fresh.parent == COVEY_NONE)
        return;
    for (size_t i = 0; i < rrt->near_count; i++)
        if (rrt->near[i] != from)
            try_parent(rrt, &fresh, rrt->near[i], cost_to(rrt, fresh.parent) + fresh.cost);
    uint32_t id = (uint32_t)rrt->nodes.count;
    COVEY_PUSH(rrt->nodes, fresh);
    for (size_t i = 0; i < rrt->near_count; i++)
        try_parent(rrt, &rrt->nodes.items[rrt->near[i]], id, cost_to(rrt, rrt->near[i]));
}

static double draw(covey_rrt *rrt, double bound)
{
    return covey_random_between(&rrt->random, -bound, bound);
}

/* A step of the route, facing along it or, for a car in reverse, against it. */
static covey_pose route_pose(const covey_rrt *rrt, size_t index, bool reverse)
{
    covey_pose pose = rrt->route.items[index], before = index ? rrt->route.items[index - 1] : rrt->problem->pose;
    pose.yaw = covey_angle_wrap(atan2(pose.y - before.y, pose.x - before.x) + (reverse ? M_PI : 0));
    return pose;
}

static covey_pose draw_target(covey_rrt *rrt, double range)
{
    const covey_problem *problem = rrt->problem;
    if (rrt->route.count && covey_random_between(&rrt->random, 0, 1) < ROUTE_SHARE) {
        size_t index = covey_random_below(&rrt->random, (uint32_t)rrt->route.count);
        covey_pose pose = route_pose(rrt, index, covey_random_below(&rrt->random, 2));
        pose.yaw += draw(rrt, M_PI / 4);
        return pose;
    }
    covey_pose pose = problem->pose;
    range *= covey_random_between(&rrt->random, 0, 1); /* denser near the car, where a tight spot needs it */
    pose.x += draw(rrt, range);
    pose.y += draw(rrt, range);
    pose.z += covey_map_frame(problem->space.map)->planar ? 0 : draw(rrt, range / 2);
    pose.yaw = draw(rrt, M_PI);
    return pose;
}

static void extend_nearest(covey_rrt *rrt, covey_pose target, size_t reach)
{
    find_near(rrt, target);
    extend(rrt, rrt->near[0], target, reach);
}

/* Random samples would seldom get far along a route, and never onto its goal. */
static void extend_along_route(covey_rrt *rrt, size_t longest)
{
    const covey_problem *problem = rrt->problem;
    covey_guidance onward = problem->guidance;
    onward.beyond = INFINITY; /* so that it has no turns at the end */
    covey_guidance_follow(&onward, &problem->space, problem->settings, problem->pose, longest, &rrt->route);
    for (int reverse = 0; reverse < 2; reverse++)
        for (size_t i = 0; i < rrt->route.count; i++)
            extend_nearest(rrt, route_pose(rrt, i, reverse), REACH);
}

static void offer(covey_rrt *rrt, uint32_t id, covey_shortlist *list)
{
    rrt->chain.count = rrt->steps.count = 0;
    for (; id; id = rrt->nodes.items[id].parent)
        COVEY_PUSH(rrt->chain, id);
    while (rrt->chain.count && rrt->steps.count < list->longest)
        walk(rrt, &rrt->nodes.items[rrt->chain.items[--rrt->chain.count]].curve);
    if (!rrt->chain.count) /* else an ancestor has offered the same steps */
        covey_shortlist_offer(list, covey_path_action(&rrt->steps));
}

void covey_rrt_search(covey_rrt *rrt, covey_shortlist *list)
{
    const covey_problem *problem = rrt->problem = list->problem;
    rrt->random = (covey_random){problem->seed};
    rrt->nodes.count = 0;
    COVEY_PUSH(rrt->nodes, (node){problem->pose, COVEY_NONE});
    extend_along_route(rrt, list->longest);
    for (int i = 0; i < problem->settings->samples && rrt->nodes.count < MOST_NODES; i++)
        extend_nearest(rrt, draw_target(rrt, problem->settings->step * (double)list->longest), REACH);
    if (problem->guidance.route.count && problem->guidance.beyond == 0)
        extend_nearest(rrt, problem->guidance.goal, list->longest);
    for (uint32_t id = 1; id < rrt->nodes.count; id++)
        offer(rrt, id, list);
}
