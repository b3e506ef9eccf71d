#include "swarm/front_end.h"

#include "slam/slam.h"

/* Vallvé and Andrade-Cetto, section V: metres and radians. */
#define MATCH_DISTANCE 1.0
#define MATCH_ANGLE 0.35

enum {
    KEYFRAME_PERIOD = 4 /* observations */
};

static covey_observed_link measure(covey_keyframe from, covey_keyframe to, covey_random *random)
{
    covey_slam_settings usual = covey_slam_defaults(false);
    double error[COVEY_SPATIAL_AXES];
    for (int i = 0; i < COVEY_SPATIAL_AXES; i++)
        error[i] = covey_random_normal(random) * (i < 3 ? usual.position_noise : usual.rotation_noise);
    covey_transform exact =
        covey_motion_between(covey_transform_from_pose(from.truth), covey_transform_from_pose(to.truth));
    return (covey_observed_link){"", from.sequence, covey_motion_nudge(COVEY_SPATIAL_AXES, exact, error)};
}

static bool can_match(covey_pose a, covey_pose b)
{
    return covey_pose_distance(a, b) <= MATCH_DISTANCE && fabs(covey_angle_wrap(a.yaw - b.yaw)) <= MATCH_ANGLE;
}

/* The oldest that matches, which has most to tell; NULL if none but the latest does. */
static const covey_keyframe *recognise(const covey_front_end *front_end, covey_pose truth)
{
    for (size_t i = front_end->count - COVEY_MIN(front_end->count, COVEY_KEYFRAMES); i + 1 < front_end->count; i++)
        if (can_match(front_end->keyframes[i % COVEY_KEYFRAMES].truth, truth))
            return &front_end->keyframes[i % COVEY_KEYFRAMES];
    return NULL;
}

void covey_front_end_link(covey_front_end *front_end, covey_keyframe now, covey_random *random, covey_arena *arena,
                          covey_observation *observation)
{
    covey_observed_link *links = covey_arena_alloc(arena, 2, sizeof *links);
    observation->links.items = links;
    bool moved = front_end->count && covey_pose_distance(front_end->last.truth, now.truth) > 0;
    if (moved && can_match(front_end->last.truth, now.truth))
        links[observation->links.count++] = measure(front_end->last, now, random);
    front_end->last = now;
    if (front_end->count &&
        (!moved ||
         now.sequence < front_end->keyframes[(front_end->count - 1) % COVEY_KEYFRAMES].sequence + KEYFRAME_PERIOD))
        return;
    const covey_keyframe *known = recognise(front_end, now.truth);
    if (known)
        links[observation->links.count++] = measure(*known, now, random);
    front_end->keyframes[front_end->count++ % COVEY_KEYFRAMES] = now;
}
