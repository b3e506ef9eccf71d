/* covey map compress: writes the levels of a map's pyramid. */
#include <inttypes.h>
#include <stdio.h>

#include "base/file.h"
#include "base/json.h"
#include "cli/command.h"
#include "cli/open_map.h"
#include "formats/map_file.h"
#include "map/pyramid.h"

typedef struct {
    char out[COVEY_TEXT_SIZE];
    int levels;
    double eta;
} request;

static const covey_option options[] = {
    {"out", "DIR", "The folder for level-1, level-2 and so on", offsetof(request, out), COVEY_OPTION_PATH},
    {"levels", "N", "How many times to double the cell size; at most 4 in 3D", offsetof(request, levels),
     COVEY_OPTION_INTEGER, 1, 6},
    {"eta", "E", "The odds above which a block counts as occupied", offsetof(request, eta), COVEY_OPTION_NUMBER, 1e-300,
     1},
    {0},
};

static covey_status check_levels(const covey_frame *frame, int levels, covey_error *error)
{
    if (levels > covey_pyramid_most_levels(frame))
        return covey_reject(error, "--levels: a 3D map has at most %d", covey_pyramid_most_levels(frame));
    if (ldexp(frame->resolution, levels) > COVEY_COARSEST_RESOLUTION)
        return covey_reject(error, "--levels: the cells of level %d would be over %g m wide; ask for fewer", levels,
                            COVEY_COARSEST_RESOLUTION);
    return COVEY_OK;
}

/* Adds a row to `rows`, or prints a line if that is NULL. */
static void describe(const covey_map *map, int level, const char *path, cJSON *rows)
{
    covey_census census = covey_map_census(map);
    double resolution = covey_map_frame(map)->resolution;
    if (!rows) {
        printf("%s: %g m cells, %" PRIu64 " free and %" PRIu64 " occupied\n", path, resolution, census.free,
               census.occupied);
        return;
    }
    cJSON *row = cJSON_CreateObject();
    cJSON_AddItemToArray(rows, row);
    cJSON_AddNumberToObject(row, "level", level);
    covey_json_add_text(row, "file", path);
    cJSON_AddNumberToObject(row, "resolution", resolution);
    cJSON_AddNumberToObject(row, "free", (double)census.free);
    cJSON_AddNumberToObject(row, "occupied", (double)census.occupied);
}

static covey_status write_level(const covey_map *map, int level, const char *folder, cJSON *rows, covey_error *error)
{
    char *path = covey_format("%s/level-%d.%s", folder, level, covey_map_frame(map)->planar ? "yaml" : "bt");
    covey_status status = covey_map_save(map, path, error);
    if (status == COVEY_OK)
        describe(map, level, path, rows);
    free(path);
    return status;
}

static covey_status compress(const covey_map *map, const request *asked, bool json, covey_error *error)
{
    COVEY_TRY(check_levels(covey_map_frame(map), asked->levels, error));
    COVEY_TRY(covey_folder_create(asked->out, error));
    covey_pyramid *pyramid = covey_pyramid_create(covey_map_frame(map), asked->levels, asked->eta);
    covey_pyramid_update(pyramid, map);
    cJSON *result = cJSON_CreateObject(), *rows = json ? cJSON_AddArrayToObject(result, "levels") : NULL;
    covey_status status = COVEY_OK;
    for (int level = 1; level <= asked->levels && status == COVEY_OK; level++)
        status = write_level(covey_pyramid_level(pyramid, level), level, asked->out, rows, error);
    if (status == COVEY_OK && json)
        covey_json_print(result);
    else
        cJSON_Delete(result);
    covey_pyramid_destroy(pyramid);
    return status;
}

static covey_status run(const covey_usage *usage, int argc, char **argv, covey_error *error)
{
    request asked = {"levels", 4, COVEY_PYRAMID_ETA};
    double resolution = COVEY_CLOUD_RESOLUTION;
    covey_option_group groups[] = {{options, &asked}, {covey_cloud_options, &resolution}, {0}};
    covey_arguments arguments;
    COVEY_TRY(covey_flags_parse(usage, groups, argc, argv, &arguments, error));
    if (arguments.help)
        return COVEY_OK;
    covey_map *map;
    COVEY_TRY(covey_map_open(arguments.operands[0], resolution, &map, error));
    covey_status status = compress(map, &asked, arguments.json, error);
    covey_map_destroy(map);
    return status;
}

const covey_command covey_map_compress_command = {
    {"covey map compress", "MAP", "Writes coarser copies of a map, each with cells twice as wide as the last.",
     "covey map compress lab.yaml --levels 3 --out lab-levels", 1, 1},
    run,
};
