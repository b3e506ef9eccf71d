/* The comparisons of Zhang et al., sections 5.1 and 5.4, and the tuned kernels. Beams are random, of 0.1 m cells. */
#include <stdio.h>

#include "base/random.h"
#include "bench.h"
#include "gain/beam/packet.h"
#include "gain/beam/surface.h"
#include "map/occupancy.h"

#define WIDTH 0.1
#define PRIOR 0.125
#define PAPER_STEP 0.01 /* metres between the points of SMI's integral */

enum {
    BEAMS = COVEY_PACKET_BEAMS,
    CELLS = 100,
    RLE_CELLS = 256,
    TRUNCATE = 3,
    SURFACE_SIDE = 200,
    SURFACE_DIRECTIONS = 200
};

/* The same beams in each form, and the values that the last method gave them. */
typedef struct {
    int count, run_length;
    int8_t stored[BEAMS][RLE_CELLS];
    covey_packet_row rows[RLE_CELLS];
    covey_beam_cell cells[BEAMS][RLE_CELLS];
    covey_beam_run runs[BEAMS][RLE_CELLS];
    float occupancy[256], hit[256], pass[256], noise[TRUNCATE + 1];
    covey_beam *beam;
    covey_packet *packet;
    float values[BEAMS];
} trial;

static covey_beam_cell cell_of(int8_t stored)
{
    return covey_beam_cell_make(covey_cell_occupancy(stored, PRIOR), COVEY_BEAM_DEFAULTS.delta);
}

/* Mostly free cells, so that no method gains by a beam that is sure to stop early. */
static void draw_beams(trial *t, int count, int run_length)
{
    covey_random random = {1};
    t->count = count;
    t->run_length = run_length;
    for (int b = 0; b < BEAMS; b++)
        for (int k = 0; k < count; k++) {
            int8_t stored = k % run_length ? t->stored[b][k - 1] : (int8_t)(-40 - (int)covey_random_below(&random, 87));
            t->rows[k].cells[b] = t->stored[b][k] = stored;
            t->cells[b][k] = cell_of(stored);
            t->runs[b][k / run_length] = (covey_beam_run){t->cells[b][k], (uint32_t)run_length};
        }
}

static void tabulate(trial *t)
{
    for (int value = INT8_MIN; value <= INT8_MAX; value++) {
        covey_beam_cell cell = cell_of((int8_t)value);
        t->occupancy[(uint8_t)value] = (float)cell.occupancy;
        t->hit[(uint8_t)value] = (float)cell.hit;
        t->pass[(uint8_t)value] = (float)cell.pass;
    }
    double scale = M_SQRT1_2 * WIDTH / COVEY_BEAM_DEFAULTS.sigma;
    for (int d = 0; d <= TRUNCATE; d++)
        t->noise[d] = (float)(0.5 * (erf((d + 0.5) * scale) - erf((d - 0.5) * scale)));
}

/* Eq. 8 as Julian et al. evaluate it: an integral over the whole beam for each cell. It is given P(z) once for all. */
static void paper_smi(void *context)
{
    trial *t = context;
    double sigma = COVEY_BEAM_DEFAULTS.sigma;
    for (int b = 0; b < BEAMS; b++) {
        const covey_beam_cell *cells = t->cells[b];
        double value = 0, miss = 1;
        for (int step = 0; step < lround(t->count * WIDTH / PAPER_STEP); step++) {
            double z = (step + 0.5) * PAPER_STEP, density = 0;
            miss = 1;
            for (int j = 0; j < t->count; j++) {
                double off = (z - (j + 0.5) * WIDTH) / sigma;
                density += miss * cells[j].occupancy * exp(-0.5 * off * off) / (sqrt(2 * M_PI) * sigma);
                miss *= 1 - cells[j].occupancy;
            }
            for (int i = 0, k = (int)(z / WIDTH); i <= k; i++)
                value += density * (i < k ? cells[i].pass : cells[i].hit) * PAPER_STEP;
        }
        for (int i = 0; i < t->count; i++)
            value += miss * cells[i].pass;
        t->values[b] = (float)value;
    }
}

