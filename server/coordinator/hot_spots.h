/* Hot spots: groups of neighbouring cells of like temperature that are clearly warmer than their surroundings. */
#pragma once

#include "coordinator/heat.h"

enum {
    COVEY_MOST_HOT_SPOTS = 1024
};

/* Fills in the report's hot spots, from the arena: bodies first, and each kind in the order in which it was found. */
void covey_hot_spots_report(const covey_heat *heat, covey_arena *arena, covey_report *report);
