/* The objectives that add a thermal term to what depth sees. */
#include "gain/beam/thermal_term.h"

typedef struct {
    const covey_objective *depth;
    void *depth_state;
    covey_thermal_term *thermal;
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

const covey_objective covey_cmi = {look_with_both, create_cmi, destroy, .thermal = true};
const covey_objective covey_mi_mi = {look_with_both, create_mi_mi, destroy, .thermal = true};
const covey_objective covey_survey = {look_with_both, create_survey, destroy, .thermal = true};
