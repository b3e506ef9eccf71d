/* The shortest paths of a car that drives forward and in reverse (Reeds and Shepp). */
#pragma once

#include "base/geometry.h"

enum {
    COVEY_CURVE_PARTS = 5
};

/* Arcs and straights. Height changes evenly along them. */
typedef struct {
    covey_pose start;
    double radius;                   /* metres, of every arc */
    double climb;                    /* metres from start to end */
    int steering[COVEY_CURVE_PARTS]; /* 1 is left, 0 straight and -1 right */
    double parts[COVEY_CURVE_PARTS]; /* lengths in radii; negative in reverse */
} covey_curve;

/* There always is one. */
covey_curve covey_curve_between(covey_pose from, covey_pose to, double radius);

/* Metres, the climb included. */
double covey_curve_length(const covey_curve *curve);

/* Appends the curve as steps of at most `step` metres and `turn` radians. No step spans a change of gear. */
void covey_curve_walk(const covey_curve *curve, double step, double turn, covey_path *path);
