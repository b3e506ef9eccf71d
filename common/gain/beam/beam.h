/* The information, in nats, that one range beam gives about the cells along it (Zhang et al., FSMI).
 *
 * A beam is a row of equal cells, nearest first. See docs/beams.md for the methods. */
#pragma once

#include <stdint.h>

#include "base/options.h"

typedef enum {
    COVEY_BEAM_SMI,
    COVEY_BEAM_FSMI,
    COVEY_BEAM_APPROX_FSMI,
    COVEY_BEAM_UNIFORM_FSMI,
    COVEY_BEAM_FSMI_RLE,
    COVEY_BEAM_APPROX_FSMI_RLE,
    COVEY_BEAM_UNIFORM_FSMI_RLE,
    COVEY_BEAM_CSQMI,
    COVEY_BEAM_APPROX_CSQMI,
    COVEY_BEAM_NOISELESS_MI,
} covey_beam_method;

/* By method; ends in NULL. */
extern const char *const covey_beam_method_names[];

enum {
    COVEY_BEAM_MOST_CELLS = 20000, /* 1 km of 5 cm cells; also the most for `truncate` and `half_width` */
    COVEY_BEAM_MOST_STEPS = 256,
};

typedef struct {
    double sigma;   /* metres: the deviation of range noise; above 0 */
    double delta;   /* what a hit multiplies a cell's odds by, and a pass divides them by; at least 1 */
    int truncate;   /* cells: where the approx- methods cut the noise off. Less is faster */
    int half_width; /* cells: how far the uniform- methods' noise reaches */
    int steps;      /* points per cell in smi's integral; 0 for enough to come within 0.1% of fsmi */
} covey_beam_settings;

#define COVEY_BEAM_DEFAULTS ((covey_beam_settings){.sigma = 0.05, .delta = 1.5, .truncate = 3, .half_width = 1})

/* Rows of an option table, with the settings' limits, for a covey_beam_settings that is `at` bytes into a struct. */
/* clang-format off */
#define COVEY_BEAM_OPTIONS(at)                                                                                         \
    {"sigma", "M", "The deviation of range noise, for the beam methods",                                               \
     (at) + offsetof(covey_beam_settings, sigma), COVEY_OPTION_NUMBER, 1e-12, 1000},                                   \
    {"delta", "D", "What the beam methods take a hit to multiply a cell's odds by",                                    \
     (at) + offsetof(covey_beam_settings, delta), COVEY_OPTION_NUMBER, 1, 1e9},                                        \
    {"truncate", "N", "Cells at which the approx- methods cut the noise off",                                          \
     (at) + offsetof(covey_beam_settings, truncate), COVEY_OPTION_INTEGER, 0, COVEY_BEAM_MOST_CELLS},                  \
    {"half-width", "H", "Cells that the uniform- methods' noise reaches",                                              \
     (at) + offsetof(covey_beam_settings, half_width), COVEY_OPTION_INTEGER, 0, COVEY_BEAM_MOST_CELLS},                \
    {"smi-steps", "N", "Points per cell in smi's integral; 0 chooses by sigma",                                        \
     (at) + offsetof(covey_beam_settings, steps), COVEY_OPTION_INTEGER, 0, COVEY_BEAM_MOST_STEPS}
/* clang-format on */

/* An occupancy, with what the methods would otherwise work out from it for every beam. */
typedef struct {
    double occupancy;
    double hit, pass; /* f(delta, r) and f(1 / delta, r): what is learnt from a reading in the cell, and beyond it */
    double entropy;
} covey_beam_cell;

typedef struct {
    covey_beam_cell cell;
    uint32_t length; /* at least 1 */
} covey_beam_run;

/* `occupancy` is in [0, 1]. */
covey_beam_cell covey_beam_cell_make(double occupancy, double delta);

/* One method's tables and working memory. For one thread at a time. */
typedef struct covey_beam covey_beam;

/* `width` is a cell's, in metres. The settings must be within the limits of COVEY_BEAM_OPTIONS. */
covey_beam *covey_beam_create(covey_beam_method method, double width, const covey_beam_settings *settings);
void covey_beam_destroy(covey_beam *beam);

/* The value of a beam given as cells or as runs. Either form suits every method, but is converted unless it is the
 * method's own: runs for the -rle methods, cells for the rest. Allocates only for a beam longer than any before. */
double covey_beam_value(covey_beam *beam, const covey_beam_cell *cells, size_t count);
double covey_beam_value_of_runs(covey_beam *beam, const covey_beam_run *runs, size_t count);

/* The most cells by which the method's noise moves a reading. A run of empty cells can be cut to this length without
 * changing a beam's value. */
int covey_beam_band(const covey_beam *beam);

/* The method that gives the same values from cells: itself, unless it is an -rle method. */
covey_beam_method covey_beam_dense_twin(covey_beam_method method);
