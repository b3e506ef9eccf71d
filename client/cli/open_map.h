/* A map, as a command line names one. */
#pragma once

#include "base/options.h"
#include "map/map.h"

/* The flag --resolution. Its settings are one double, which starts as COVEY_CLOUD_RESOLUTION. */
extern const covey_option covey_cloud_options[];

/* Makes the built-in world of this name, or else loads the file as covey_map_load does. The caller destroys the map. */
covey_status covey_map_open(const char *name, double cloud_resolution, covey_map **map, covey_error *error);
