/* The best few actions that a generator has come up with. No two begin with the same step, so that each is a fallback
 * for the others in a conflict. */
#pragma once

#include "plan/problem.h"

enum {
    COVEY_LONGEST_ACTION = 64 /* steps */
};

typedef struct {
    covey_pose poses[COVEY_LONGEST_ACTION];
    size_t count;
    double value;
} covey_entrant;

/* All zeros, then covey_shortlist_begin for each problem. */
typedef struct {
    const covey_problem *problem;
    size_t longest;
    bool following;
    COVEY_ARRAY(covey_entrant) best; /* first */
    covey_entrant farthest;          /* along the guidance's route; its value is its reward */
} covey_shortlist;

/* Actions will be cut to `longest` steps. A robot that is only `following` its route values them by reward alone. */
void covey_shortlist_begin(covey_shortlist *list, const covey_problem *problem, size_t longest, bool following);
void covey_shortlist_release(covey_shortlist *list);

/* Values the action, unless it is empty or could not be granted. Of equal actions the shorter wins, then the older. */
void covey_shortlist_offer(covey_shortlist *list, covey_action action);

/* Appends the actions, best first. On a coarse map, the one that gets farthest along the route comes after them. */
void covey_shortlist_report(const covey_shortlist *list, covey_candidates *candidates);
