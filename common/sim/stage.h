/* A mission's world, and the places in it where simulated robots start. */
#pragma once

#include "formats/mission.h"
#include "plan/roadmap.h"
#include "sim/world.h"

typedef struct {
    covey_pose pose;
    double free_radius; /* that the robot may truthfully declare */
} covey_site;

typedef struct {
    covey_world world; /* its start is the mission's */
    covey_frame frame; /* the world's, within the mission's bounds */
    covey_sensor_spec sensors[COVEY_MOST_SENSORS];
    size_t sensor_count;
    uint64_t seed; /* that placed the world's warm things */
    COVEY_ARRAY(covey_site) sites;
} covey_stage;

/* Fails if the world cannot be read, or the start is not in free space. The stage is to be closed either way. */
covey_status covey_stage_open(covey_stage *stage, const covey_mission *mission, covey_error *error);
void covey_stage_close(covey_stage *stage);

/* Makes sure of at least `count` sites, nearest to the start first. The first ones are the same however many follow.
 * A robot learns the mission's seed only when it joins, so before the first site the world is brought up to date. */
covey_status covey_stage_place(covey_stage *stage, const covey_mission *mission, size_t count, covey_error *error);
