/* Chains a dictionary's primitives outward from the robot by Dijkstra's search, so that only the cheapest clear way to
 * each state is kept. */
#pragma once

#include "base/heap.h"
#include "base/index.h"
#include "plan/actions/dictionary.h"
#include "plan/problem.h"

/* Where a chain of primitives ends. */
typedef struct {
    covey_pose pose;            /* in the world */
    covey_pose local;           /* in the frame of the robot at the root, where the lattice lies */
    uint32_t parent, primitive; /* COVEY_NONE at the root */
    uint32_t steps;
    bool moving, leaf;
    double cost;
} covey_state;

typedef struct {
    uint32_t from, primitive;
} covey_branch;

/* All zeros is empty. */
typedef struct {
    const covey_problem *problem;
    const covey_dictionary *dictionary;
    COVEY_ARRAY(covey_state) states; /* the root, then by cost */
    COVEY_ARRAY(covey_branch) branches;
    covey_heap heap;
    covey_index settled;
} covey_tree;

void covey_tree_release(covey_tree *tree);

/* Grows a new tree of up to `most` states. A chain of several primitives has at most `longest` steps. */
void covey_tree_grow(covey_tree *tree, const covey_problem *problem, const covey_dictionary *dictionary, size_t longest,
                     size_t most);

/* Appends the steps from the root to a state. */
void covey_tree_trace(const covey_tree *tree, uint32_t state, covey_path *path);
