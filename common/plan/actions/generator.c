/* Beside its own actions, each generator tries the rest of the last decision, which keeps a robot from dithering, and a
 * way along the guidance's route that its vehicle can take, which gets it out of dead ends. */
#include "plan/actions/generator.h"

#include <string.h>

#include "plan/actions/rrt.h"
#include "plan/actions/tree.h"
#include "plan/frontier.h"

enum {
    MOST_STATES = 1 << 14,
    SHORTEST_MANOEUVRE = 10, /* steps that a car looks ahead, whatever the horizon */
    LOOKS = 8,               /* headings tried at the end of a path */
    SAMPLES_PER_LOOK = 4,    /* a path with a heading of its own shares no views with others, and counts as this many */
    VIEWS_PER_SEED = 4,      /* frontier views ranked for each that is planned to */
};

#define FRONTIER_STEPS 3 /* how near to a frontier a view of it is taken, beyond the robot's radius */

struct covey_generator {
    const covey_problem *problem;
    covey_random random;
    covey_dictionary dictionary;
    double made_for[8]; /* all that the dictionary depends on */
    covey_tree tree;
    covey_rrt *rrt;
    covey_shortlist list;
    COVEY_ARRAY(uint32_t) ends; /* states of the tree, in random order */
    covey_path path, route, views;
    covey_heap ranking;
};

typedef struct {
    void (*fill)(covey_dictionary *dictionary, covey_vehicle vehicle);
    size_t states;        /* in the tree, for each sample */
    size_t least_horizon; /* steps */
    void (*offer_route)(covey_generator *generator);
    void (*offer)(covey_generator *generator);
} recipe;

covey_generator *covey_generator_create(void)
{
    covey_generator *generator = covey_alloc(1, sizeof *generator);
    generator->rrt = covey_rrt_create();
    return generator;
}

void covey_generator_destroy(covey_generator *generator)
{
    if (!generator)
        return;
    covey_dictionary_release(&generator->dictionary);
    covey_tree_release(&generator->tree);
    covey_rrt_destroy(generator->rrt);
    covey_shortlist_release(&generator->list);
    free(generator->ends.items);
    free(generator->path.items);
    free(generator->route.items);
    free(generator->views.items);
    free(generator->ranking.items);
    free(generator);
}

static void offer_path(covey_generator *generator)
{
    covey_shortlist_offer(&generator->list, covey_path_action(&generator->path));
}

/* Appends turns on the spot until `pose` is within `slack` of a heading, and returns it. */
static covey_pose turn_to(covey_generator *generator, covey_pose pose, double yaw, double slack)
{
    while (fabs(covey_angle_wrap(yaw - pose.yaw)) > slack + 1e-9) {
        pose = covey_pose_turn(pose, yaw, generator->problem->settings->turn);
        COVEY_PUSH(generator->path, pose);
    }
    return pose;
}

static void follow_route(covey_generator *generator, covey_path *path)
{
    const covey_problem *problem = generator->problem;
    covey_guidance_follow(&problem->guidance, &problem->space, problem->settings, problem->pose,
                          generator->list.longest, path);
}

/* For a robot that can move sideways. */
static void offer_glide(covey_generator *generator)
{
    follow_route(generator, &generator->path);
    offer_path(generator);
}

/* For one that must face the way that it goes, and can turn on the spot. */
static void offer_drive(covey_generator *generator)
{
    covey_pose pose = generator->problem->pose;
    follow_route(generator, &generator->route);
    generator->path.count = 0;
    COVEY_EACH (next, generator->route) {
        if (covey_pose_distance(pose, *next) == 0) {
            turn_to(generator, pose, generator->problem->guidance.goal.yaw, 0);
            break;
        }
        bool upright = hypot(next->x - pose.x, next->y - pose.y) < 1e-6;
        double heading = upright ? pose.yaw : atan2(next->y - pose.y, next->x - pose.x);
        turn_to(generator, pose, heading, generator->problem->settings->turn);
        pose = covey_pose_at(covey_pose_position(*next), heading);
        COVEY_PUSH(generator->path, pose);
    }
    offer_path(generator);
}

