/* RRT* (Karaman and Frazzoli) for a car, steered by Reeds-Shepp curves as in Zhang's section 5.3. */
#pragma once

#include "plan/actions/shortlist.h"

/* Scratch space for one thread. */
typedef struct covey_rrt covey_rrt;

covey_rrt *covey_rrt_create(void);
void covey_rrt_destroy(covey_rrt *rrt);

/* Grows a tree for the shortlist's problem, and offers the path to each of its nodes. */
void covey_rrt_search(covey_rrt *rrt, covey_shortlist *list);
