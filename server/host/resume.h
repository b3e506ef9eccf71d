/* The settings of a mission that carries on from its store. docs/recovery.md says which may change. */
#pragma once

#include "formats/mission.h"

/* As covey_mission_configure; but if the store holds a mission, its settings stand in for the defaults. */
covey_status covey_resume_configure(covey_mission *mission, const covey_usage *usage, const covey_option_group *extra,
                                    int argc, char **argv, covey_arguments *arguments, covey_error *error);

/* Refuses a mission that would give the stored one's observations another meaning. `extended` is whether a setting that
 * ends missions has changed. */
covey_status covey_resume_check(const covey_mission *mission, const char *stored, bool *extended, covey_error *error);
