/* Temperatures in a map, and what a reading of one is worth (Tabib, Whittaker and Michael). docs/thermal.md has the
 * model. Temperatures are in kelvin.
 *
 * A map or replica holds each cell's temperature and variance rounded to a byte each, in two of its layers. */
#pragma once

#include "map/map.h"

#define COVEY_ZERO_CELSIUS 273.15
#define COVEY_ROOM_TEMPERATURE (COVEY_ZERO_CELSIUS + 20)
#define COVEY_COLDEST_SCENE 150.0 /* temperatures that are all below this are not in kelvin */
#define COVEY_HOTTEST 5000.0      /* a reading must lie above 0 and below this */

#define COVEY_THERMAL_PRIOR 100.0 /* the variance of a cell that was never read */
#define COVEY_THERMAL_NOISE 1.0   /* sigma_T^2: the variance of a reading of a cell that is surely occupied */
#define COVEY_THERMAL_DOUBT 10.0  /* kappa: what is added to that as the cell's occupancy falls to 0 */

typedef struct {
    double temperature, variance;
} covey_thermal;

#define COVEY_UNREAD ((covey_thermal){NAN, COVEY_THERMAL_PRIOR})

/* COVEY_UNREAD where there is no reading. The cells that have one are the `known` ones of COVEY_LAYER_CERTAINTY. */
covey_thermal covey_thermal_get(const covey_map *map, covey_cell cell);
void covey_thermal_set(covey_map *map, covey_cell cell, covey_thermal value);

/* What the bytes of COVEY_LAYER_TEMPERATURE and COVEY_LAYER_CERTAINTY stand for. */
double covey_thermal_temperature(int8_t value);
double covey_thermal_variance(int8_t value);

/* R(o): the variance of a reading of a cell that has this chance of being occupied. */
static inline double covey_thermal_noise(double occupancy)
{
    return COVEY_THERMAL_NOISE + COVEY_THERMAL_DOUBT * (1 - occupancy);
}

/* T: the nats that a reading of variance `noise` tells about a cell. */
static inline double covey_thermal_information(double variance, double noise)
{
    return log1p(variance / noise) / 2;
}

/* The Kalman update, with no process noise. A cell's first reading becomes its temperature. */
covey_thermal covey_thermal_update(covey_thermal cell, double reading, double noise);

/* Whether a hot spot of this temperature, and this many metres across, is like a person. */
bool covey_thermal_is_body(double temperature, double size);
/* The same as a label: "body" or "other". */
const char *covey_thermal_kind(double temperature, double size);
