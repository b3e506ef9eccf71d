#include <stdio.h>
#include <string.h>

#include "gain/query.h"
#include "library/border.h"

struct cvy_evaluator {
    covey_evaluator *core;
    covey_claims *claims;
    covey_rig rig;
    covey_frame frame; /* of the map whose views are kept */
};

static covey_status apply_setting(const char *text, covey_objective_settings *settings, covey_error *error)
{
    const char *equals = strchr(text, '=');
    if (!equals)
        return covey_reject(error, "the setting \"%s\" needs a value, as in \"objective=coverage\"", text);
    char name[128];
    snprintf(name, sizeof name, "%.*s", (int)(equals - text), text);
    void *owner;
    const covey_option *option = covey_option_find((covey_option_group[]){{covey_objective_options, settings}, {0}},
                                                   "setting", name, &owner, error);
    if (!option)
        return COVEY_E_INPUT;
    covey_status status = covey_option_set(option, owner, equals + 1, error);
    if (status != COVEY_OK)
        covey_error_locate(error, "%s", option->name);
    return status;
}

static covey_status create(const cvy_evaluator_options *theirs, cvy_evaluator **out, covey_error *error)
{
    cvy_evaluator_options options;
    covey_sensor_spec specs[COVEY_MOST_SENSORS];
    covey_objective_settings settings = covey_objective_defaults();
    *out = NULL;
    COVEY_TRY(COVEY_BORDER_READ(cvy_evaluator_options, settings, theirs, 0, &options, error));
    COVEY_TRY(covey_border_sensors(options.sensors, options.sensor_count, specs, error));
    for (const char *const *text = options.settings; text && *text; text++)
        COVEY_TRY(apply_setting(*text, &settings, error));
    cvy_evaluator *evaluator = *out = covey_alloc(1, sizeof *evaluator);
    evaluator->core = covey_evaluator_create(&settings, covey_simd_best());
    evaluator->claims = covey_claims_create(covey_simd_best());
    covey_rig_init(&evaluator->rig, specs, options.sensor_count);
    return COVEY_OK;
}

cvy_status cvy_evaluator_create(const cvy_evaluator_options *options, cvy_evaluator **evaluator, cvy_error *error)
{
    covey_error cause;
    return covey_border_status(create(options, evaluator, &cause), &cause, error);
}

void cvy_evaluator_destroy(cvy_evaluator *evaluator)
{
    if (!evaluator)
        return;
    covey_evaluator_destroy(evaluator->core);
    covey_claims_destroy(evaluator->claims);
    covey_rig_release(&evaluator->rig);
    free(evaluator);
}

static covey_status score(cvy_evaluator *e, const covey_map *map, covey_action_list given, covey_action_list actions,
                          double *gains, covey_error *error)
{
    const covey_frame *frame = covey_map_frame(map);
    if (covey_view_work(&e->rig, frame->resolution, NULL) > COVEY_MOST_VIEW_WORK)
        return covey_reject(error, "these sensors have too many rays for their range at %g m a cell",
                            frame->resolution);
    if (!covey_frame_equal(frame, &e->frame))
        covey_evaluator_forget(e->core);
    e->frame = *frame;
    covey_claims_clear(e->claims);
    COVEY_EACH (action, given)
        covey_evaluator_claim(e->core, map, &e->rig, e->claims, *action);
    for (size_t i = 0; i < actions.count; i++)
        gains[i] = covey_evaluator_gain(e->core, map, &e->rig, e->claims, actions.items[i]);
    return COVEY_OK;
}

cvy_status cvy_evaluator_score(cvy_evaluator *evaluator, const cvy_map *map, const cvy_path *given, size_t given_count,
                               const cvy_path *actions, size_t action_count, double *gains, cvy_error *error)
{
    covey_error cause;
    covey_arena arena = {0};
    covey_action_list decided, asked;
    covey_status status = covey_border_actions(given, given_count, &arena, &decided, &cause);
    if (status == COVEY_OK)
        status = covey_border_actions(actions, action_count, &arena, &asked, &cause);
    if (status == COVEY_OK)
        status = score(evaluator, map->cells, decided, asked, gains, &cause);
    covey_arena_release(&arena);
    return covey_border_status(status, &cause, error);
}
