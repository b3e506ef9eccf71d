/* One observation, placed in the map's frame and ready to be drawn. */
#pragma once

#include "coordinator/heat.h"

/* Borrows everything. */
typedef struct {
    uint32_t robot;
    uint64_t sequence;
    covey_finder finder;
    const covey_rig *rig;
    covey_transform pose;
    double free_radius;
    const covey_reading *readings;
    size_t reading_count;
    covey_capsule *teammates; /* returns from these leave no walls */
    size_t teammate_count;
} covey_sketch;

/* Draws its free sphere and its ranges. Returns whether the ranges showed cells that were unknown. */
bool covey_sketch_draw(const covey_sketch *sketch, covey_integrator *integrator, covey_map *map);

/* Draws its thermal images, within `blocks` unless that is NULL. Returns whether they read cells for the first time. */
bool covey_sketch_expose(const covey_sketch *sketch, covey_heat *heat, const covey_index *blocks);

/* The blocks that drawing it may write to; and about how many cells its rays cross. */
covey_span covey_sketch_blocks(const covey_sketch *sketch, const covey_frame *frame);
double covey_sketch_work(const covey_sketch *sketch, const covey_frame *frame);

/* Moves it, and its teammates with it. */
void covey_sketch_move(covey_sketch *sketch, covey_transform pose);

/* A deep copy in the arena, but for the rig. */
covey_sketch covey_sketch_copy(const covey_sketch *sketch, covey_arena *arena);
