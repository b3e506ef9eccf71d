/* The objectives that add a thermal term to what depth sees. */
#include "base/random.h"
#include "gain/beam/sieve.h"
#include "gain/beam/thermal_term.h"

typedef struct {
    const covey_objective *depth;
    void *depth_state;
    covey_thermal_term *thermal;
    covey_rig thinned;    /* for a survey */
    uint64_t thinned_for; /* a rig and a resolution */
} thermal_state;

static void *create(const covey_objective *depth, covey_thermal_rule rule, const covey_objective_settings *settings)
{
    thermal_state *state = covey_alloc(1, sizeof *state);
    *state = (thermal_state){depth, depth->create ? depth->create(settings) : NULL,
                             covey_thermal_term_create(rule, settings)};
    return state;
}

static void *create_cmi(const covey_objective_settings *settings)
{
    return create(&covey_beam_objective, COVEY_THERMAL_CONDITIONAL, settings);
}

static void *create_mi_mi(const covey_objective_settings *settings)
{
    return create(&covey_beam_objective, COVEY_THERMAL_NAIVE, settings);
}

static void *create_survey(const covey_objective_settings *settings)
{
    return create(&covey_coverage, COVEY_THERMAL_UNREAD, settings);
}

static void destroy(void *context)
{
    thermal_state *state = context;
    if (state->depth->destroy)
        state->depth->destroy(state->depth_state);
    covey_thermal_term_destroy(state->thermal);
    covey_rig_release(&state->thinned);
    free(state);
}

static covey_span look_with_both(const covey_look *look, covey_footprint *footprint)
{
    thermal_state *state = look->state;
    covey_look depth = *look;
    depth.state = state->depth_state;
    size_t first = footprint->count;
    covey_span span = state->depth->look(&depth, footprint);
    return covey_span_join(span, covey_thermal_term_look(state->thermal, look, footprint, first));
}

/* Coverage casts whole sensors, so it is given coarser ones. */
static void thin_depth(covey_rig *thinned, const covey_rig *rig, double spacing)
{
    covey_sensor_spec specs[COVEY_MOST_SENSORS];
    for (size_t i = 0; i < rig->count; i++) {
        specs[i] = rig->sensors[i].spec;
        covey_sieve sieve = covey_sieve_make(&specs[i], specs[i].modality == COVEY_RANGE ? spacing : 0);
        specs[i].columns = (int)sieve.across;
        specs[i].rows = (int)(sieve.count / sieve.across);
    }
    covey_rig_release(thinned);
    covey_rig_init(thinned, specs, rig->count);
}

static covey_span survey(const covey_look *look, covey_footprint *footprint)
{
    thermal_state *state = look->state;
    double resolution = covey_map_frame(look->map)->resolution;
    uint64_t wanted = covey_hash(look->rig->id, (uint64_t)(resolution / COVEY_FINEST_RESOLUTION));
    if (state->thinned_for != wanted)
        thin_depth(&state->thinned, look->rig, look->settings->ray_spacing * resolution);
    state->thinned_for = wanted;
    covey_look thinned = *look;
    thinned.rig = &state->thinned;
    return look_with_both(&thinned, footprint);
}

const covey_objective covey_cmi = {look_with_both, create_cmi, destroy, .thermal = true};
const covey_objective covey_mi_mi = {look_with_both, create_mi_mi, destroy, .thermal = true};
const covey_objective covey_survey = {survey, create_survey, destroy, .thermal = true};