/* Algorithms 1 to 3 with eq. 20, on map cells, with tables for o, f and G. */
static void plain_approx_fsmi(void *context)
{
    trial *t = context;
    for (int b = 0; b < BEAMS; b++) {
        float chance[RLE_CELLS], learnt[RLE_CELLS], reach = 1, passed = 0, value = 0;
        for (int k = 0; k < t->count; k++) {
            uint8_t cell = (uint8_t)t->stored[b][k];
            chance[k] = reach * t->occupancy[cell];
            learnt[k] = passed + t->hit[cell];
            reach *= 1 - t->occupancy[cell];
            passed += t->pass[cell];
        }
        for (int j = 0; j < t->count; j++) {
            float blurred = 0;
            for (int k = COVEY_MAX(j - TRUNCATE, 0); k <= COVEY_MIN(j + TRUNCATE, t->count - 1); k++)
                blurred += learnt[k] * t->noise[abs(k - j)];
            value += chance[j] * blurred;
        }
        t->values[b] = value + reach * passed;
    }
}

static void by_cells(void *context)
{
    trial *t = context;
    for (int b = 0; b < BEAMS; b++)
        t->values[b] = (float)covey_beam_value(t->beam, t->cells[b], (size_t)t->count);
}

static void by_runs(void *context)
{
    trial *t = context;
    for (int b = 0; b < BEAMS; b++)
        t->values[b] = (float)covey_beam_value_of_runs(t->beam, t->runs[b], (size_t)(t->count / t->run_length));
}

static void by_packet(void *context)
{
    trial *t = context;
    int32_t lengths[BEAMS];
    for (int b = 0; b < BEAMS; b++)
        lengths[b] = t->count;
    covey_packet_values(t->packet, t->rows, lengths, t->values);
}

typedef struct {
    const char *name;
    double nanoseconds, value; /* for one beam */
} timing;

static timing time_work(trial *t, const char *name, void (*work)(void *))
{
    timing result = {name, 1e9 * covey_bench_time(work, t) / BEAMS};
    for (int b = 0; b < BEAMS; b++)
        result.value += t->values[b] / BEAMS;
    return result;
}

static timing time_method(trial *t, covey_beam_method method, int truncate)
{
    covey_beam_settings settings = COVEY_BEAM_DEFAULTS;
    settings.truncate = truncate;
    t->beam = covey_beam_create(method, WIDTH, &settings);
    bool dense = covey_beam_dense_twin(method) == method;
    timing result = time_work(t, covey_beam_method_names[method], dense ? by_cells : by_runs);
    covey_beam_destroy(t->beam);
    return result;
}

static timing time_packet(trial *t, covey_beam_method method, covey_simd simd)
{
    t->packet = covey_packet_create(method, WIDTH, &COVEY_BEAM_DEFAULTS, PRIOR, simd);
    timing result = time_work(t, covey_beam_method_names[method], by_packet);
    covey_packet_destroy(t->packet);
    return result;
}

static void report(covey_bench *bench, const char *note, timing ours, timing baseline, double target)
{
    char name[80];
    snprintf(name, sizeof name, "%s%s%s", ours.name, *note ? ", " : "", note);
    covey_bench_report(bench,
                       (covey_bench_row){name, "ns", ours.nanoseconds, baseline.name, baseline.nanoseconds, target});
}

/* For two ways to the same value. */
static covey_status compare(covey_bench *bench, const char *note, timing ours, timing baseline, double target,
                            covey_error *error)
{
    if (!(fabs(ours.value - baseline.value) <= 1e-3 * baseline.value))
        return covey_fail(error, "%s gives %g, but %s gives %g", ours.name, ours.value, baseline.name, baseline.value);
    report(bench, note, ours, baseline, target);
    return COVEY_OK;
}

