/* The Kalman state of every cell that a thermal camera has read. Each change is also written, rounded, to the map's
 * thermal layers, which is how robots and viewers come to know it. Temperatures are in kelvin. */
#pragma once

#include "base/index.h"
#include "map/thermal.h"
#include "wire/message.h"

/* When, and by whom. The name is borrowed for good. */
typedef struct {
    uint64_t epoch;
    const char *robot;
} covey_finder;

typedef struct {
    covey_cell cell;
    covey_thermal state;
    covey_finder first;
} covey_read_cell;

/* An observation, where the map takes it to have been made. */
typedef struct {
    const covey_observation *observation; /* has passed the atlas's checks; its own pose is not used */
    const covey_rig *rig;
    covey_transform pose; /* the robot's, in the map's frame */
    covey_finder finder;
    const covey_capsule *teammates;
    size_t teammate_count;
} covey_exposure;

typedef struct covey_heat covey_heat;

/* Borrows the map, and is the only writer of its thermal layers. What they hold already, as from an earlier mission,
 * counts as read in the first epoch by a robot with no name. */
covey_heat *covey_heat_create(covey_map *map);
void covey_heat_destroy(covey_heat *heat);

/* Refuses an image whose every pixel is too cold for kelvin, and so was most likely sent in Celsius. */
covey_status covey_heat_check(const covey_reading *reading, covey_error *error);

/* Draws the exposure's thermal images, once its ranges are in the map. Returns whether they read more than a
 * handful of cells for the first time: a search that picks off stray cells has stopped making progress.
 *
 * A pixel belongs to the first cell along its ray that holds a return of this observation or is known to be occupied.
 * It is dropped if an unknown cell or a teammate comes first. The pixels of one image in one cell make one reading.
 *
 * `blocks`, unless NULL, holds covey_cell_key of the only blocks that may change. */
bool covey_heat_draw(covey_heat *heat, const covey_exposure *exposure, const covey_index *blocks);

/* Forgets every reading in the blocks, or everywhere for NULL. After a loop closure: forget, redraw the occupancy, and
 * draw each exposure that reaches those blocks again, oldest first, with its first finder and its new pose. */
void covey_heat_forget(covey_heat *heat, const covey_index *blocks);

/* In the order of their first readings. Borrowed until the next change. */
const covey_read_cell *covey_heat_cells(const covey_heat *heat, size_t *count);
const covey_map *covey_heat_map(const covey_heat *heat);

/* Nats, measured from a map with no readings: the sum of ln(variance / prior) / 2. Zero at first, and then falling. */
double covey_heat_entropy(const covey_heat *heat);
