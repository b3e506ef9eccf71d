#include "gain/objective.h"

const char *const covey_objective_names[] = {
    "coverage",        "noiseless-mi",     "smi",   "fsmi",         "approx-fsmi", "uniform-fsmi", "fsmi-rle",
    "approx-fsmi-rle", "uniform-fsmi-rle", "csqmi", "approx-csqmi", "cmi",         "mi-mi",        NULL};

static const covey_objective *const objectives[] = {
    &covey_coverage,       &covey_noiseless_mi,   &covey_beam_objective, &covey_beam_objective,
    &covey_beam_objective, &covey_beam_objective, &covey_beam_objective, &covey_beam_objective,
    &covey_beam_objective, &covey_beam_objective, &covey_beam_objective, &covey_cmi,
    &covey_mi_mi,
};

_Static_assert(COVEY_COUNT(objectives) + 1 == COVEY_COUNT(covey_objective_names), "every objective has a name");

#define FIELD(name) offsetof(covey_objective_settings, name)

const covey_option covey_objective_options[] = {
    {"objective", "NAME", "What a view is worth", FIELD(objective), COVEY_OPTION_CHOICE,
     .choices = covey_objective_names},
    {"discount", "G", "The weight of each further step of an action", FIELD(discount), COVEY_OPTION_NUMBER, 0, 1},
    {"prior", "P", "The chance that an unknown cell is occupied", FIELD(prior), COVEY_OPTION_NUMBER, 1e-4, 1 - 1e-4},
    {"samples", "N", "Sampled worlds for noiseless-mi", FIELD(worlds), COVEY_OPTION_INTEGER, 1, COVEY_MOST_WORLDS},
    {"seed", "S", "The seed of every random choice", FIELD(seed), COVEY_OPTION_SEED},
    COVEY_BEAM_OPTIONS(FIELD(beam)),
    {"ray-spacing", "CELLS",
     "Thin a fine camera's rays to this far apart, for the beam and thermal objectives; 0 keeps all",
     FIELD(ray_spacing), COVEY_OPTION_NUMBER, 0, 100},
    {0},
};

covey_objective_settings covey_objective_defaults(void)
{
    return (covey_objective_settings){
        .discount = 1, .prior = 0.125, .worlds = 64, .seed = 1, .beam = COVEY_BEAM_DEFAULTS};
}

const covey_objective *covey_objective_get(const covey_objective_settings *settings)
{
    return settings->survey ? &covey_survey : objectives[settings->objective];
}

covey_objective_settings covey_objective_for_goals(const covey_objective_settings *settings)
{
    covey_objective_settings goals = covey_objective_defaults();
    goals.survey = covey_objective_get(settings)->thermal;
    goals.ray_spacing = settings->ray_spacing;
    return goals;
}

covey_span covey_look_each(const covey_look *look, covey_sensor_look *look_with, covey_footprint *footprint)
{
    covey_span span = COVEY_EMPTY_SPAN;
    for (const covey_sensor *sensor = look->rig->sensors; sensor < look->rig->sensors + look->rig->count; sensor++)
        if (sensor->spec.modality == COVEY_RANGE)
            span = covey_span_join(span, look_with(look, sensor, footprint));
    return span;
}