static covey_status compare_methods(covey_bench *bench, trial *t, covey_error *error)
{
    draw_beams(t, CELLS, 1);
    timing fsmi = time_method(t, COVEY_BEAM_FSMI, 0), approx = time_method(t, COVEY_BEAM_APPROX_FSMI, TRUNCATE);
    timing every_pair = time_method(t, COVEY_BEAM_APPROX_FSMI, CELLS);
    timing csqmi = time_method(t, COVEY_BEAM_APPROX_CSQMI, TRUNCATE);
    every_pair.name = "fsmi over every pair";
    COVEY_TRY(compare(bench, "", fsmi, time_work(t, "smi as published", paper_smi), 1000, error));
    COVEY_TRY(compare(bench, "", fsmi, time_method(t, COVEY_BEAM_SMI, 0), 0, error));
    COVEY_TRY(compare(bench, "", approx, every_pair, 7, error));
    COVEY_TRY(compare(bench, "", approx, fsmi, 0, error));
    report(bench, "", approx, csqmi, 1.7);
    report(bench, "", time_method(t, COVEY_BEAM_UNIFORM_FSMI, 0), csqmi, 3);
    return COVEY_OK;
}

static covey_status compare_tuned(covey_bench *bench, trial *t, covey_error *error)
{
    draw_beams(t, CELLS, 1);
    tabulate(t);
    timing plain = time_work(t, "scalar with tables", plain_approx_fsmi);
    covey_simd best = covey_simd_best();
    for (covey_simd simd = COVEY_SIMD_PORTABLE; simd <= best; simd++)
        COVEY_TRY(compare(bench, covey_simd_name(simd), time_packet(t, COVEY_BEAM_APPROX_FSMI, simd), plain,
                          simd == best ? 8 : 0, error));
    return compare(bench, covey_simd_name(best), time_packet(t, COVEY_BEAM_UNIFORM_FSMI, best),
                   time_method(t, COVEY_BEAM_UNIFORM_FSMI, 0), 0, error);
}

static covey_status compare_runs(covey_bench *bench, trial *t, covey_error *error)
{
    static const double table_2[] = {0.2, 0.7, 1.8, 4.6, 7.4, 11.2, 16.5, 24.4};
    for (size_t i = 0; i < COVEY_COUNT(table_2); i++) {
        char note[32];
        snprintf(note, sizeof note, "runs of %d", 1 << i);
        draw_beams(t, RLE_CELLS, 1 << i);
        COVEY_TRY(compare(bench, note, time_method(t, COVEY_BEAM_APPROX_FSMI_RLE, TRUNCATE),
                          time_method(t, COVEY_BEAM_APPROX_FSMI, TRUNCATE), table_2[i], error));
    }
    return COVEY_OK;
}

static void draw_surface(void *map)
{
    free(covey_surface_noiseless(map, covey_map_frame(map)->bounds, PRIOR, SURFACE_DIRECTIONS));
}

static void time_surface(covey_bench *bench)
{
    covey_random random = {2};
    covey_frame frame = covey_frame_make(WIDTH, true);
    frame.bounds = (covey_span){{0}, {SURFACE_SIDE - 1, SURFACE_SIDE - 1, 0}};
    covey_map *map = covey_map_create(&frame);
    COVEY_EACH_CELL (cell, frame.bounds)
        covey_map_set(map, cell, (int8_t)((int)covey_random_below(&random, 140) - 127));
    double spent = 1e3 * covey_bench_time(draw_surface, map);
    covey_bench_report(bench, (covey_bench_row){"surface, 200 x 200 in 200 directions", "ms", spent, "limit", 25, 1});
    covey_map_destroy(map);
}

static covey_status run(covey_bench *bench, covey_error *error)
{
    trial *t = covey_alloc(1, sizeof *t);
    covey_status status = compare_methods(bench, t, error);
    if (status == COVEY_OK)
        status = compare_tuned(bench, t, error);
    if (status == COVEY_OK)
        status = compare_runs(bench, t, error);
    free(t);
    time_surface(bench);
    return status;
}

const covey_benchmark covey_beams_benchmark = {"beams", "One beam by each method, and the information surface", run};
