/* The true temperatures of a simulated world, in kelvin, and the images that a thermal camera takes of them. */
#pragma once

#include "base/index.h"
#include "map/thermal.h"
#include "sensor/sensor.h"

/* All zeros is a world that is at COVEY_ROOM_TEMPERATURE throughout. */
typedef struct {
    covey_index index;
    COVEY_ARRAY(float) temperatures;
    COVEY_ARRAY(covey_vec3) bodies; /* the middle of each warm body of a built-in world, in the world's frame */
} covey_warmth;

void covey_warmth_release(covey_warmth *warmth);

double covey_warmth_get(const covey_warmth *warmth, covey_cell cell);
void covey_warmth_set(covey_warmth *warmth, covey_cell cell, double temperature);

/* Gives each cell the mean temperature of its points in a PCD file, if that has such a field: `temperature_c`,
 * `temperature_k`, or `temperature`, which is Celsius unless its values are too high for that. `warmth` starts empty,
 * and is to be released either way. */
covey_status covey_warmth_load(covey_warmth *warmth, const char *path, const covey_frame *frame, covey_error *error);

/* Writes one temperature for each ray, with noise drawn from the seed and the place; NaN where no solid cell of the
 * world is in range. */
void covey_warmth_image(const covey_warmth *warmth, const covey_map *world, const covey_sensor *sensor,
                        covey_transform place, uint64_t seed, float *pixels);
