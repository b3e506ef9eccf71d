/* Picks a distant goal for one robot: a node of the roadmap, and the heading to look along from it.
 *
 * What a view can show only shrinks as the map fills in. So each node remembers its last value as an upper bound, and
 * is cast again only when that bound could still win. */
#pragma once

#include "gain/evaluator.h"
#include "plan/roadmap.h"

typedef enum {
    COVEY_GOAL_BEST_RATE, /* the most unknown space for each step of travel, away from teammates' goals */
    COVEY_GOAL_NEAREST,   /* the nearest view above a threshold (Corah and Michael) */
    COVEY_GOAL_FRONTIER,  /* the best frontier by distance and size */
} covey_goal_rule;

typedef struct {
    uint32_t node; /* COVEY_NONE for no goal */
    covey_pose pose;
    double value;    /* weighted cells in view; or the frontier's size */
    double cost;     /* metres of travel */
    bool wary;       /* how the value was cast */
    bool unfinished; /* the search ran out of time, so there may be a goal or a better one */
} covey_goal;

typedef struct {
    const covey_rig *rig;
    double yaw;               /* the robot's own */
    uint32_t current;         /* its goal so far, which is favoured so that goals do not flicker */
    const covey_vec3 *others; /* its teammates' goals */
    size_t other_count;
    bool thorough; /* try every node, and cast exactly: the last resort */
} covey_goal_query;

typedef struct covey_goals covey_goals;

/* Borrows the roadmap and the map. `threshold` is in cells, and only for COVEY_GOAL_NEAREST. */
covey_goals *covey_goals_create(covey_roadmap *roadmap, const covey_map *map, covey_goal_rule rule, double step,
                                double threshold, const covey_objective_settings *objective);
void covey_goals_destroy(covey_goals *goals);
size_t covey_goals_bytes(const covey_goals *goals);

/* Forgets every value, as is needed when the roadmap is reset or cells may have become unknown again. */
void covey_goals_reset(covey_goals *goals, const covey_region *regions, size_t count);

/* Runs the roadmap's search, which the caller has begun and seeded. */
covey_goal covey_goals_pick(covey_goals *goals, const covey_goal_query *query);

/* Whether the goal is still worth about what it was picked for. */
bool covey_goals_holds(covey_goals *goals, const covey_rig *rig, const covey_goal *goal);

/* Rules out the goal's node and those within `radius` of it: for good, unless a teammate may have `blocked` the way. */
void covey_goals_give_up(covey_goals *goals, const covey_goal *goal, double radius, bool blocked);
/* Takes back those that were blocked, and returns whether there were any. */
bool covey_goals_unblock(covey_goals *goals);

/* The steps over which a goal's value is earned: the travel, and the time spent about the goal itself. */
double covey_goals_steps(const covey_goals *goals, const covey_rig *rig, double cost);
