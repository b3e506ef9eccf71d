/* A mission that takes milliseconds: three rooms in 4.8 x 3.2 m, a short lidar, and a shallow search. */
#pragma once

#include "support/team.h"

/* Writes the world and its mission file, tiny.yaml, in the present folder, and reads that with further flags. */
covey_mission covey_tiny_mission(const char *format, ...) COVEY_PRINTF(1, 2);

/* Starts it, with robots that search. */
covey_team *covey_tiny_team(const covey_mission *mission);

/* The coordinator's report, with its robots. */
covey_report covey_tiny_report(const covey_team *team, covey_arena *arena);
