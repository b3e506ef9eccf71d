/* Our structs as the lists that messages hold, and back. What is made here lives in the arena. */
#pragma once

#include "base/options.h"
#include "plan/candidates.h"
#include "wire/message.h"

/* Borrows the candidates' poses. */
covey_action_list covey_list_candidates(const covey_candidates *candidates, covey_arena *arena);
covey_sensor_list covey_list_sensors(const covey_rig *rig, covey_arena *arena);
covey_setting_list covey_list_settings(const covey_option_group *groups, covey_arena *arena);

/* Sets each setting that the groups know. Others are skipped if `lenient`, and are errors otherwise. */
covey_status covey_settings_apply(covey_setting_list list, const covey_option_group *groups, bool lenient,
                                  covey_error *error);
