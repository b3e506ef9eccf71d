#include "swarm/drift.h"

#include "slam/slam.h"

/* Sigma_u of Vallvé and Andrade-Cetto: the deviations of one full step, in metres and radians. */
#define STEP_POSITION_NOISE 0.1
#define STEP_YAW_NOISE 0.0026
#define RANGE_NOISE 0.01 /* metres. The paper gives none; this is a common lidar's */

#define RESTART_NOISE 2.0  /* metres */
#define SWERVE (M_PI / 12) /* radians between the ways that are tried around a wall */

enum {
    SWERVES = 5, /* to each side */
    STREAM = 0xd21f7
};

covey_drift covey_drift_make(const covey_stage *stage, const covey_mission *mission, uint32_t id)
{
    return (covey_drift){stage,
                         &mission->plan,
                         {covey_hash(covey_hash(mission->objective.seed, STREAM), id)},
                         stage->sites.items[id].pose,
                         COVEY_START_POSITION_NOISE * COVEY_START_POSITION_NOISE,
                         COVEY_START_ROTATION_NOISE * COVEY_START_ROTATION_NOISE};
}

void covey_drift_resume(covey_drift *drift, uint64_t sequence)
{
    drift->sequence = sequence;
    drift->position_variance += sequence ? RESTART_NOISE * RESTART_NOISE : 0;
}

static covey_vec3 turned(covey_vec3 v, double angle)
{
    return (covey_vec3){cos(angle) * v.x - sin(angle) * v.y, sin(angle) * v.x + cos(angle) * v.y, v.z};
}

/* The part of a move that can be made along the nearest direction that is clear. */
static covey_vec3 avoid_walls(const covey_drift *drift, covey_vec3 from, covey_vec3 move)
{
    covey_space space = {drift->stage->world.map, drift->plan->radius};
    for (int halves = 0; halves < 3; halves++)
        for (int i = 0; i <= 2 * SWERVES; i++) {
            int swerves = i % 2 ? (i + 1) / 2 : -i / 2;
            covey_vec3 part = covey_vec3_scale(turned(move, swerves * SWERVE), ldexp(cos(swerves * SWERVE), -halves));
            if (covey_space_allows(&space, from, covey_vec3_add(from, part)))
                return part;
        }
    return (covey_vec3){0};
}

static covey_vec3 draw_slip(covey_drift *drift, double deviation)
{
    covey_vec3 slip = {0};
    slip.x = covey_random_normal(&drift->random);
    slip.y = covey_random_normal(&drift->random);
    slip.z = drift->stage->frame.planar ? 0 : covey_random_normal(&drift->random);
    return covey_vec3_scale(slip, deviation);
}

covey_pose covey_drift_move(covey_drift *drift, covey_pose truth, covey_pose target)
{
    covey_pose *odometry = &drift->odometry;
    double skew = truth.yaw - odometry->yaw, turn = covey_angle_wrap(target.yaw - odometry->yaw);
    covey_vec3 asked = turned(covey_vec3_sub(covey_pose_position(target), covey_pose_position(*odometry)), skew);
    /* Errors add up like a random walk, so part of a step has that part of the variance. */
    double steps = covey_vec3_length(asked) / drift->plan->step;
    double position_variance = steps * STEP_POSITION_NOISE * STEP_POSITION_NOISE;
    double yaw_variance = fmax(steps, fabs(turn) / drift->plan->turn) * STEP_YAW_NOISE * STEP_YAW_NOISE;
    covey_vec3 slip = draw_slip(drift, sqrt(position_variance));
    covey_vec3 made = avoid_walls(drift, covey_pose_position(truth), covey_vec3_add(asked, slip));
    covey_vec3 counted = turned(covey_vec3_sub(made, slip), -skew);
    *odometry = covey_pose_at(covey_vec3_add(covey_pose_position(*odometry), counted), target.yaw);
    drift->position_variance += position_variance;
    drift->yaw_variance += yaw_variance;
    return covey_pose_at(covey_vec3_add(covey_pose_position(truth), made),
                         covey_angle_wrap(truth.yaw + turn + sqrt(yaw_variance) * covey_random_normal(&drift->random)));
}

void covey_drift_blur(covey_drift *drift, float *ranges, size_t count)
{
    for (size_t i = 0; i < count; i++)
        ranges[i] += (float)(RANGE_NOISE * covey_random_normal(&drift->random));
}

void covey_drift_report(covey_drift *drift, covey_arena *arena, covey_observation *observation)
{
    double *covariance = covey_arena_alloc(arena, COVEY_COVARIANCE_SIZE, sizeof *covariance);
    for (size_t axis = 0; axis < (drift->stage->frame.planar ? 2 : 3); axis++)
        covariance[axis * (COVEY_SPATIAL_AXES + 1)] = drift->position_variance;
    covariance[COVEY_COVARIANCE_SIZE - 1] = drift->yaw_variance;
    drift->position_variance = drift->yaw_variance = 0;
    observation->covariance = (covey_number_list){covariance, COVEY_COVARIANCE_SIZE};
    observation->has_truth = true;
    observation->truth = observation->pose;
    observation->pose = covey_transform_from_pose(drift->odometry);
    covey_keyframe now = {++drift->sequence, covey_transform_pose(observation->truth)};
    if (!drift->stage->frame.planar)
        covey_front_end_link(&drift->front_end, now, &drift->random, arena, observation);
}
