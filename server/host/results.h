/* What a mission leaves in its output folder. docs/missions.md describes the files. */
#pragma once

#include "base/json.h"
#include "coordinator/coordinator.h"

typedef struct {
    uint32_t first_step;
    covey_path path;
} covey_track;

typedef struct {
    double robot_iterations, coverage, bound;
} covey_milestone;

/* Grows by one step at each seal. All zeros is empty. */
typedef struct {
    COVEY_ARRAY(covey_track) tracks; /* by robot */
    COVEY_ARRAY(covey_milestone) steps;
} covey_history;

/* Adds a robot's pose at the step that is about to be added to `steps`. */
void covey_history_add_pose(covey_history *history, uint32_t robot, covey_pose pose);
void covey_history_release(covey_history *history);

/* The caller deletes it. */
cJSON *covey_results_summary(const covey_coordinator *coordinator);

/* Writes each file atomically, and the summary last. */
covey_status covey_results_save(const covey_coordinator *coordinator, const covey_history *history, const char *folder,
                                covey_error *error);

/* Makes the folder. Refuses one in which the results would replace the mission's own world or map. */
covey_status covey_results_prepare(const covey_mission *mission, covey_error *error);
