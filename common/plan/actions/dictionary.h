/* Motion primitives: short runs of steps in the robot's own frame, worked out once and chained by a search. */
#pragma once

#include "plan/candidates.h"
#include "plan/settings.h"

typedef struct {
    bool from_moving, to_moving; /* a primitive follows only one that ends as it begins */
    double cost;
} covey_primitive;

/* All zeros is empty. */
typedef struct {
    covey_candidates steps; /* of each primitive */
    COVEY_ARRAY(covey_primitive) primitives;
    double cell;    /* metres: ends in one cell, with one heading and speed, are one state. 0 keeps all apart */
    double dearest; /* the cost of the longest chain */
    bool cruises;   /* some primitives begin on the move */
} covey_dictionary;

/* What a dictionary is made for. */
typedef struct {
    const covey_plan_settings *settings;
    bool planar;
    bool all_round; /* turning shows the robot nothing new */
} covey_vehicle;

void covey_dictionary_release(covey_dictionary *dictionary);

/* Each of these fills an empty dictionary. */

/* Arcs at full speed and a constant turn rate, and turns on the spot, for a library three deep (Nelson, 2.3.2). */
void covey_dictionary_arcs(covey_dictionary *dictionary, covey_vehicle vehicle);

/* Single steps in eight directions, and up and down. Costs are metres. */
void covey_dictionary_compass(covey_dictionary *dictionary, covey_vehicle vehicle);

/* Trajectories to the neighbouring states of a lattice: Covey's own, or that of Tabib's Table I. Costs are seconds. */
void covey_dictionary_lattice(covey_dictionary *dictionary, covey_vehicle vehicle);
void covey_dictionary_tabib(covey_dictionary *dictionary, covey_vehicle vehicle);

/* For those functions. */
void covey_dictionary_add(covey_dictionary *dictionary, covey_action steps, covey_primitive primitive);
