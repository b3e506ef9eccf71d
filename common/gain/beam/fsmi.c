/* Shannon mutual information of a beam, cell by cell:
 *
 *     I = sum_j P(e_j) sum_k G(k - j) C_k  +  P(e_0) sum_i f(1 / delta, r_i)
 *     C_k = f(delta, r_k) + sum_{i < k} f(1 / delta, r_i)
 *
 * G(d) is the chance that noise moves a reading by d cells. The second term is a beam that hits nothing. */
#include "gain/beam/methods.h"

/* With this many points per deviation the midpoint rule is good to about 0.02%. */
#define STEPS_PER_SIGMA 8.0
#define LEAST_STEPS 8.0
/* In cells. Narrower noise stays inside one cell just the same, and would only need more points. */
#define NARROWEST_SIGMA 0.05

/* noise[d] = G(d), eq. 19. */
void covey_fsmi_prepare(covey_beam *beam, int truncate)
{
    double scale = M_SQRT1_2 / beam->sigma;
    beam->band = truncate;
    COVEY_PUSH(beam->noise, erf(0.5 * scale));
    for (int d = 1; d <= truncate; d++)
        COVEY_PUSH(beam->noise, covey_chance_flush(0.5 * (erfc((d - 0.5) * scale) - erfc((d + 0.5) * scale))));
}

void covey_uniform_prepare(covey_beam *beam, int half_width)
{
    beam->band = half_width;
    for (int d = 0; d <= half_width; d++)
        COVEY_PUSH(beam->noise, 1.0 / (2 * half_width + 1));
}

/* noise[step][band + d] is the density, at one point of a cell, of a reading whose hit is d cells farther on. */
void covey_smi_prepare(covey_beam *beam, int steps)
{
    double sigma = fmax(beam->sigma, NARROWEST_SIGMA);
    beam->band = covey_gaussian_band(sigma);
    beam->steps = steps ? steps : (int)fmax(ceil(STEPS_PER_SIGMA / sigma), LEAST_STEPS);
    for (int step = 0; step < beam->steps; step++)
        for (int d = -beam->band; d <= beam->band; d++) {
            double z = ((step + 0.5) / beam->steps - 0.5 - d) / sigma;
            COVEY_PUSH(beam->noise, covey_chance_flush(exp(-0.5 * z * z) / (sqrt(2 * M_PI) * sigma)));
        }
}

static int band_within(const covey_beam *beam, size_t count)
{
    return (int)COVEY_MIN((size_t)beam->band, count);
}

double covey_fsmi_value(covey_beam *beam, const covey_beam_cell *cells, size_t count)
{
    int band = band_within(beam, count);
    double *chances = covey_reals_padded(&beam->chances, count, band);
    double miss = covey_beam_chances(cells, count, chances), passed = 0, value = 0;
    for (size_t k = 0; k < count; k++) {
        value += (passed + cells[k].hit) * covey_blur(chances + k, beam->noise.items, band);
        passed += cells[k].pass;
    }
    return value + miss * passed;
}

/* Theorem 4: G is constant, so the inner sum is a difference of the running sums D_k = C_1 + ... + C_k. */
double covey_uniform_value(covey_beam *beam, const covey_beam_cell *cells, size_t count)
{
    size_t band = (size_t)beam->band;
    double *sums = covey_reals_padded(&beam->terms, count, 1) - 1, passed = 0, sum = 0;
    for (size_t k = 0; k < count; k++) {
        sum += passed + cells[k].hit;
        sums[k + 1] = sum;
        passed += cells[k].pass;
    }
    double reach = 1, value = 0;
    for (size_t j = 0; j < count && reach >= COVEY_LEAST_CHANCE; j++) {
        value += reach * cells[j].occupancy * (sums[COVEY_MIN(j + band + 1, count)] - sums[j > band ? j - band : 0]);
        reach *= 1 - cells[j].occupancy;
    }
    return value * beam->noise.items[0] + reach * passed;
}

/* P(z) of eq. 5, summed over the points of one cell. */
static double density_in_cell(const covey_beam *beam, const double *chance, int band)
{
    double sum = 0;
    for (int step = 0; step < beam->steps; step++) {
        const double *noise = beam->noise.items + step * (2 * beam->band + 1) + beam->band;
        double density = 0;
        for (int d = -band; d <= band; d++)
            density += chance[d] * noise[d];
        sum += density;
    }
    return sum;
}

/* Eq. 8 by the midpoint rule. */
double covey_smi_value(covey_beam *beam, const covey_beam_cell *cells, size_t count)
{
    int band = band_within(beam, count);
    double *chances = covey_reals_padded(&beam->chances, count, band);
    double miss = covey_beam_chances(cells, count, chances), passed = 0, value = 0;
    for (size_t k = 0; k < count; k++) {
        if (passed + cells[k].hit > 0)
            value += (passed + cells[k].hit) * density_in_cell(beam, chances + k, band);
        passed += cells[k].pass;
    }
    return value / beam->steps + miss * passed;
}
