#include "plan/goals.h"

#include "base/index.h"
#include "plan/frontier.h"

enum {
    HEADINGS = 8,
    ENOUGH_NODES = 30000, /* a search that has a goal stops here, so that its cost does not grow with the map */
};

/* Cells that one search may cast: about a tenth of a second. The next takes up where it left off. */
#define MOST_CAST 3e7

#define VIEWPOINT_SPACING 0.55 /* metres */
#define LEAST_SHARE 0.001      /* of a wholly unknown view: anything less is not worth a trip */
#define HOLDING_SHARE 0.4      /* of its value, below which a goal is dropped */
#define LOYALTY 1.3            /* how much better than the current goal another must be */
#define DWELL 3.0              /* sensor ranges of travel about a goal, over which its value is earned */
#define CROWD 1.0              /* sensor ranges within which two goals share their value */
#define CROWDED_SHARE 0.7      /* of its value that a goal keeps when a teammate has the same one */

/* The defaults of ROS's explore_lite: a metre of travel costs as much as 3 m of frontier gains. */
#define FRONTIER_TRAVEL_COST 3.0
#define LEAST_FRONTIER 0.5

typedef struct {
    float value;
    float yaw;
    uint64_t digest; /* of the map that gave them */
} node_value;

/* What is known for one kind of rig. */
typedef struct {
    uint64_t rig;
    bool wary;
    double full; /* the value of a wholly unknown view */
    COVEY_ARRAY(node_value) nodes;
} value_table;

typedef struct {
    covey_vec3 centre;
    double radius;
    bool blocked;
} lost_cause;

struct covey_goals {
    covey_roadmap *roadmap;
    const covey_map *map;
    covey_goal_rule rule;
    double step, threshold, heaviest;
    covey_evaluator *evaluator;
    covey_claims *no_claims;
    COVEY_ARRAY(value_table) tables;
    COVEY_ARRAY(lost_cause) given_up;
    covey_frontiers *frontiers;
    uint64_t frontiers_digest;
};

covey_goals *covey_goals_create(covey_roadmap *roadmap, const covey_map *map, covey_goal_rule rule, double step,
                                double threshold, const covey_objective_settings *objective)
{
    covey_objective_settings coverage = covey_objective_for_goals(objective);
    covey_goals *goals = covey_alloc(1, sizeof *goals);
    *goals = (covey_goals){roadmap,
                           map,
                           rule,
                           step,
                           threshold,
                           1,
                           covey_evaluator_create(&coverage, covey_simd_best()),
                           covey_claims_create(covey_simd_best())};
    return goals;
}

void covey_goals_reset(covey_goals *goals, const covey_region *regions, size_t count)
{
    COVEY_EACH (table, goals->tables)
        free(table->nodes.items);
    goals->tables.count = 0;
    covey_evaluator_set_regions(goals->evaluator, regions, count);
    goals->heaviest = 1;
    for (size_t i = 0; i < count; i++)
        goals->heaviest = fmax(goals->heaviest, regions[i].weight);
}

void covey_goals_destroy(covey_goals *goals)
{
    if (!goals)
        return;
    covey_goals_reset(goals, NULL, 0);
    covey_evaluator_destroy(goals->evaluator);
    covey_claims_destroy(goals->no_claims);
    covey_frontiers_destroy(goals->frontiers);
    free(goals->tables.items);
    free(goals->given_up.items);
    free(goals);
}

size_t covey_goals_bytes(const covey_goals *goals)
{
    size_t bytes = 0;
    COVEY_EACH (table, goals->tables)
        bytes += table->nodes.count * sizeof(node_value);
    return bytes;
}

static double full_view(const covey_frame *frame, const covey_rig *rig)
{
    covey_objective_settings coverage = covey_objective_defaults();
    return covey_blank_view_gain(&coverage, frame, rig, 0.3);
}

static value_table *table_for(covey_goals *goals, const covey_rig *rig, bool wary)
{
    COVEY_EACH (table, goals->tables)
        if (table->rig == rig->id && table->wary == wary)
            return table;
    COVEY_PUSH(goals->tables, (value_table){rig->id, wary, full_view(covey_map_frame(goals->map), rig)});
    return &goals->tables.items[goals->tables.count - 1];
}

