#include "plan/actions/shortlist.h"

#include <string.h>

#define TIE 1e-9 /* values that differ by less than this share are equal */

void covey_shortlist_begin(covey_shortlist *list, const covey_problem *problem, size_t longest, bool following)
{
    list->following = following;
    list->problem = problem;
    list->longest = COVEY_MIN(longest, COVEY_LONGEST_ACTION);
    list->best.count = list->farthest.count = 0;
    list->farthest.value = 0;
}

void covey_shortlist_release(covey_shortlist *list)
{
    free(list->best.items);
}

static bool beats(covey_action action, double value, const covey_entrant *rival)
{
    return fabs(value - rival->value) > TIE * value ? value > rival->value : action.count < rival->count;
}

static void enter(covey_entrant *entrant, covey_action action, double value)
{
    memcpy(entrant->poses, action.poses, action.count * sizeof *action.poses);
    entrant->count = action.count;
    entrant->value = value;
}

static bool begins_with(const covey_entrant *entrant, covey_pose pose)
{
    covey_pose first = entrant->poses[0];
    return covey_pose_distance(first, pose) + fabs(covey_angle_wrap(first.yaw - pose.yaw)) < 1e-6;
}

/* The place that an action must win: that of the one with its first step, else a new one, else the last. */
static size_t place_for(const covey_shortlist *list, covey_action action)
{
    size_t at = 0;
    while (at < list->best.count && !begins_with(&list->best.items[at], action.poses[0]))
        at++;
    return COVEY_MIN(at, (size_t)list->problem->settings->candidates - 1);
}

void covey_shortlist_offer(covey_shortlist *list, covey_action action)
{
    const covey_problem *problem = list->problem;
    action.count = COVEY_MIN(action.count, list->longest);
    size_t granted = COVEY_MIN(action.count, problem->stride);
    if (!action.count || covey_problem_grantable(problem, action, granted) < granted)
        return;
    double reward = problem->coarse ? covey_guidance_reward(&problem->guidance, action) : 0;
    if (beats(action, reward, &list->farthest))
        enter(&list->farthest, action, reward);

    double value =
        list->following ? covey_guidance_reward(&problem->guidance, action) : covey_problem_value(problem, action);
    size_t at = place_for(list, action);
    if (at == list->best.count)
        COVEY_RESIZE(list->best, at + 1);
    else if (!beats(action, value, &list->best.items[at]))
        return;
    for (; at && beats(action, value, &list->best.items[at - 1]); at--)
        list->best.items[at] = list->best.items[at - 1];
    enter(&list->best.items[at], action, value);
}

void covey_shortlist_report(const covey_shortlist *list, covey_candidates *candidates)
{
    const covey_entrant *farthest = &list->farthest;
    COVEY_EACH (entrant, list->best)
        covey_candidates_add(candidates, (covey_action){entrant->poses, entrant->count});
    if (farthest->count && candidates->poses.count + farthest->count <= COVEY_MOST_POSES_IN_ALL)
        covey_candidates_add(candidates, (covey_action){farthest->poses, farthest->count});
}
