#include "wire/lists.h"

#include <string.h>

covey_action_list covey_list_candidates(const covey_candidates *candidates, covey_arena *arena)
{
    size_t count = covey_candidates_count(candidates);
    covey_action *actions = covey_arena_alloc(arena, count, sizeof *actions);
    for (size_t i = 0; i < count; i++)
        actions[i] = covey_candidates_get(candidates, i);
    return (covey_action_list){actions, count};
}

covey_sensor_list covey_list_sensors(const covey_rig *rig, covey_arena *arena)
{
    covey_sensor_spec *specs = covey_arena_alloc(arena, rig->count, sizeof *specs);
    for (size_t i = 0; i < rig->count; i++)
        specs[i] = rig->sensors[i].spec;
    return (covey_sensor_list){specs, rig->count};
}

covey_setting_list covey_list_settings(const covey_option_group *groups, covey_arena *arena)
{
    covey_setting *settings = covey_arena_alloc(arena, COVEY_MOST_SETTINGS, sizeof *settings);
    size_t count = 0;
    covey_buffer text = {0};
    for (const covey_option_group *group = groups; group->options; group++) {
        for (const covey_option *option = group->options; option->name && count < COVEY_MOST_SETTINGS; option++) {
            covey_buffer_truncate(&text, 0);
            covey_option_format(option, group->settings, &text);
            char *value = memcpy(covey_arena_alloc(arena, text.size + 1, 1), text.data, text.size);
            settings[count++] = (covey_setting){option->name, value};
        }
    }
    covey_buffer_release(&text);
    return (covey_setting_list){settings, count};
}

covey_status covey_settings_apply(covey_setting_list list, const covey_option_group *groups, bool lenient,
                                  covey_error *error)
{
    COVEY_EACH (setting, list) {
        void *settings;
        const covey_option *option = covey_option_find(groups, "setting", setting->name, &settings, error);
        if (!option && lenient)
            continue;
        if (!option || covey_option_set(option, settings, setting->value, error) != COVEY_OK) {
            covey_error_locate(error, "%s", setting->name);
            return COVEY_E_INPUT;
        }
    }
    return COVEY_OK;
}
