/* A branch is checked for clearance only when it is the cheapest left and its state is still open. Most never are. */
#include "plan/actions/tree.h"

enum {
    HEADINGS = 8
};

/* A pose, ready to have steps taken from it. */
typedef struct {
    covey_pose pose;
    double c, s;
} origin;

static origin origin_at(covey_pose pose)
{
    return (origin){pose, cos(pose.yaw), sin(pose.yaw)};
}

static covey_pose step_from(const origin *o, covey_pose step)
{
    return (covey_pose){o->pose.x + o->c * step.x - o->s * step.y, o->pose.y + o->s * step.x + o->c * step.y,
                        o->pose.z + step.z, covey_angle_wrap(o->pose.yaw + step.yaw)};
}

void covey_tree_release(covey_tree *tree)
{
    free(tree->states.items);
    free(tree->branches.items);
    free(tree->heap.items);
    covey_index_release(&tree->settled);
}

static covey_action steps_of(const covey_tree *tree, uint32_t primitive)
{
    return covey_candidates_get(&tree->dictionary->steps, primitive);
}

static uint64_t key_of(const covey_tree *tree, covey_pose local, bool moving)
{
    double per_metre = 1 / tree->dictionary->cell;
    covey_cell cell = {(int32_t)lrint(local.x * per_metre), (int32_t)lrint(local.y * per_metre),
                       (int32_t)lrint(local.z * per_metre)};
    uint64_t heading = (uint64_t)lrint(local.yaw * (HEADINGS / (2 * M_PI))) % HEADINGS;
    return covey_cell_key(cell) << 4 | heading << 1 | moving;
}

static bool is_settled(const covey_tree *tree, covey_pose local, bool moving)
{
    return tree->dictionary->cell > 0 && covey_index_find(&tree->settled, key_of(tree, local, moving)) != COVEY_NONE;
}

static void settle(covey_tree *tree, covey_state state, size_t longest)
{
    const covey_dictionary *dictionary = tree->dictionary;
    uint32_t id = (uint32_t)tree->states.count;
    COVEY_PUSH(tree->states, state);
    if (dictionary->cell > 0)
        covey_index_intern(&tree->settled, key_of(tree, state.local, state.moving), id);
    origin local = origin_at(state.local);
    for (uint32_t i = 0; i < dictionary->primitives.count; i++) {
        const covey_primitive *primitive = &dictionary->primitives.items[i];
        covey_action steps = steps_of(tree, i);
        double cost = state.cost + primitive->cost;
        if (primitive->from_moving != state.moving || cost > dictionary->dearest ||
            (id && state.steps + steps.count > longest) ||
            is_settled(tree, step_from(&local, steps.poses[steps.count - 1]), primitive->to_moving))
            continue;
        covey_heap_push(&tree->heap, cost, (uint32_t)tree->branches.count);
        COVEY_PUSH(tree->branches, (covey_branch){id, i});
    }
}

/* Moves `state` along the steps, or returns false if one is blocked. */
static bool advance(const covey_problem *problem, covey_state *state, covey_action steps)
{
    origin start = origin_at(state->pose);
    for (size_t i = 0; i < steps.count; i++) {
        covey_pose next = step_from(&start, steps.poses[i]);
        if (!covey_problem_allows(problem, state->pose, next, state->steps++))
            return false;
        state->pose = next;
    }
    return true;
}

static void try_branch(covey_tree *tree, covey_branch branch, double cost, size_t longest)
{
    covey_state *parent = &tree->states.items[branch.from];
    covey_action steps = steps_of(tree, branch.primitive);
    origin local = origin_at(parent->local);
    covey_state state = {.pose = parent->pose,
                         .local = step_from(&local, steps.poses[steps.count - 1]),
                         .parent = branch.from,
                         .primitive = branch.primitive,
                         .steps = parent->steps,
                         .moving = tree->dictionary->primitives.items[branch.primitive].to_moving,
                         .leaf = true,
                         .cost = cost};
    if (is_settled(tree, state.local, state.moving) || !advance(tree->problem, &state, steps))
        return;
    parent->leaf = false;
    settle(tree, state, longest);
}

/* Steps carry no speed, so a robot counts as moving while its last decision goes on to another place. */
static bool is_moving(const covey_problem *problem)
{
    return problem->previous.count && covey_pose_distance(problem->pose, problem->previous.poses[0]) > 1e-6;
}

void covey_tree_grow(covey_tree *tree, const covey_problem *problem, const covey_dictionary *dictionary, size_t longest,
                     size_t most)
{
    tree->problem = problem;
    tree->dictionary = dictionary;
    tree->states.count = tree->branches.count = tree->heap.count = 0;
    covey_index_clear(&tree->settled);
    bool moving = dictionary->cruises && is_moving(problem);
    settle(tree, (covey_state){problem->pose, .parent = COVEY_NONE, .primitive = COVEY_NONE, .moving = moving},
           longest);
    for (covey_heap_entry least; tree->states.count < most && covey_heap_pop(&tree->heap, &least);)
        try_branch(tree, tree->branches.items[least.id], least.cost, longest);
}

void covey_tree_trace(const covey_tree *tree, uint32_t state, covey_path *path)
{
    size_t first = path->count;
    COVEY_RESIZE(*path, first + tree->states.items[state].steps);
    for (const covey_state *at = &tree->states.items[state]; at->parent != COVEY_NONE;) {
        covey_action steps = steps_of(tree, at->primitive);
        at = &tree->states.items[at->parent];
        origin start = origin_at(at->pose);
        for (size_t i = 0; i < steps.count; i++)
            path->items[first + at->steps + i] = step_from(&start, steps.poses[i]);
    }
}