static node_value *value_at(value_table *table, uint32_t node)
{
    while (table->nodes.count <= node)
        COVEY_PUSH(table->nodes, (node_value){.value = INFINITY});
    return &table->nodes.items[node];
}

static double view_value(covey_goals *goals, const covey_rig *rig, covey_pose pose)
{
    return covey_evaluator_gain(goals->evaluator, goals->map, rig, goals->no_claims, (covey_action){&pose, 1});
}

/* Returns how many views it cast. */
static int refresh(covey_goals *goals, const covey_rig *rig, covey_vec3 position, node_value *known)
{
    if (isfinite(known->value) && known->digest == covey_map_digest(goals->map))
        return 0;
    *known = (node_value){.digest = covey_map_digest(goals->map)};
    int headings = covey_rig_sees_all_round(rig) ? 1 : HEADINGS;
    for (int i = 0; i < headings; i++) {
        float yaw = (float)covey_angle_wrap(2 * M_PI * i / HEADINGS);
        float value = (float)view_value(goals, rig, covey_pose_at(position, yaw));
        if (value > known->value) {
            known->value = value;
            known->yaw = yaw;
        }
    }
    return headings;
}

void covey_goals_give_up(covey_goals *goals, const covey_goal *goal, double radius, bool blocked)
{
    COVEY_PUSH(goals->given_up, (lost_cause){covey_pose_position(goal->pose), radius + 1e-3, blocked});
}

bool covey_goals_unblock(covey_goals *goals)
{
    size_t kept = 0, before = goals->given_up.count;
    COVEY_EACH (place, goals->given_up)
        if (!place->blocked)
            goals->given_up.items[kept++] = *place;
    goals->given_up.count = kept;
    return kept < before;
}

static bool is_given_up(const covey_goals *goals, covey_vec3 position)
{
    COVEY_EACH (place, goals->given_up)
        if (covey_vec3_distance(position, place->centre) <= place->radius)
            return true;
    return false;
}

double covey_goals_steps(const covey_goals *goals, const covey_rig *rig, double cost)
{
    return (cost + DWELL * covey_rig_range(rig)) / goals->step;
}

static double uncrowded_share(const covey_goal_query *query, covey_vec3 position)
{
    double share = 1, range = CROWD * covey_rig_range(query->rig);
    for (size_t i = 0; i < query->other_count; i++) {
        covey_vec3 offset = covey_vec3_sub(position, query->others[i]);
        double apart = covey_vec3_dot(offset, offset) / (range * range);
        if (apart < 1)
            share *= CROWDED_SHARE + (1 - CROWDED_SHARE) * sqrt(apart);
    }
    return share;
}

static bool is_viewpoint(const covey_goals *goals, const covey_goal_query *query, covey_cell at)
{
    int every = (int)fmax(1, round(VIEWPOINT_SPACING / covey_roadmap_spacing(goals->roadmap)));
    return query->thorough || (at.x % every == 0 && at.y % every == 0 && at.z % every == 0);
}

/* A node's score is its value times this. Under COVEY_GOAL_NEAREST values are cut off at the threshold, so the first
 * node to reach it wins; if none does, the nearest of the best that are left. */
static double score_factor(const covey_goals *goals, const covey_goal_query *query, double cost)
{
    return 1 / covey_goals_steps(goals, query->rig, goals->rule == COVEY_GOAL_NEAREST ? 0 : cost);
}

