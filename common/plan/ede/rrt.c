/* RRT* (Karaman and Frazzoli), with its nodes on spots. */
#include "base/index.h"
#include "plan/ede/routes.h"

#define GROWTH 6.0     /* squares: the longest new edge */
#define REWIRING 8.0   /* squares: how far from a new node its neighbours lie */
#define PEAK_BIAS 0.05 /* the share of samples that are the peak itself */

enum {
    MOST_SAMPLES = 4000,
    POLISH_SAMPLES = 300 /* drawn after the peak is reached, to shorten the way */
};

typedef struct {
    covey_vec3 at;
    uint32_t spot, parent;
    double edge; /* metres to the parent */
} node;

typedef struct {
    uint32_t node;
    double distance, cost; /* to the new node, and from the root */
} neighbour;

typedef struct {
    const covey_reach *reach;
    COVEY_ARRAY(node) nodes;
    COVEY_ARRAY(neighbour) near;
    bool *taken; /* for each spot */
} tree;

static double cost_of(const tree *t, uint32_t at)
{
    double cost = 0;
    for (; at; at = t->nodes.items[at].parent)
        cost += t->nodes.items[at].edge;
    return cost;
}

static double squared_distance(covey_vec3 a, covey_vec3 b)
{
    return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
}

static covey_vec3 nearest(const tree *t, covey_vec3 point)
{
    const node *best = t->nodes.items;
    double least = INFINITY;
    COVEY_EACH (n, t->nodes) {
        double squared = squared_distance(n->at, point);
        if (squared < least) {
            least = squared;
            best = n;
        }
    }
    return best->at;
}

/* The spot at most GROWTH from the tree toward the sample; COVEY_NONE if there is none there. */
static uint32_t steer(const tree *t, uint32_t sample)
{
    const covey_grid *grid = t->reach->grid;
    covey_vec3 to = t->reach->spots.items[sample].centre, from = nearest(t, to);
    double share = GROWTH * grid->side / covey_vec3_distance(from, to);
    if (share >= 1)
        return sample;
    covey_span at = covey_grid_around(grid, covey_vec3_between(from, to, share), 0);
    return covey_span_empty(at) ? COVEY_NONE : t->reach->spot_of[covey_grid_square(grid, at.min)];
}

static int by_total_cost(const void *left, const void *right)
{
    const neighbour *a = left, *b = right;
    double difference = (a->cost + a->distance) - (b->cost + b->distance);
    return difference != 0 ? (difference > 0) - (difference < 0) : (a->node > b->node) - (a->node < b->node);
}

/* Best parent first. */
static void find_neighbours(tree *t, covey_vec3 point)
{
    double radius = REWIRING * t->reach->grid->side;
    t->near.count = 0;
    for (uint32_t i = 0; i < t->nodes.count; i++) {
        double squared = squared_distance(t->nodes.items[i].at, point);
        if (squared <= radius * radius)
            COVEY_PUSH(t->near, (neighbour){i, sqrt(squared), cost_of(t, i)});
    }
    if (t->near.count)
        qsort(t->near.items, t->near.count, sizeof *t->near.items, by_total_cost);
}

/* Makes the newest node, which has this cost, the parent of each neighbour to which it offers a shorter way. */
static void rewire(tree *t, double cost)
{
    uint32_t newest = (uint32_t)t->nodes.count - 1;
    COVEY_EACH (near, t->near) {
        node *other = &t->nodes.items[near->node];
        if (cost + near->distance < near->cost - 1e-9 &&
            covey_reach_allows(t->reach, t->nodes.items[newest].at, other->at)) {
            other->parent = newest;
            other->edge = near->distance;
        }
    }
}

static void extend(tree *t, uint32_t spot)
{
    covey_vec3 point = t->reach->spots.items[spot].centre;
    find_neighbours(t, point);
    COVEY_EACH (near, t->near)
        if (covey_reach_allows(t->reach, t->nodes.items[near->node].at, point)) {
            COVEY_PUSH(t->nodes, (node){point, spot, near->node, near->distance});
            t->taken[spot] = true;
            rewire(t, near->cost + near->distance);
            return;
        }
}

static void grow(tree *t, uint32_t peak)
{
    covey_random random = {t->reach->problem->seed};
    for (int drawn = 0, polished = 0; drawn < MOST_SAMPLES && polished < POLISH_SAMPLES; drawn++) {
        bool biased = covey_random_between(&random, 0, 1) < PEAK_BIAS;
        uint32_t sample = biased ? peak : covey_random_below(&random, (uint32_t)t->reach->spots.count);
        uint32_t spot = t->taken[sample] ? COVEY_NONE : steer(t, sample);
        if (spot != COVEY_NONE && !t->taken[spot])
            extend(t, spot);
        polished += t->taken[peak];
    }
}

static void trace(const tree *t, uint32_t goal, covey_route *route)
{
    size_t count = 1;
    for (uint32_t at = goal; at; at = t->nodes.items[at].parent)
        count++;
    COVEY_RESIZE(*route, count);
    for (uint32_t at = goal; count; at = t->nodes.items[at].parent)
        route->items[--count] = t->nodes.items[at].spot;
}

void covey_route_by_rrt(const covey_reach *reach, const float *values, uint32_t peak, covey_route *route)
{
    tree t = {reach, .taken = covey_alloc(reach->spots.count, sizeof(bool))};
    COVEY_PUSH(t.nodes, (node){reach->spots.items[0].centre});
    t.taken[0] = true;
    grow(&t, peak);
    uint32_t goal = 0;
    for (uint32_t i = 1; i < t.nodes.count && t.nodes.items[goal].spot != peak; i++)
        if (t.nodes.items[i].spot == peak || values[t.nodes.items[i].spot] > values[t.nodes.items[goal].spot])
            goal = i;
    trace(&t, goal, route);
    free(t.nodes.items);
    free(t.near.items);
    free(t.taken);
}
