/* The shared map, and the observations that it is drawn from.
 *
 * Observations wait until the next seal and are then drawn in the order of robot and sequence number. The map so never
 * changes during an epoch, and does not depend on the order in which messages arrived. With SLAM they
 * first pass through the pose graph (surveyor.h), and are kept to be drawn again when it moves (folio.h). */
#pragma once

#include "coordinator/heat.h"
#include "formats/mission.h"
#include "plan/ede/belief.h"
#include "wire/message.h"

/* A robot, as far as the map is concerned. */
typedef struct {
    /* Set by the caller. */
    char name[COVEY_MOST_NAME_BYTES + 1];
    covey_rig rig;
    double radius;
    bool start_unknown;

    /* Set by each seal. */
    bool observed;              /* some observation of its has been sealed */
    bool aligned;               /* its pose in the map's frame is known */
    covey_pose pose;            /* the latest, in the map's frame */
    covey_transform correction; /* from its own frame to the map's */
    bool learned;               /* this seal's observations showed cells that were unknown, or unread */
} covey_body;

typedef struct covey_atlas covey_atlas;

/* Takes the map, which holds what is known at the start. Borrows the mission. */
covey_atlas *covey_atlas_create(const covey_mission *mission, covey_map *map);
void covey_atlas_destroy(covey_atlas *atlas);

const covey_map *covey_atlas_map(const covey_atlas *atlas);

/* NULL until a robot with a thermal camera is added. */
const covey_heat *covey_atlas_heat(const covey_atlas *atlas);

/* Robots are numbered from 0 in the order in which they are added. The body is borrowed for good. */
void covey_atlas_add_robot(covey_atlas *atlas, covey_body *body);

/* Whether the robot's queue can take another observation before the next seal. */
bool covey_atlas_has_room(const covey_atlas *atlas, uint32_t robot);

/* How many of its observations wait for it. */
size_t covey_atlas_waiting(const covey_atlas *atlas, uint32_t robot);

/* Queues a copy of an observation, or refuses one that does not fit its robot or the map. */
covey_status covey_atlas_queue(covey_atlas *atlas, uint32_t robot, const covey_message *observation,
                               covey_error *error);

/* Draws the queued observations as the map's next version. Returns whether a closure has shifted the map so far that
 * whatever was worked out from it should be forgotten. Lesser shifts are changes like any other. */
bool covey_atlas_seal(covey_atlas *atlas);

/* Whether any scan has shown anything yet. */
bool covey_atlas_has_data(const covey_atlas *atlas);

/* What the pose graph believes of one robot, until the next seal; NULL if poses are trusted, or the
 * strategy has no use for it. */
const covey_belief *covey_atlas_belief(const covey_atlas *atlas, uint32_t robot);

/* Writes what the atlas adds to the mission's summary, and returns how many figures that is. */
size_t covey_atlas_figures(const covey_atlas *atlas, covey_figure figures[16]);

/* Fills in the report's closures, if `graph`, and its hot spots. */
void covey_atlas_report(const covey_atlas *atlas, bool graph, covey_arena *arena, covey_report *report);

/* Where the pose graph puts an observation. False without SLAM, or if that is not sealed or not aligned. */
bool covey_atlas_pose(const covey_atlas *atlas, uint32_t robot, uint64_t sequence, covey_transform *pose);

/* NULL without SLAM; valid until the next seal. */
const covey_graph *covey_atlas_graph(const covey_atlas *atlas);
