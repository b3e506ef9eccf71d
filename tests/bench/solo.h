/* One robot's mission with no coordinator or network, so that its searches can be timed by themselves. */
#pragma once

#include "gain/objective.h"
#include "plan/settings.h"
#include "sim/world.h"

typedef struct {
    covey_plan_settings plan;
    covey_objective_settings objective;
    covey_sensor_spec sensor;
    int seeds;      /* missions, each with its own first heading */
    int most_steps; /* in each */
} covey_solo;

/* Means over the missions. */
typedef struct {
    double steps;        /* to 90% coverage */
    double milliseconds; /* of one search */
    int unfinished;      /* missions that ended short of that */
} covey_solo_result;

/* Three missions with the default settings, and the world's default sensor. */
covey_solo covey_solo_defaults(const covey_world *world);

covey_solo_result covey_solo_run(const covey_solo *solo, const covey_world *world);