/* The map may have changed under it. */
static void offer_previous(covey_generator *generator)
{
    const covey_problem *problem = generator->problem;
    const covey_plan_settings *settings = problem->settings;
    covey_action rest = {problem->previous.poses, 0};
    for (covey_pose from = problem->pose; rest.count < problem->previous.count; from = rest.poses[rest.count++]) {
        covey_pose to = rest.poses[rest.count];
        if (covey_pose_distance(from, to) > settings->step + 1e-9 ||
            fabs(covey_angle_wrap(to.yaw - from.yaw)) > settings->turn + 1e-9 ||
            !covey_problem_allows(problem, from, to, rest.count))
            break;
    }
    covey_shortlist_offer(&generator->list, rest);
}

/* Draws up to `most` states but the root. */
static void draw_ends(covey_generator *generator, size_t most, bool only_leaves)
{
    generator->ends.count = 0;
    for (uint32_t i = 1; i < generator->tree.states.count; i++)
        if (!only_leaves || generator->tree.states.items[i].leaf)
            COVEY_PUSH(generator->ends, i);
    uint32_t *ends = generator->ends.items, count = (uint32_t)generator->ends.count;
    generator->ends.count = COVEY_MIN(count, most);
    for (uint32_t i = 0; i < generator->ends.count; i++) {
        uint32_t pick = i + covey_random_below(&generator->random, count - i), end = ends[pick];
        ends[pick] = ends[i];
        ends[i] = end;
    }
}

/* Unless gain is a rate, no chain is worth more than one that goes on from it. */
static void draw_samples(covey_generator *generator, size_t count)
{
    draw_ends(generator, count, generator->problem->settings->gain_per == COVEY_GAIN_PER_ACTION);
}

static size_t paths_to_try(const covey_problem *problem)
{
    size_t samples = (size_t)problem->settings->samples;
    return covey_rig_sees_all_round(problem->rig) ? samples : 1 + samples / SAMPLES_PER_LOOK;
}

static void offer_chains(covey_generator *generator)
{
    draw_samples(generator, (size_t)generator->problem->settings->samples);
    COVEY_EACH (end, generator->ends) {
        generator->path.count = 0;
        covey_tree_trace(&generator->tree, *end, &generator->path);
        offer_path(generator);
    }
}

/* The turns come first. Left to the end, they would be put off again at every epoch. */
static void offer_facing(covey_generator *generator, uint32_t state, double yaw)
{
    covey_path *path = &generator->path;
    path->count = 0;
    yaw = turn_to(generator, generator->problem->pose, yaw, 0).yaw;
    size_t turns = path->count;
    covey_tree_trace(&generator->tree, state, path);
    for (size_t i = turns; i < path->count; i++)
        path->items[i].yaw = yaw;
    offer_path(generator);
}

static double view_gain(const covey_problem *problem, covey_pose pose)
{
    return covey_problem_gain(problem, (covey_action){&pose, 1});
}

static double best_heading(const covey_problem *problem, covey_pose pose)
{
    if (covey_rig_sees_all_round(problem->rig))
        return pose.yaw;
    double best = pose.yaw, most = 0;
    for (int i = 0; i < LOOKS; i++) {
        double yaw = pose.yaw + 2 * M_PI * i / LOOKS;
        double gain = view_gain(problem, covey_pose_at(covey_pose_position(pose), yaw));
        best = gain > most ? yaw : best;
        most = fmax(most, gain);
    }
    return best;
}

/* The root too, for a robot that can only turn. */
static void offer_shortest_paths(covey_generator *generator)
{
    draw_samples(generator, paths_to_try(generator->problem));
    COVEY_PUSH(generator->ends, 0);
    COVEY_EACH (end, generator->ends)
        offer_facing(generator, *end, best_heading(generator->problem, generator->tree.states.items[*end].pose));
}

/* Ranks the drawn states that have a frontier in sight, by the gain of facing it for each step of the way there. */
static void rank_frontier_views(covey_generator *generator)
{
    const covey_problem *problem = generator->problem;
    covey_frontiers *frontiers = covey_frontiers_find(problem->space.map);
    double reach = problem->space.radius + FRONTIER_STEPS * problem->settings->step;
    size_t most = paths_to_try(problem);
    generator->ranking.count = 0;
    COVEY_RESIZE(generator->views, generator->ends.count);
    for (uint32_t i = 0; i < generator->ends.count && generator->ranking.count < most; i++) {
        const covey_state *state = &generator->tree.states.items[generator->ends.items[i]];
        covey_pose *view = &generator->views.items[i];
        *view = state->pose;
        covey_frontier frontier = covey_frontiers_near(frontiers, covey_pose_position(*view), reach);
        if (frontier.size == 0)
            continue;
        if (!covey_rig_sees_all_round(problem->rig))
            view->yaw = atan2(frontier.nearest.y - view->y, frontier.nearest.x - view->x);
        covey_heap_push(&generator->ranking, -view_gain(problem, *view) / (state->steps + FRONTIER_STEPS), i);
    }
    covey_frontiers_destroy(frontiers);
}

