/* The physical side of a simulated robot: where it is, how it moves, and what it senses. */
#pragma once

#include "swarm/drift.h"

typedef struct {
    const covey_stage *stage;
    const covey_mission *mission;
    const covey_rig *rig;
    covey_pose truth;
    double free_radius; /* for its next observation to declare */
    covey_drift drift;  /* used only if the mission has noise */
} covey_sim_body;

/* Borrows the stage, the mission and the rig. */
covey_sim_body covey_sim_body_make(const covey_stage *stage, const covey_mission *mission, const covey_rig *rig,
                                   uint32_t id);

/* Takes one step, to a pose in the robot's own frame. */
void covey_sim_body_move(covey_sim_body *body, covey_pose pose);

/* What it senses from where it is. The observation borrows from the arena. */
covey_observation covey_sim_body_observe(covey_sim_body *body, covey_arena *arena);
