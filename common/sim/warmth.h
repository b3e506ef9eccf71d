/* The true temperatures of a simulated world, in kelvin, and the images that a thermal camera takes of them. */
#pragma once

#include "sensor/sensor.h"
#include "sim/world.h"

/* Writes one temperature for each ray, with noise drawn from the seed and the place; NaN where no solid cell is in
 * range. */
void covey_warmth_image(const covey_world *world, const covey_sensor *sensor, covey_transform place, uint64_t seed,
                        float *pixels);
