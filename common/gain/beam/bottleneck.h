/* Chooses the level of the pyramid to plan on, by Nelson's Information Bottleneck. See docs/compression.md. */
#pragma once

#include "map/pyramid.h"
#include "sensor/sensor.h"

typedef struct {
    double beta;    /* the worth of what a scan would learn, against that of compression. More keeps finer levels */
    double trigger; /* bits per cell: the change in local mean entropy at which the level is chosen again */
    double weight;  /* see covey_group_information */
    double prior;   /* the occupancy of an unknown cell */
} covey_bottleneck_settings;

#define COVEY_BOTTLENECK_DEFAULTS                                                                                      \
    ((covey_bottleneck_settings){.beta = 0.05, .trigger = 0.1, .weight = 0.1, .prior = 0.125})

/* One robot's choice, and the mean entropy at which it was made. */
typedef struct covey_bottleneck covey_bottleneck;

covey_bottleneck *covey_bottleneck_create(const covey_bottleneck_settings *settings);
void covey_bottleneck_destroy(covey_bottleneck *bottleneck);

/* The level for a robot that plans actions like this one, from 0 (the base map) to the pyramid's highest. The pyramid
 * must be up to date. It chooses at the first call and whenever the mean entropy within sensor range of the action has
 * changed by `trigger`; other calls cost one count of those cells. An empty action leaves the level as it was. */
int covey_bottleneck_level(covey_bottleneck *bottleneck, const covey_map *base, const covey_pyramid *pyramid,
                           const covey_rig *rig, covey_action action);

/* How many times it has chosen. */
uint64_t covey_bottleneck_choices(const covey_bottleneck *bottleneck);
