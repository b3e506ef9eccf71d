#include "base/json.h"
#include "base/random.h"
#include "gain/beam/packet.h"
#include "map/occupancy.h"
#include "support/check.h"

enum {
    LONGEST = 2000
};

static double value_of(covey_beam_method method, const covey_beam_settings *settings, const double *occupancy,
                       size_t count)
{
    covey_beam_cell *cells = covey_alloc(count, sizeof *cells);
    for (size_t i = 0; i < count; i++)
        cells[i] = covey_beam_cell_make(occupancy[i], settings->delta);
    covey_beam *beam = covey_beam_create(method, 0.1, settings);
    double value = covey_beam_value(beam, cells, count);
    covey_beam_destroy(beam);
    free(cells);
    return value;
}

static covey_beam_settings random_settings(covey_random *random)
{
    return (covey_beam_settings){exp(covey_random_between(random, -6, 0.5)), covey_random_between(random, 1.1, 9),
                                 (int)covey_random_below(random, 9), (int)covey_random_below(random, 9)};
}

static void check_reference(const cJSON *row)
{
    double occupancy[LONGEST];
    size_t count = 0;
    const cJSON *item;
    cJSON_ArrayForEach (item, cJSON_GetObjectItem(row, "occupancy"))
        occupancy[count++] = item->valuedouble;
    covey_beam_settings settings = COVEY_BEAM_DEFAULTS;
    settings.sigma = cJSON_GetObjectItem(row, "sigma")->valuedouble;
    for (covey_beam_method method = 0; covey_beam_method_names[method]; method++) {
        bool integral = method == COVEY_BEAM_SMI;
        const char *name = covey_beam_method_names[integral ? COVEY_BEAM_FSMI : covey_beam_dense_twin(method)];
        double expected = cJSON_GetObjectItem(row, name)->valuedouble;
        ck_assert_double_eq_tol(value_of(method, &settings, occupancy, count), expected,
                                expected * (integral ? 5e-4 : 1e-9));
    }
}

START_TEST(every_method_matches_the_reference)
{
    covey_error error;
    cJSON *rows, *row;
    ck_assert_ok(covey_json_read(covey_test_reference("beams.json"), &rows, &error));
    ck_assert_int_gt(cJSON_GetArraySize(rows), 0);
    cJSON_ArrayForEach (row, rows)
        check_reference(row);
    cJSON_Delete(rows);
}
END_TEST

START_TEST(runs_equal_cells)
{
    static const double extremes[] = {0, 1, 1e-300, 1e-9, 1 - 1e-12, 0.5};
    covey_random random = {1};
    double occupancy[LONGEST];
    for (int trial = 0; trial < 300; trial++) {
        size_t count = 1 + covey_random_below(&random, trial % 4 ? 60 : LONGEST);
        for (size_t i = 0; i < count;) {
            uint32_t pick = covey_random_below(&random, 20);
            double o = pick < COVEY_COUNT(extremes) ? extremes[pick] : exp(covey_random_between(&random, -8, 0));
            for (uint32_t left = 1 + covey_random_below(&random, 1U << trial % 11); left && i < count; left--)
                occupancy[i++] = o;
        }
        covey_beam_settings settings = random_settings(&random);
        for (covey_beam_method method = COVEY_BEAM_FSMI_RLE; method <= COVEY_BEAM_UNIFORM_FSMI_RLE; method++) {
            double dense = value_of(covey_beam_dense_twin(method), &settings, occupancy, count);
            ck_assert_double_eq_tol(value_of(method, &settings, occupancy, count), dense, 1e-9 * dense + 1e-12);
        }
    }
}
END_TEST

