/* The settings of a mission that carries on from its store. docs/recovery.md says which may change. */
#pragma once

#include "formats/mission.h"

/* Gives the mission the stored value of each setting that it leaves at its default. Refuses a change to one that would
 * give the stored observations another meaning. `extended` is whether a setting that ends missions has changed. */
covey_status covey_resume_settings(covey_mission *mission, const char *stored, bool *extended, covey_error *error);
