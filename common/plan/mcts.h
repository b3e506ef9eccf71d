/* Monte Carlo tree search (UCT) over sequences of steps. */
#pragma once

#include "plan/problem.h"

/* Scratch space for one thread. */
typedef struct covey_mcts covey_mcts;

covey_mcts *covey_mcts_create(void);
void covey_mcts_destroy(covey_mcts *mcts);

/* Appends the best action found for each of the best few first steps, best first. The result depends only on the
 * problem, its seed included. */
void covey_mcts_search(covey_mcts *mcts, const covey_problem *problem, covey_candidates *candidates);
