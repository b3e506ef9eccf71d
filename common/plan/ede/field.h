/* The entropy decrease of every configuration (x, y, heading), in nats (Vallvé and Andrade-Cetto, section III):
 *
 *     weight * confidence * side^2 ln 2 * (frontier squares in view)  +  (gain of the best loop that closes there) */
#pragma once

#include "plan/ede/belief.h"
#include "plan/ede/grid.h"
#include "sensor/sensor.h"

enum {
    COVEY_HEADINGS = 16
};

typedef struct {
    float at[COVEY_HEADINGS]; /* heading h is 2 pi h / COVEY_HEADINGS from the grid's x axis */
} covey_headings;

typedef struct {
    const covey_grid *grid; /* borrowed */
    covey_headings *values; /* for each square; zero where it is not open */
} covey_field;

/* `belief` may be NULL, for no path term; and `claims`, for no teammates. */
covey_field covey_field_make(const covey_grid *grid, const covey_rig *rig, const covey_claims *claims,
                             const covey_belief *belief, double map_weight);
void covey_field_release(covey_field *field);

/* The value at the heading nearest to a yaw in the world's frame; and the greatest at any heading. */
float covey_field_at(const covey_field *field, uint32_t square, double yaw);
float covey_field_best(const covey_field *field, uint32_t square);

/* The yaw that is best at a square: `yaw` itself if none is better, and else the nearest to it of the best. */
double covey_field_best_yaw(const covey_field *field, uint32_t square, double yaw);
