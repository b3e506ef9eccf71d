#include "gain/beam/beam.h"

#include <string.h>

#include "gain/beam/methods.h"

/* exp(-9^2 / 2) is 3e-18. */
#define GAUSSIAN_REACH 9.0

const char *const covey_beam_method_names[] = {"smi",
                                               "fsmi",
                                               "approx-fsmi",
                                               "uniform-fsmi",
                                               "fsmi-rle",
                                               "approx-fsmi-rle",
                                               "uniform-fsmi-rle",
                                               "csqmi",
                                               "approx-csqmi",
                                               "noiseless-mi",
                                               NULL};

/* Eq. 6 in terms of o rather than its odds, so that it is finite at both ends: the divergence of the updated cell from
 * the cell as it was. */
static double learnt(double o, double delta)
{
    double scale = o * (delta - 1);
    return fmax(0, o * delta / (1 + scale) * log(delta) - log1p(scale));
}

covey_beam_cell covey_beam_cell_make(double occupancy, double delta)
{
    if (occupancy <= 0 || occupancy >= 1)
        return (covey_beam_cell){occupancy > 0};
    double entropy = -occupancy * log(occupancy) - (1 - occupancy) * log1p(-occupancy);
    return (covey_beam_cell){occupancy, learnt(occupancy, delta), learnt(occupancy, 1 / delta), entropy};
}

double *covey_reals_padded(covey_reals *reals, size_t count, int margin)
{
    COVEY_RESIZE(*reals, count + 2 * (size_t)margin);
    double *first = reals->items + margin;
    memset(reals->items, 0, margin * sizeof *first);
    memset(first + count, 0, margin * sizeof *first);
    return first;
}

double covey_beam_chances(const covey_beam_cell *cells, size_t count, double *chances)
{
    double reach = 1;
    size_t j = 0;
    for (; j < count && reach >= COVEY_LEAST_CHANCE; j++) {
        chances[j] = reach * cells[j].occupancy;
        reach *= 1 - cells[j].occupancy;
    }
    memset(chances + j, 0, (count - j) * sizeof *chances);
    return covey_chance_flush(reach);
}

int covey_gaussian_band(double sigma)
{
    return (int)fmin(ceil(GAUSSIAN_REACH * sigma), COVEY_BEAM_MOST_CELLS);
}

covey_beam_method covey_beam_dense_twin(covey_beam_method method)
{
    switch (method) {
    case COVEY_BEAM_FSMI_RLE:
        return COVEY_BEAM_FSMI;
    case COVEY_BEAM_APPROX_FSMI_RLE:
        return COVEY_BEAM_APPROX_FSMI;
    case COVEY_BEAM_UNIFORM_FSMI_RLE:
        return COVEY_BEAM_UNIFORM_FSMI;
    default:
        return method;
    }
}

static bool takes_runs(const covey_beam *beam)
{
    return covey_beam_dense_twin(beam->method) != beam->method;
}

static void prepare(covey_beam *beam, const covey_beam_settings *settings)
{
    switch (covey_beam_dense_twin(beam->method)) {
    case COVEY_BEAM_SMI:
        covey_smi_prepare(beam, settings->steps);
        break;
    case COVEY_BEAM_FSMI:
        covey_fsmi_prepare(beam, covey_gaussian_band(beam->sigma));
        break;
    case COVEY_BEAM_APPROX_FSMI:
        covey_fsmi_prepare(beam, settings->truncate);
        break;
    case COVEY_BEAM_UNIFORM_FSMI:
        covey_uniform_prepare(beam, settings->half_width);
        break;
    case COVEY_BEAM_CSQMI:
        covey_csqmi_prepare(beam, covey_gaussian_band(M_SQRT2 * beam->sigma));
        break;
    case COVEY_BEAM_APPROX_CSQMI:
        covey_csqmi_prepare(beam, settings->truncate);
        break;
    default:
        break;
    }
}

covey_beam *covey_beam_create(covey_beam_method method, double width, const covey_beam_settings *settings)
{
    covey_beam *beam = covey_alloc(1, sizeof *beam);
    beam->method = method;
    beam->sigma = settings->sigma / width;
    prepare(beam, settings);
    if (takes_runs(beam))
        covey_rle_prepare(beam);
    return beam;
}

void covey_beam_destroy(covey_beam *beam)
{
    if (!beam)
        return;
    free(beam->noise.items);
    free(beam->edge.items);
    free(beam->chances.items);
    free(beam->terms.items);
    free(beam->cells.items);
    free(beam->runs.items);
    free(beam);
}

int covey_beam_band(const covey_beam *beam)
{
    return beam->band;
}

/* Sum of H(o_i) times the chance that the beam reaches cell i (Corah and Michael, Theorem 1). */
static double noiseless_value(const covey_beam_cell *cells, size_t count)
{
    double value = 0;
    while (count--)
        value = cells[count].entropy + (1 - cells[count].occupancy) * value;
    return value;
}

static double dense_value(covey_beam *beam, const covey_beam_cell *cells, size_t count)
{
    switch (beam->method) {
    case COVEY_BEAM_SMI:
        return covey_smi_value(beam, cells, count);
    case COVEY_BEAM_UNIFORM_FSMI:
        return covey_uniform_value(beam, cells, count);
    case COVEY_BEAM_CSQMI:
    case COVEY_BEAM_APPROX_CSQMI:
        return covey_csqmi_value(beam, cells, count);
    case COVEY_BEAM_NOISELESS_MI:
        return noiseless_value(cells, count);
    default:
        return covey_fsmi_value(beam, cells, count);
    }
}

double covey_beam_value(covey_beam *beam, const covey_beam_cell *cells, size_t count)
{
    if (!takes_runs(beam))
        return dense_value(beam, cells, count);
    beam->runs.count = 0;
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || cells[i].occupancy != cells[i - 1].occupancy)
            COVEY_PUSH(beam->runs, (covey_beam_run){cells[i], 0});
        beam->runs.items[beam->runs.count - 1].length++;
    }
    return covey_rle_value(beam, beam->runs.items, beam->runs.count);
}

double covey_beam_value_of_runs(covey_beam *beam, const covey_beam_run *runs, size_t count)
{
    if (takes_runs(beam))
        return covey_rle_value(beam, runs, count);
    beam->cells.count = 0;
    for (size_t i = 0; i < count; i++)
        for (uint32_t k = 0; k < runs[i].length; k++)
            COVEY_PUSH(beam->cells, runs[i].cell);
    return dense_value(beam, beam->cells.items, beam->cells.count);
}