static void offer_frontiers(covey_generator *generator)
{
    const covey_problem *problem = generator->problem;
    draw_ends(generator, MOST_STATES, false);
    rank_frontier_views(generator);
    covey_heap_entry best;
    for (size_t i = 0; i < paths_to_try(problem) && covey_heap_pop(&generator->ranking, &best); i += VIEWS_PER_SEED)
        offer_facing(generator, generator->ends.items[best.id], generator->views.items[best.id].yaw);
    offer_facing(generator, 0, best_heading(problem, problem->pose));
    /* Steps aside, in case a teammate is on the route. */
    for (uint32_t i = 1; i < generator->tree.states.count && generator->tree.states.items[i].steps == 1; i++)
        offer_facing(generator, i, problem->pose.yaw);
}

static void offer_curves(covey_generator *generator)
{
    covey_rrt_search(generator->rrt, &generator->list);
}

static const recipe recipes[] = {
    [COVEY_ACTIONS_ARCS] = {covey_dictionary_arcs, 5, 0, offer_drive, offer_chains},
    [COVEY_ACTIONS_LATTICE] = {covey_dictionary_lattice, 3, 0, offer_glide, offer_chains},
    [COVEY_ACTIONS_TABIB] = {covey_dictionary_tabib, 3, 0, offer_glide, offer_chains},
    [COVEY_ACTIONS_FRONTIERS] = {covey_dictionary_compass, 16, COVEY_LONGEST_ACTION, offer_glide, offer_frontiers},
    [COVEY_ACTIONS_DIJKSTRA] = {covey_dictionary_compass, 8, 0, offer_glide, offer_shortest_paths},
    [COVEY_ACTIONS_RRT] = {.least_horizon = SHORTEST_MANOEUVRE, .offer = offer_curves},
};

size_t covey_generator_horizon(const covey_plan_settings *settings)
{
    return COVEY_MAX((size_t)settings->horizon, recipes[settings->actions].least_horizon);
}

static void grow_tree(covey_generator *generator, const recipe *how)
{
    const covey_problem *problem = generator->problem;
    const covey_plan_settings *s = problem->settings;
    covey_vehicle vehicle = {s, covey_map_frame(problem->space.map)->planar, covey_rig_sees_all_round(problem->rig)};
    const double wanted[COVEY_COUNT(generator->made_for)] = {
        s->actions, s->step, s->turn, s->speed, s->turn_rate, s->horizon, vehicle.planar, vehicle.all_round};
    bool stale = false;
    for (size_t i = 0; i < COVEY_COUNT(wanted); i++)
        stale |= generator->made_for[i] != wanted[i];
    if (stale) {
        memcpy(generator->made_for, wanted, sizeof wanted);
        covey_dictionary_release(&generator->dictionary);
        how->fill(&generator->dictionary, vehicle);
    }
    size_t most = COVEY_MIN(1 + how->states * (size_t)s->samples, MOST_STATES);
    covey_tree_grow(&generator->tree, problem, &generator->dictionary, generator->list.longest, most);
}

static void generate(covey_generator *generator, const covey_problem *problem, bool following,
                     covey_candidates *candidates)
{
    const recipe *how = &recipes[problem->settings->actions];
    generator->problem = problem;
    generator->random = (covey_random){problem->seed};
    covey_shortlist_begin(&generator->list, problem, covey_generator_horizon(problem->settings), following);
    offer_previous(generator);
    if (how->fill) {
        how->offer_route(generator);
        grow_tree(generator, how);
    }
    how->offer(generator);
    covey_shortlist_report(&generator->list, candidates);
}

void covey_generator_propose(covey_generator *generator, const covey_problem *problem, covey_candidates *candidates)
{
    generate(generator, problem, false, candidates);
}

void covey_generator_follow(covey_generator *generator, const covey_problem *problem, covey_candidates *candidates)
{
    generate(generator, problem, true, candidates);
}
