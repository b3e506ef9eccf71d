/* Exploring with no coordinator: a private copy of the replica, the robot's own scans, and a guide of its own.
 * Poses are in the map's frame. */
#pragma once

#include "robot/onboard.h"

typedef struct covey_solo covey_solo;

/* Copies the replica and the robot's last Round, which gives its first goal, the zones, and where its teammates were.
 * Borrows the rest. */
covey_solo *covey_solo_create(covey_onboard *onboard, covey_searcher *searcher, const covey_map *replica,
                              const covey_message *round);
void covey_solo_destroy(covey_solo *solo);

/* Draws an observation, which is in the robot's own frame. `failed` is whether it could not take its last step. */
void covey_solo_observe(covey_solo *solo, const covey_observation *observation, bool failed);

/* The next step, which may be to stand still. False if nothing that the robot can reach is worth a trip. */
bool covey_solo_step(covey_solo *solo, covey_pose pose, covey_pose *next);

/* Whether a move is clear of walls, zones and teammates, as far as the robot knows. */
bool covey_solo_allows(const covey_solo *solo, covey_pose from, covey_pose to);
