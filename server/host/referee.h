/* Scores a simulated mission against the true world: coverage, collisions and paths. It sees what the robots send, and
 * nothing that it knows reaches the planner. */
#pragma once

#include "coordinator/atlas.h"
#include "sim/stage.h"

typedef struct covey_referee covey_referee;

/* Borrows both. */
covey_referee *covey_referee_create(const covey_stage *stage, const covey_mission *mission);
void covey_referee_destroy(covey_referee *referee);

/* Takes note of a Hello, Observation or Leave that the coordinator has accepted, or a Grant that it has made. */
void covey_referee_witness(covey_referee *referee, uint32_t robot, const covey_message *message);

/* Ends a step, with the observations witnessed since the last. Where poses are trusted, what has been seen is what the
 * shared map holds. With SLAM that map may be askew, so each robot's sensor is cast from its true pose instead. */
void covey_referee_step(covey_referee *referee, const covey_map *shared);

/* The share that has been seen of the free cells that are face-connected to the start. */
double covey_referee_coverage(const covey_referee *referee);

/* Steps in which a robot came within its radius of a wall, and pairs that came within the separation. */
uint64_t covey_referee_collisions(const covey_referee *referee);

/* Where a robot truly was at the last step; false if it has not been seen. */
bool covey_referee_pose(const covey_referee *referee, uint32_t robot, covey_pose *pose);

/* Writes `travel`, the metres that all robots have gone, and returns how many figures it wrote. With SLAM it adds
 * trajectory_error and odometry_error. Each is the RMS distance in metres from the truth, over the aligned observations
 * that came with one, and NaN if there are none. `atlas` may be NULL. */
size_t covey_referee_figures(const covey_referee *referee, const covey_atlas *atlas, covey_figure figures[16]);
