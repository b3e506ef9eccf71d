/* A mean and its uncertainty, from values that come one at a time. */
#pragma once

#include <stddef.h>

/* All zeros is empty. */
typedef struct {
    size_t count;
    double mean, squares; /* the latter of the deviations from the former */
} covey_tally;

/* Ignores NaN. */
void covey_tally_add(covey_tally *tally, double value);

/* The standard error of the mean, and half the width of its 95% interval by Student's t. NaN below two values. */
double covey_tally_error(const covey_tally *tally);
double covey_tally_interval(const covey_tally *tally);