START_TEST(smi_converges_to_fsmi)
{
    const double occupancy[] = {0.1, 0.7, 0.02, 0.5, 0.5, 0.9};
    covey_beam_settings settings = COVEY_BEAM_DEFAULTS;
    double exact = value_of(COVEY_BEAM_FSMI, &settings, occupancy, 6), before = 1;
    for (settings.steps = 2; settings.steps <= COVEY_BEAM_MOST_STEPS; settings.steps *= 2) {
        double off = fabs(value_of(COVEY_BEAM_SMI, &settings, occupancy, 6) - exact);
        ck_assert_double_lt(off, before / 3.5);
        before = off;
    }
    ck_assert_double_lt(before, 1e-6 * exact);
    for (int exponent = -12; exponent <= 3; exponent++) {
        settings = (covey_beam_settings){pow(10, exponent), 1.5};
        exact = value_of(COVEY_BEAM_FSMI, &settings, occupancy, 6);
        ck_assert_double_eq_tol(value_of(COVEY_BEAM_SMI, &settings, occupancy, 6), exact, 1e-3 * exact);
    }
}
END_TEST

START_TEST(certain_cells_are_worth_nothing_and_long_beams_do_not_underflow)
{
    double occupancy[LONGEST] = {0};
    covey_beam_settings settings = COVEY_BEAM_DEFAULTS;
    for (covey_beam_method method = 0; covey_beam_method_names[method]; method++) {
        for (size_t i = 0; i < LONGEST; i++)
            occupancy[i] = i >= LONGEST / 2;
        ck_assert_double_eq(value_of(method, &settings, occupancy, LONGEST), 0);
        ck_assert_double_eq(value_of(method, &settings, occupancy, LONGEST / 2), 0);
        for (size_t i = 0; i < LONGEST; i++)
            occupancy[i] = 0.5;
        ck_assert_double_eq_tol(value_of(method, &settings, occupancy, LONGEST),
                                value_of(method, &settings, occupancy, 80), 1e-12);
    }
}
END_TEST

static void check_packet(covey_random *random, covey_beam_method method)
{
    covey_beam_settings settings = random_settings(random);
    double prior = covey_random_between(random, 0.01, 0.9), occupancy[300];
    covey_packet_row rows[COVEY_COUNT(occupancy)];
    int32_t lengths[COVEY_PACKET_BEAMS];
    for (int b = 0; b < COVEY_PACKET_BEAMS; b++) {
        lengths[b] = (int32_t)covey_random_below(random, b % 3 ? COVEY_COUNT(rows) : 4);
        for (size_t k = 0; k < COVEY_COUNT(rows); k++)
            rows[k].cells[b] = (int8_t)((int)covey_random_below(random, 16 * (b + 1)) - 128);
    }
    float plain[COVEY_PACKET_BEAMS], values[COVEY_PACKET_BEAMS];
    for (covey_simd simd = COVEY_SIMD_PORTABLE; simd <= covey_simd_best(); simd++) {
        covey_packet *packet = covey_packet_create(method, 0.1, &settings, prior, simd);
        covey_packet_values(packet, rows, lengths, simd == COVEY_SIMD_PORTABLE ? plain : values);
        for (int b = 0; simd != COVEY_SIMD_PORTABLE && b < COVEY_PACKET_BEAMS; b++)
            ck_assert_float_eq(values[b], plain[b]);
        covey_packet_destroy(packet);
    }
    for (int b = 0; b < COVEY_PACKET_BEAMS; b++) {
        for (int k = 0; k < lengths[b]; k++)
            occupancy[k] = covey_cell_occupancy(rows[k].cells[b], prior);
        double expected = value_of(method, &settings, occupancy, (size_t)lengths[b]);
        ck_assert_double_eq_tol(plain[b], expected, 1e-4 * expected + 1e-12);
    }
}

START_TEST(packets_equal_single_beams_at_every_simd_level)
{
    covey_random random = {2};
    for (int trial = 0; trial < 30; trial++)
        for (covey_beam_method method = 0; covey_beam_method_names[method]; method++)
            if (covey_packet_supports(method))
                check_packet(&random, method);
}
END_TEST

COVEY_TESTS(every_method_matches_the_reference, runs_equal_cells, smi_converges_to_fsmi,
            certain_cells_are_worth_nothing_and_long_beams_do_not_underflow,
            packets_equal_single_beams_at_every_simd_level)
