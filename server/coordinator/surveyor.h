/* The team's pose graph, fed from the protocol's observations. Its state is a function of the calls to
 * covey_surveyor_add, in their order. Robots are numbered as in the atlas. */
#pragma once

#include "coordinator/atlas.h"

typedef struct covey_surveyor covey_surveyor;

covey_surveyor *covey_surveyor_create(const covey_mission *mission, bool planar);
void covey_surveyor_destroy(covey_surveyor *surveyor);

/* The body is borrowed for good. */
void covey_surveyor_add_robot(covey_surveyor *surveyor, const covey_body *body);

/* Refuses an observation whose covariance or links the graph could not take. */
covey_status covey_surveyor_check(const covey_surveyor *surveyor, uint32_t robot, const covey_observation *observation,
                                  covey_error *error);

/* Takes in an observation that has passed the check, and writes its pose. Returns whether that is in the map's frame.
 * A link from an observation that has not arrived yet waits for it. */
bool covey_surveyor_add(covey_surveyor *surveyor, uint32_t robot, const covey_observation *observation,
                        covey_transform *pose);

/* Ends a seal: takes in the links whose ends are now known, and brings the beliefs up to date. */
void covey_surveyor_settle(covey_surveyor *surveyor);

covey_slam *covey_surveyor_slam(const covey_surveyor *surveyor);

/* As of the last seal; NULL unless the mission's strategy needs it. */
const covey_belief *covey_surveyor_belief(const covey_surveyor *surveyor, uint32_t robot);

/* Lists the ends of the latest closures among aligned robots. */
void covey_surveyor_report(const covey_surveyor *surveyor, covey_arena *arena, covey_report *report);
