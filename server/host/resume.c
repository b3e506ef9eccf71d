#include "host/resume.h"

#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "store/journal.h"

/* These bear only on what happens next. Every other setting, also one added later, is fixed for the mission's life. */
static const char *const limits[] = {"until", "max-steps", "time-budget", NULL};
static const char *const changeable[] = {"out",        "store",      "robots",         "planner",     "rounds",
                                         "loss",       "repick",     "bound",          "clock",       "period",
                                         "lease",      "patience",   "quorum",         "threads",     "spread",
                                         "sensor",     "cut-off",    "samples",        "radio-range", "discount",
                                         "max-robots", "map-memory", "search-samples", "candidates",  NULL};

static covey_status parse(const char *text, covey_mission *mission, covey_error *error)
{
    covey_mission_init(mission, COVEY_PRESET_DEFAULT, COVEY_PLANNER_RSP);
    return covey_mission_parse(mission, text, strlen(text), "the stored settings", error);
}

static covey_status recall(covey_store *store, covey_mission *mission, covey_error *error)
{
    covey_store_facts facts;
    COVEY_TRY(covey_store_survey(store, &facts, error));
    return parse(facts.settings, mission, error);
}

covey_status covey_resume_configure(covey_mission *mission, const covey_usage *usage, const covey_option_group *extra,
                                    int argc, char **argv, covey_arguments *arguments, covey_error *error)
{
    COVEY_TRY(covey_mission_configure(mission, usage, extra, argc, argv, arguments, error));
    if (arguments->help || access(mission->store, F_OK) != 0)
        return COVEY_OK;
    covey_store *store;
    COVEY_TRY(covey_journal_open(mission->store, &store, error));
    bool resumed = covey_journal_resumed(store);
    covey_status status = resumed ? recall(store, mission, error) : COVEY_OK;
    covey_store_close(store);
    return resumed && status == COVEY_OK ? covey_mission_amend(mission, usage, extra, argc, argv, arguments, error)
                                         : status;
}

static covey_status check_setting(const covey_option *option, const void *given, const void *stored, bool *extended,
                                  covey_error *error)
{
    covey_buffer now = {0}, then = {0};
    covey_buffer_extend(&now, 0);
    covey_buffer_extend(&then, 0);
    covey_option_format(option, given, &now);
    covey_option_format(option, stored, &then);
    bool same = strcmp(now.data, then.data) == 0;
    *extended |= !same && covey_text_among(option->name, limits);
    covey_status status =
        same || covey_text_among(option->name, limits) || covey_text_among(option->name, changeable)
            ? COVEY_OK
            : covey_reject(
                  error,
                  "the stored mission has %s \"%s\", which cannot become \"%s\"; leave it out, or use a new store",
                  option->name, then.data, now.data);
    covey_buffer_release(&now);
    covey_buffer_release(&then);
    return status;
}

static covey_status compare(covey_mission *given, covey_mission *stored, bool *extended, covey_error *error)
{
    covey_option_group now[COVEY_MISSION_GROUPS], then[COVEY_MISSION_GROUPS];
    covey_mission_groups(given, now);
    covey_mission_groups(stored, then);
    for (size_t i = 0; i < COVEY_MISSION_GROUPS; i++)
        for (const covey_option *option = now[i].options; option->name; option++)
            COVEY_TRY(check_setting(option, now[i].settings, then[i].settings, extended, error));
    return COVEY_OK;
}

covey_status covey_resume_check(const covey_mission *mission, const char *stored, bool *extended, covey_error *error)
{
    covey_mission now, then;
    covey_buffer text = {0}; /* through text, as the stored one went, so that paths compare */
    covey_mission_format(mission, &text);
    covey_status status = parse(text.data, &now, error);
    covey_buffer_release(&text);
    *extended = false;
    status = status == COVEY_OK ? parse(stored, &then, error) : status;
    status = status == COVEY_OK ? compare(&now, &then, extended, error) : status;
    if (status != COVEY_OK)
        covey_error_locate(error, "%s", mission->store);
    return status;
}
