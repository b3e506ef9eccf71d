/* What a thermal mission adds to its results. docs/thermal.md describes the files. Each is written atomically. */
#pragma once

#include "coordinator/heat.h"

covey_status covey_thermal_save_cloud(const covey_heat *heat, const char *path, covey_error *error);
covey_status covey_thermal_save_picture(const covey_heat *heat, const char *path, covey_error *error);
covey_status covey_thermal_save_hot_spots(const covey_heat *heat, const char *path, covey_error *error);
