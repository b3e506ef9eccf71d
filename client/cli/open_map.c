#include "cli/open_map.h"

#include <string.h>

#include "base/text.h"
#include "formats/map_file.h"
#include "sim/world.h"
#include "store/store.h"

const covey_option covey_cloud_options[] = {
    {"resolution", "M", "Cell size for a point cloud", 0, COVEY_OPTION_NUMBER, COVEY_FINEST_RESOLUTION,
     COVEY_COARSEST_RESOLUTION},
    {0},
};

covey_status covey_map_open(const char *name, double cloud_resolution, covey_map **map, covey_error *error)
{
    *map = covey_world_builtin(name);
    if (*map)
        return COVEY_OK;
    if (covey_store_recognise(name))
        return covey_store_load_map(name, map, error);
    if (!strpbrk(name, "./") && covey_text_choose("world", name, covey_world_names, error) < 0)
        return COVEY_E_INPUT;
    return covey_map_load(name, cloud_resolution, map, error);
}
