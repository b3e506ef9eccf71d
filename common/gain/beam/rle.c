/* The sum of fsmi.c for a beam given as runs of equal cells, in O(band) steps per run whatever its length.
 *
 * Along a run C_k is a straight line, and symmetric noise of mass M turns a straight line into M times itself. So
 *
 *     sum_k G(k - j) C_k = M C_j + sum over joints b of (jump_b * step(j - b) + bend_b * ramp(j - b))
 *
 * where a joint is the start of a run or the end of the beam, jump and bend are the changes in C and in its slope
 * there, and step and ramp are what the noise adds to a unit of each. Both vanish more than `band` cells from the
 * joint. Against P(e_j), the first part is a geometric series for each run, and the second needs only the cells near
 * joints. Unlike eq. 29 this takes no negative power, so it cannot overflow. */
#include "gain/beam/methods.h"

/* edge[2 m] = sum_{d > m} G(d) and edge[2 m + 1] = sum_{d > m} (d - m) G(d), for m from 0 to band. */
void covey_rle_prepare(covey_beam *beam)
{
    COVEY_RESIZE(beam->edge, 2 * (size_t)beam->band + 2);
    double tail = 0, moment = 0;
    for (int m = beam->band; m >= 0; m--) {
        moment += tail;
        beam->edge.items[2 * m] = tail;
        beam->edge.items[2 * m + 1] = moment;
        tail += beam->noise.items[m];
    }
}

static double power(double x, uint32_t exponent)
{
    double result = 1;
    for (; exponent && x >= COVEY_LEAST_CHANCE; exponent >>= 1, x *= x)
        result *= exponent & 1 ? x : 1;
    return exponent ? 0 : result;
}

/* How many cells of a run are within `band` of one of its ends. */
static uint32_t kept_of(const covey_beam_run *run, int band)
{
    return COVEY_MIN(run->length, 2 * (uint32_t)band);
}

/* Writes P(e_j) for the kept cells of a run, given that the beam reaches it, and returns the chance of passing it. */
static double run_chances(const covey_beam_run *run, int band, double reach, double *chances)
{
    double o = run->cell.occupancy, through = 1;
    uint32_t kept = kept_of(run, band), head = COVEY_MIN(kept, (uint32_t)band), i = 0;
    for (; i < head; i++, through *= 1 - o)
        chances[i] = reach * o * through;
    through *= power(1 - o, run->length - kept);
    for (; i < kept; i++, through *= 1 - o)
        chances[i] = reach * o * through;
    return through;
}

/* sum_j P(e_j) C_j over a run that the beam reaches, where C starts at `first`. */
static double run_value(const covey_beam_run *run, double through, double first)
{
    double o = run->cell.occupancy;
    if (1 - o == 1)
        return 0;
    double cells_passed = (1 - o) * (1 - through) / o - run->length * through; /* sum_j j o (1 - o)^j */
    return first * (1 - through) + run->cell.pass * cells_passed;
}

/* `chance` points at the first cell after the joint. */
static double joint_value(const covey_beam *beam, const double *chance, double jump, double bend)
{
    const double *edge = beam->edge.items;
    double step = 0, ramp = 0;
    for (int m = 0; m < beam->band; m++, edge += 2) {
        step += edge[0] * (chance[-1 - m] - chance[m]);
        ramp += edge[1] * chance[m] + edge[3] * chance[-1 - m];
    }
    return jump * step + bend * ramp;
}

static double joints_value(const covey_beam *beam, const covey_beam_run *runs, size_t count, const double *chances)
{
    covey_beam_cell before = {0};
    double passed = 0, value = 0;
    for (const covey_beam_run *run = runs; run < runs + count; run++) {
        value += joint_value(beam, chances, run->cell.hit - before.hit, run->cell.pass - before.pass);
        chances += kept_of(run, beam->band);
        passed += run->length * run->cell.pass;
        before = run->cell;
    }
    /* Readings past the end are dropped, so C falls to zero there. */
    return value + joint_value(beam, chances, -(passed + before.hit), -before.pass);
}

double covey_rle_value(covey_beam *beam, const covey_beam_run *runs, size_t count)
{
    size_t kept = 0;
    for (size_t u = 0; u < count; u++)
        kept += kept_of(&runs[u], beam->band);
    double *chances = covey_reals_padded(&beam->chances, kept, beam->band), *next = chances;
    double reach = 1, passed = 0, straight = 0;
    for (const covey_beam_run *run = runs; run < runs + count; run++) {
        double through = run_chances(run, beam->band, reach, next);
        straight += reach * run_value(run, through, passed + run->cell.hit);
        next += kept_of(run, beam->band);
        passed += run->length * run->cell.pass;
        reach = covey_chance_flush(reach * through);
    }
    double mass = beam->noise.items[0] + 2 * beam->edge.items[0];
    return fmax(0, mass * straight + joints_value(beam, runs, count, chances) + reach * passed);
}
