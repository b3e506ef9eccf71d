#include "plan/candidates.h"

covey_action covey_candidates_get(const covey_candidates *set, size_t index)
{
    size_t begin = index ? set->ends.items[index - 1] : 0, count = set->ends.items[index] - begin;
    return (covey_action){count ? set->poses.items + begin : NULL, count};
}

void covey_candidates_add(covey_candidates *set, covey_action action)
{
    for (size_t i = 0; i < action.count; i++)
        COVEY_PUSH(set->poses, action.poses[i]);
    COVEY_PUSH(set->ends, set->poses.count);
}

void covey_candidates_clear(covey_candidates *set)
{
    set->poses.count = set->ends.count = 0;
}

void covey_candidates_release(covey_candidates *set)
{
    free(set->poses.items);
    free(set->ends.items);
    *set = (covey_candidates){0};
}
