/* The beam methods as objectives.
 *
 * Each beam's value is shared among the cells that it claims, in proportion to what a noiseless beam would learn about
 * each. A cell that several beams cross is worth the largest of their shares, so no cell counts twice and a lone beam
 * is worth its value (Zhang et al., 2.4). The cells of a brick are then pooled into a few patches of like worth. */
#include <string.h>

#include "base/text.h"
#include "gain/beam/batch.h"
#include "gain/beam/sieve.h"
#include "gain/objective.h"

enum {
    /* A brick's patches: the cells worth at least 1/2 of its best, those worth at least 1/8, and the rest. */
    GRADES = 3,
    MOST_SCALES = 8 /* room for every level of a pyramid */
};

typedef struct {
    size_t end; /* one past its last visit */
    float value;
} beam_record;

typedef struct {
    double resolution;
    covey_batch *batch;
} scale;

typedef struct {
    covey_follower follower;
    scale scales[MOST_SCALES];
    size_t scales_made;
    COVEY_ARRAY(beam_record) beams;
    COVEY_ARRAY(float) worth;    /* of each cell of the follower's bricks */
    COVEY_ARRAY(uint64_t) masks; /* the claimed cells of each */
} beam_state;

static void *create(const covey_objective_settings *settings)
{
    beam_state *state = covey_alloc(1, sizeof *state);
    covey_follower_init(&state->follower, settings->prior);
    return state;
}

static void destroy(void *context)
{
    beam_state *state = context;
    covey_follower_release(&state->follower);
    for (int i = 0; i < MOST_SCALES; i++)
        covey_batch_destroy(state->scales[i].batch);
    free(state->beams.items);
    free(state->worth.items);
    free(state->masks.items);
    free(state);
}

static covey_batch *batch_for(beam_state *state, const covey_objective_settings *settings, double resolution)
{
    for (int i = 0; i < MOST_SCALES; i++)
        if (state->scales[i].resolution == resolution)
            return state->scales[i].batch;
    int method = covey_text_find(covey_objective_names[settings->objective], covey_beam_method_names);
    method = method < 0 ? COVEY_BEAM_CSQMI : method;
    scale *oldest = &state->scales[state->scales_made++ % MOST_SCALES];
    covey_batch_destroy(oldest->batch);
    oldest->resolution = resolution;
    oldest->batch = covey_batch_create(method, resolution, &settings->beam, settings->prior, covey_simd_best());
    return oldest->batch;
}

/* Returns the span of the beams' cells. */
static covey_span value_beams(beam_state *state, covey_batch *batch, const covey_aim *aim, const covey_sensor *sensor,
                              const covey_sieve *sieve)
{
    covey_follower *follower = &state->follower;
    covey_span span = {aim->cell, aim->cell};
    COVEY_RESIZE(state->beams, sieve->count);
    for (size_t i = 0; i < sieve->count; i++) {
        size_t begin = follower->visits.count;
        covey_cell last = covey_follower_run(follower, covey_ray_of(aim, sensor, covey_sieve_ray(sieve, i)));
        if (!covey_span_contains(span, last))
            span = covey_span_join(span, (covey_span){last, last});
        state->beams.items[i] = (beam_record){follower->visits.count, 0};
        if (follower->visits.count > begin)
            covey_batch_add(batch, follower->runs.items, follower->runs.count, &state->beams.items[i].value);
    }
    covey_batch_finish(batch);
    return span;
}

static void share_beam(beam_state *state, const covey_visit *visits, size_t count, float value)
{
    float total = 0, *worth = state->worth.items;
    for (size_t i = 0; i < count; i++)
        total += visits[i].information;
    float rate = value / total;
    for (size_t i = 0; i < count; i++) {
        uint32_t cell = visits[i].cell;
        float share = rate * visits[i].information;
        worth[cell] = COVEY_MAX(worth[cell], share);
        state->masks.items[cell / 64] |= (uint64_t)1 << cell % 64;
    }
}

static void share_beams(beam_state *state)
{
    size_t bricks = state->follower.bricks.count, begin = 0;
    COVEY_RESIZE(state->worth, 64 * bricks);
    COVEY_RESIZE(state->masks, bricks);
    memset(state->worth.items, 0, 64 * bricks * sizeof *state->worth.items);
    memset(state->masks.items, 0, bricks * sizeof *state->masks.items);
    COVEY_EACH (beam, state->beams) {
        if (beam->value > 0)
            share_beam(state, state->follower.visits.items + begin, beam->end - begin, beam->value);
        begin = beam->end;
    }
}

static void pool_brick(covey_cell brick, uint64_t mask, const float worth[64], covey_footprint *footprint)
{
    float best = 0, sums[GRADES] = {0};
    uint64_t masks[GRADES] = {0};
    int counts[GRADES] = {0};
    COVEY_EACH_BIT (bit, mask)
        best = COVEY_MAX(best, worth[bit]);
    COVEY_EACH_BIT (bit, mask) {
        int grade = (worth[bit] < best / 2) + (worth[bit] < best / 8);
        sums[grade] += worth[bit];
        masks[grade] |= (uint64_t)1 << bit;
        counts[grade]++;
    }
    for (int grade = 0; grade < GRADES; grade++)
        if (counts[grade])
            COVEY_PUSH(*footprint, (covey_patch){covey_cell_key(brick), masks[grade], sums[grade] / counts[grade], 0});
}

static covey_span look_with(const covey_look *look, const covey_sensor *sensor, covey_footprint *footprint)
{
    beam_state *state = look->state;
    const covey_frame *frame = covey_map_frame(look->map);
    covey_aim aim = covey_aim_make(frame, covey_sensor_place(sensor, look->pose), sensor->spec.range);
    if (!covey_span_contains(frame->bounds, aim.cell))
        return (covey_span){aim.cell, aim.cell};
    covey_follower_begin(&state->follower, look->map, sensor->spec.range);
    covey_sieve sieve = covey_sieve_make(&sensor->spec, look->settings->ray_spacing * frame->resolution);
    covey_span span = value_beams(state, batch_for(state, look->settings, frame->resolution), &aim, sensor, &sieve);
    share_beams(state);
    for (size_t i = 0; i < state->follower.bricks.count; i++)
        pool_brick(state->follower.bricks.items[i], state->masks.items[i], state->worth.items + 64 * i, footprint);
    return span;
}

static covey_span look_with_beams(const covey_look *look, covey_footprint *footprint)
{
    return covey_look_each(look, look_with, footprint);
}

const covey_objective covey_beam_objective = {look_with_beams, create, destroy};
