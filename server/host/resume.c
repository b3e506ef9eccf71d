#include "host/resume.h"

#include <string.h>

/* These bear only on what happens next. Every other setting, also one added later, is fixed for the mission's life. */
static const char *const limits[] = {"until", "max-steps", "time-budget", NULL};
static const char *const changeable[] = {"out",        "store",      "robots",         "planner",     "rounds",
                                         "loss",       "repick",     "bound",          "clock",       "period",
                                         "lease",      "patience",   "quorum",         "threads",     "spread",
                                         "sensor",     "cut-off",    "samples",        "radio-range", "discount",
                                         "max-robots", "map-memory", "search-samples", "candidates",  NULL};

static bool is_among(const char *name, const char *const *names)
{
    while (*names && strcmp(*names, name) != 0)
        names++;
    return *names;
}

/* Three missions' values of one setting, as text. */
typedef struct {
    covey_buffer usual, given, stored;
} values;

static covey_status merge_setting(const covey_option *option, const values *v, void *merged, bool *extended,
                                  covey_error *error)
{
    if (strcmp(v->given.data, v->usual.data) == 0 || strcmp(v->given.data, v->stored.data) == 0)
        return COVEY_OK;
    *extended |= is_among(option->name, limits);
    if (is_among(option->name, limits) || is_among(option->name, changeable))
        return covey_option_set(option, merged, v->given.data, error);
    return covey_reject(
        error, "the stored mission has %s \"%s\", which cannot become \"%s\"; leave it out, or use a new store",
        option->name, v->stored.data, v->given.data);
}

static covey_buffer format_setting(const covey_option *option, const void *settings)
{
    covey_buffer text = {0};
    covey_buffer_extend(&text, 0);
    covey_option_format(option, settings, &text);
    return text;
}

static covey_status merge(covey_mission *usual, covey_mission *given, covey_mission *merged, bool *extended,
                          covey_error *error)
{
    covey_option_group groups[3][COVEY_MISSION_GROUPS];
    covey_mission_groups(usual, groups[0]);
    covey_mission_groups(given, groups[1]);
    covey_mission_groups(merged, groups[2]);
    covey_status status = COVEY_OK;
    for (size_t i = 0; i < COVEY_MISSION_GROUPS; i++) {
        for (const covey_option *option = groups[0][i].options; option->name && status == COVEY_OK; option++) {
            values v = {format_setting(option, groups[0][i].settings), format_setting(option, groups[1][i].settings),
                        format_setting(option, groups[2][i].settings)};
            status = merge_setting(option, &v, groups[2][i].settings, extended, error);
            covey_buffer_release(&v.usual);
            covey_buffer_release(&v.given);
            covey_buffer_release(&v.stored);
        }
    }
    return status;
}

static covey_status parse(const char *text, covey_mission *mission, covey_error *error)
{
    covey_mission_init(mission, COVEY_PRESET_DEFAULT, COVEY_PLANNER_RSP);
    return covey_mission_parse(mission, text, strlen(text), "settings", error);
}

covey_status covey_resume_settings(covey_mission *mission, const char *stored, bool *extended, covey_error *error)
{
    covey_mission usual, given, merged;
    covey_mission_init(&usual, COVEY_PRESET_DEFAULT, COVEY_PLANNER_RSP);
    covey_buffer text = {0}; /* through text, as the stored one went, so that paths compare */
    covey_mission_format(mission, &text);
    covey_status status = parse(text.data, &given, error);
    covey_buffer_release(&text);
    *extended = false;
    status = status == COVEY_OK ? parse(stored, &merged, error) : status;
    status = status == COVEY_OK ? merge(&usual, &given, &merged, extended, error) : status;
    if (status == COVEY_OK)
        *mission = merged;
    else
        covey_error_locate(error, "%s", mission->store);
    return status;
}
