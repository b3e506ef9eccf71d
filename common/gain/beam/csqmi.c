/* Cauchy-Schwarz quadratic mutual information of a beam (Charrow et al.):
 *
 *     I = ln sum w  +  ln P'KP  -  2 ln w'KP,        K_jl = exp(-(mu_j - mu_l)^2 / 4 sigma^2)
 *
 * P holds the chances of each hit and then of the miss, which lies at the beam's far end. w is the same with
 * o^2 / (o^2 + (1 - o)^2) in place of each o, so it sums to 1 and the first term is zero. */
#include "gain/beam/methods.h"

static double overlap(double cells, double sigma)
{
    return covey_chance_flush(exp(-0.25 * (cells / sigma) * (cells / sigma)));
}

/* noise[d] is K between cells d apart, and edge[d] is K between the miss and the dth cell from the end. */
void covey_csqmi_prepare(covey_beam *beam, int truncate)
{
    beam->band = truncate;
    for (int d = 0; d <= truncate; d++) {
        COVEY_PUSH(beam->noise, overlap(d, beam->sigma));
        COVEY_PUSH(beam->edge, overlap(d - 0.5, beam->sigma));
    }
}

double covey_csqmi_value(covey_beam *beam, const covey_beam_cell *cells, size_t count)
{
    int band = (int)COVEY_MIN((size_t)beam->band, count);
    double *chances = covey_reals_padded(&beam->chances, count, band);
    double miss = covey_beam_chances(cells, count, chances), weight_left = 1;
    double pkp = 0, wkp = 0, near_miss = 0;
    for (size_t l = 0; l < count; l++) {
        double o = cells[l].occupancy, scale = 1 / (o * o + (1 - o) * (1 - o));
        double kp = covey_blur(chances + l, beam->noise.items, band);
        if (count - l <= (size_t)band) {
            kp += beam->edge.items[count - l] * miss;
            near_miss += beam->edge.items[count - l] * chances[l];
        }
        pkp += chances[l] * kp;
        wkp += weight_left * (o * o * scale) * kp;
        weight_left = covey_chance_flush(weight_left * ((1 - o) * (1 - o) * scale));
    }
    pkp += miss * (miss + near_miss);
    wkp += weight_left * (miss + near_miss);
    return log(pkp / (wkp * wkp));
}