static covey_goal pick_view(covey_goals *goals, const covey_goal_query *query)
{
    bool wary = goals->rule == COVEY_GOAL_BEST_RATE && !query->thorough;
    covey_evaluator_set_wary(goals->evaluator, wary);
    value_table *table = table_for(goals, query->rig, wary);
    bool nearest = goals->rule == COVEY_GOAL_NEAREST;
    double most = nearest ? goals->threshold : table->full * goals->heaviest,
           least = fmax(1, LEAST_SHARE * table->full);
    covey_goal best = {.node = COVEY_NONE};
    double best_score = 0, cast = 0;
    covey_visit visit;
    for (size_t visited = 0; covey_roadmap_next(goals->roadmap, &visit); visited++) {
        if (!is_viewpoint(goals, query, visit.at) && visit.node != query->current)
            continue;
        double factor = score_factor(goals, query, visit.cost);
        if (best_score >= most * factor || (best_score > 0 && visited > ENOUGH_NODES && !nearest))
            break;
        node_value *known = value_at(table, visit.node);
        /* Short of the threshold, a farther view must be twice as good: the threshold is in effect halved and halved.
         */
        double needed = nearest ? fmin(2 * best_score, most * factor) : best_score;
        factor *= visit.node == query->current && !nearest ? LOYALTY : 1;
        if (known->value < least || fmin(known->value, most) * factor < needed)
            continue;
        factor *= nearest ? 1 : uncrowded_share(query, visit.position);
        if (fmin(known->value, most) * factor < needed || is_given_up(goals, visit.position))
            continue;
        if (cast >= MOST_CAST && !nearest) {
            best.unfinished = true;
            break;
        }
        cast += table->full * refresh(goals, query->rig, visit.position, known);
        double score = fmin(known->value, most) * factor;
        if (known->value < least || score < needed)
            continue;
        best_score = score;
        best = (covey_goal){visit.node, covey_pose_at(visit.position, known->yaw), known->value, visit.cost, wary};
    }
    return best;
}

static covey_frontier frontier_near(covey_goals *goals, const covey_rig *rig, covey_vec3 position)
{
    if (!goals->frontiers || goals->frontiers_digest != covey_map_digest(goals->map)) {
        covey_frontiers_destroy(goals->frontiers);
        goals->frontiers = covey_frontiers_find(goals->map);
        goals->frontiers_digest = covey_map_digest(goals->map);
    }
    double radius = fmax(2 * covey_map_frame(goals->map)->resolution, fmin(0.75, covey_rig_range(rig)));
    return covey_frontiers_near(goals->frontiers, position, radius);
}

static covey_goal pick_frontier(covey_goals *goals, const covey_goal_query *query)
{
    covey_goal best = {.node = COVEY_NONE};
    double best_score = -INFINITY;
    covey_visit visit;
    while (covey_roadmap_next(goals->roadmap, &visit)) {
        if (!is_viewpoint(goals, query, visit.at))
            continue;
        covey_frontier frontier = frontier_near(goals, query->rig, visit.position);
        double travel = FRONTIER_TRAVEL_COST * visit.cost;
        if (covey_frontiers_largest(goals->frontiers) - travel <= best_score)
            break;
        if (frontier.size <= (query->thorough ? 0 : LEAST_FRONTIER) || frontier.size - travel <= best_score ||
            is_given_up(goals, visit.position))
            continue;
        best_score = frontier.size - travel;
        double yaw = atan2(frontier.nearest.y - visit.position.y, frontier.nearest.x - visit.position.x);
        best = (covey_goal){visit.node,
                            covey_pose_at(visit.position, covey_rig_sees_all_round(query->rig) ? query->yaw : yaw),
                            frontier.size, visit.cost};
    }
    return best;
}

covey_goal covey_goals_pick(covey_goals *goals, const covey_goal_query *query)
{
    return goals->rule == COVEY_GOAL_FRONTIER ? pick_frontier(goals, query) : pick_view(goals, query);
}

bool covey_goals_holds(covey_goals *goals, const covey_rig *rig, const covey_goal *goal)
{
    if (goals->rule == COVEY_GOAL_FRONTIER)
        return frontier_near(goals, rig, covey_pose_position(goal->pose)).size >= HOLDING_SHARE * goal->value;
    covey_evaluator_set_wary(goals->evaluator, goal->wary);
    double value = view_value(goals, rig, goal->pose);
    if (goals->rule == COVEY_GOAL_NEAREST && goal->value >= goals->threshold)
        return value >= goals->threshold;
    return value >= HOLDING_SHARE * goal->value;
}
