/* What goes wrong for a simulated robot under `--noise paper`: its wheels slip, and its ranges are a little off. */
#pragma once

#include "sim/stage.h"
#include "swarm/front_end.h"

typedef struct {
    const covey_stage *stage;
    const covey_plan_settings *plan;
    covey_random random;
    covey_pose odometry;
    double position_variance, yaw_variance; /* of its motion since the last observation, or of its start */
    uint64_t sequence;                      /* of that observation */
    covey_front_end front_end;
} covey_drift;

/* Borrows the stage and the mission. */
covey_drift covey_drift_make(const covey_stage *stage, const covey_mission *mission, uint32_t id);

/* For a robot whose observations went up to `sequence` before it was started again. Its odometry may have started
 * afresh, and so is said to tell little of the way from its last pose. */
void covey_drift_resume(covey_drift *drift, uint64_t sequence);

/* Drives from `truth` until odometry reads `target`, and returns where that truly is. Like a real robot it feels for
 * walls as it goes, and slides along one or stops short rather than touch it; its odometry then shows as much. */
covey_pose covey_drift_move(covey_drift *drift, covey_pose truth, covey_pose target);

void covey_drift_blur(covey_drift *drift, float *ranges, size_t count);

/* Makes the observation's pose its truth, and gives it the odometry and what goes with that, in the arena. */
void covey_drift_report(covey_drift *drift, covey_arena *arena, covey_observation *observation);
