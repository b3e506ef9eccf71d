#include "plan/appraiser.h"

enum {
    EXACT_STEPS = 3,
    PLACE_STEPS = 3,    /* the width of a place, within which later views stand in for each other */
    PLACE_HEADINGS = 8, /* to a full turn */
};

#define SOFTNESS 0.2     /* in sensor ranges */
#define EAGERNESS 0.5    /* 0 would weigh all cells alike */
#define HALF_CROWD 2     /* neighbours at which eagerness is halved; nobody comes behind a lone robot */
#define HEIGHT_STRETCH 3 /* sensors look level, so a metre up or down is farther than a metre across */
#define EMPTINESS 0.001  /* added to the sum, so that no weight grows without bound */

void covey_appraiser_begin(covey_appraiser *appraiser, const covey_problem *problem)
{
    appraiser->problem = problem;
    appraiser->wary = true;
    covey_index_clear(&appraiser->bricks);
    covey_index_clear(&appraiser->places);
    appraiser->weights.count = appraiser->stand_ins.count = 0;
}

void covey_appraiser_release(covey_appraiser *appraiser)
{
    covey_index_release(&appraiser->bricks);
    covey_index_release(&appraiser->places);
    free(appraiser->weights.items);
    free(appraiser->stand_ins.items);
    covey_prospect_release(&appraiser->prospect);
}

static double nearness(covey_vec3 robot, covey_vec3 point, double range)
{
    covey_vec3 offset = covey_vec3_sub(point, robot);
    offset.z *= HEIGHT_STRETCH;
    return exp((1 - covey_vec3_length(offset) / range) / SOFTNESS);
}

static float remoteness(const covey_problem *problem, const covey_frame *frame, covey_cell brick)
{
    double width = 1 << covey_frame_shift(frame), range = covey_rig_range(problem->rig);
    covey_vec3 middle = {brick.x + 0.5, brick.y + 0.5, brick.z + 0.5};
    middle = covey_frame_to_world(frame, covey_vec3_scale(middle, width));
    double sum = EMPTINESS + nearness(covey_pose_position(problem->pose), middle, range);
    for (size_t i = 0; i < problem->neighbour_count; i++)
        sum += nearness(problem->neighbours[i], middle, range);
    double others = (double)problem->neighbour_count;
    return (float)pow(sum, -EAGERNESS * others / (others + HALF_CROWD));
}

static void favour_remote(covey_appraiser *appraiser, const covey_frame *frame)
{
    COVEY_EACH (patch, appraiser->prospect.patches) {
        covey_cell place = covey_key_cell(patch->key);
        covey_cell brick = patch->key & COVEY_KEY_CELL ? covey_cell_parent(place, covey_frame_shift(frame)) : place;
        uint32_t at = covey_index_intern(&appraiser->bricks, covey_cell_key(brick), appraiser->weights.count);
        if (at == appraiser->weights.count)
            COVEY_PUSH(appraiser->weights, remoteness(appraiser->problem, frame, brick));
        patch->weight *= appraiser->weights.items[at];
    }
}

/* The first pose that the search tried in the same place. Unlike a point of a lattice, it can be reached. */
static covey_pose stand_in(covey_appraiser *appraiser, covey_pose pose)
{
    covey_pose origin = appraiser->problem->pose;
    covey_vec3 offset = covey_vec3_sub(covey_pose_position(pose), covey_pose_position(origin));
    offset = covey_vec3_scale(offset, 1 / (PLACE_STEPS * appraiser->problem->settings->step));
    uint64_t heading = (uint64_t)lrint((pose.yaw - origin.yaw) / (2 * M_PI) * PLACE_HEADINGS) % PLACE_HEADINGS;
    covey_cell place = {(int32_t)lrint(offset.x), (int32_t)lrint(offset.y), (int32_t)lrint(offset.z)};
    uint32_t at = covey_index_intern(&appraiser->places, covey_cell_key(place) * PLACE_HEADINGS + heading,
                                     appraiser->stand_ins.count);
    if (at == appraiser->stand_ins.count)
        COVEY_PUSH(appraiser->stand_ins, pose);
    return appraiser->stand_ins.items[at];
}

static covey_action views_of(covey_appraiser *appraiser, covey_action action, covey_pose views[COVEY_MOST_POSES])
{
    if (appraiser->problem->coarse)
        return covey_coarse_views(appraiser->problem->coarse, action, views);
    for (size_t i = 0; i < action.count; i++)
        views[i] = i < EXACT_STEPS ? action.poses[i] : stand_in(appraiser, action.poses[i]);
    return (covey_action){views, action.count};
}

double covey_appraise(covey_appraiser *appraiser, covey_action action)
{
    const covey_problem *problem = appraiser->problem;
    covey_coarse base = {problem->space.map, problem->rig, problem->claims, 1};
    const covey_coarse *level = problem->coarse ? problem->coarse : &base;
    covey_pose views[COVEY_MOST_POSES];
    covey_evaluator_set_wary(problem->evaluator, appraiser->wary);
    covey_evaluator_predict(problem->evaluator, level->map, level->rig, views_of(appraiser, action, views),
                            &appraiser->prospect);
    covey_evaluator_set_wary(problem->evaluator, false);
    if (problem->neighbour_count) /* otherwise every weight is 1 */
        favour_remote(appraiser, covey_map_frame(level->map));
    return covey_plan_value(problem->settings, problem->pose, action,
                            level->scale * covey_claims_gain(level->claims, &appraiser->prospect),
                            covey_guidance_reward(&problem->guidance, action));
}
