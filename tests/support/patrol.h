/* A whole 2D mission in one loop, with no coordinator: robots plan one after another and take a step each. */
#pragma once

#include "plan/settings.h"
#include "sim/world.h"

typedef struct {
    covey_plan_settings plan;
    const char *sensor;
    size_t robots; /* at most 8 */
    double until;  /* coverage; above 1 goes on until the guide has no goals */
    int most_steps;
    uint64_t seed;
    /* Feeds Pose SLAM with the paper's odometry noise, and plans with its belief. The map stays at the true poses. */
    bool noisy;
} covey_patrol_settings;

typedef struct {
    int steps;
    int faults; /* proposed steps that were too long, moved and turned at once, or were not clear in the true world */
    double coverage;
    double map_entropy, path_entropy; /* nats */
    size_t loops;
    uint64_t digest;
} covey_patrol_result;

covey_patrol_result covey_test_patrol(const covey_world *world, const covey_patrol_settings *settings);
