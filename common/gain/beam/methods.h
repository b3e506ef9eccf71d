/* What the files of this folder share. */
#pragma once

#include "gain/beam/beam.h"

typedef COVEY_ARRAY(double) covey_reals;

struct covey_beam {
    covey_beam_method method;
    double sigma;      /* in cells */
    int band;          /* noise moves a reading by at most this many cells */
    int steps;         /* smi: points per cell */
    covey_reals noise; /* the method's table: see its covey_*_prepare */
    covey_reals edge;  /* a second, for the cells near the end of a run or a beam */
    covey_reals chances, terms;
    COVEY_ARRAY(covey_beam_cell) cells;
    COVEY_ARRAY(covey_beam_run) runs;
};

/* Makes room for items -margin to count + margin - 1, with the margins zero, and returns item 0. */
double *covey_reals_padded(covey_reals *reals, size_t count, int margin);

/* Writes P(e_j), the chance that cell j is the first that is occupied, and returns the chance that none is. */
double covey_beam_chances(const covey_beam_cell *cells, size_t count, double *chances);

/* Chances this small change no result. Taking them as zero keeps slow subnormal numbers out of the sums. */
#define COVEY_LEAST_CHANCE 1e-100

static inline double covey_chance_flush(double chance)
{
    return chance < COVEY_LEAST_CHANCE ? 0 : chance;
}

/* Sum over |d| <= band of kernel[|d|] * centre[d]. */
static inline double covey_blur(const double *centre, const double *kernel, int band)
{
    double sum = kernel[0] * centre[0];
    for (int d = 1; d <= band; d++)
        sum += kernel[d] * (centre[-d] + centre[d]);
    return sum;
}

/* Each sets `band` and fills the tables, for Gaussian noise cut at `truncate` cells or for uniform noise. */
void covey_fsmi_prepare(covey_beam *beam, int truncate);
void covey_uniform_prepare(covey_beam *beam, int half_width);
void covey_smi_prepare(covey_beam *beam, int steps);
void covey_csqmi_prepare(covey_beam *beam, int truncate);
/* Follows one of the first two. */
void covey_rle_prepare(covey_beam *beam);

double covey_fsmi_value(covey_beam *beam, const covey_beam_cell *cells, size_t count);
double covey_uniform_value(covey_beam *beam, const covey_beam_cell *cells, size_t count);
double covey_smi_value(covey_beam *beam, const covey_beam_cell *cells, size_t count);
double covey_csqmi_value(covey_beam *beam, const covey_beam_cell *cells, size_t count);
double covey_rle_value(covey_beam *beam, const covey_beam_run *runs, size_t count);

/* The cells beyond which a Gaussian of this deviation, in cells, is too small to change a sum of doubles. */
int covey_gaussian_band(double sigma);
