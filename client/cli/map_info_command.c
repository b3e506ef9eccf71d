/* covey map info: a map's grid, and how many of its cells are free and occupied. */
#include <inttypes.h>
#include <stdio.h>

#include "base/json.h"
#include "cli/command.h"
#include "cli/open_map.h"
#include "formats/map_file.h"

typedef struct {
    covey_frame frame;
    covey_census census;
    int dimensions;
    int size[3];       /* cells */
    covey_vec3 corner; /* the lower one of the bounds, in the world */
    uint64_t unknown;  /* within the bounds */
} facts;

static facts survey(const covey_map *map)
{
    const covey_frame *frame = covey_map_frame(map);
    covey_census census = covey_map_census(map);
    covey_span span = covey_frame_bounded(frame) ? frame->bounds : census.extent;
    return (facts){
        .frame = *frame,
        .census = census,
        .dimensions = frame->planar ? 2 : 3,
        .size = {span.max.x - span.min.x + 1, span.max.y - span.min.y + 1, span.max.z - span.min.z + 1},
        .corner = covey_frame_to_world(frame, (covey_vec3){span.min.x, span.min.y, span.min.z}),
        .unknown = covey_span_volume(span) - census.free - census.occupied,
    };
}

static void print_json(const facts *map)
{
    cJSON *object = cJSON_CreateObject();
    cJSON_AddNumberToObject(object, "resolution", map->frame.resolution);
    cJSON_AddNumberToObject(object, "free", (double)map->census.free);
    cJSON_AddNumberToObject(object, "occupied", (double)map->census.occupied);
    cJSON_AddNumberToObject(object, "unknown", (double)map->unknown);
    cJSON_AddItemToObject(object, "size", cJSON_CreateIntArray(map->size, map->dimensions));
    const double origin[] = {map->corner.x, map->corner.y, map->corner.z};
    cJSON_AddItemToObject(object, "origin", cJSON_CreateDoubleArray(origin, map->dimensions));
    cJSON_AddNumberToObject(object, "yaw", map->frame.yaw);
    covey_json_print(object);
}

static void print_count(const char *name, uint64_t cells, const facts *map)
{
    printf("%-12s%" PRIu64 " cells (%.2f m^%d)\n", name, cells,
           (double)cells * pow(map->frame.resolution, map->dimensions), map->dimensions);
}

static void print_text(const facts *map)
{
    double width = map->frame.resolution;
    const int *size = map->size;
    printf("resolution  %g m\n", width);
    if (map->frame.planar)
        printf("size        %d x %d cells (%g x %g m)\norigin      %.10g, %.10g", size[0], size[1], size[0] * width,
               size[1] * width, map->corner.x, map->corner.y);
    else
        printf("size        %d x %d x %d cells (%g x %g x %g m)\norigin      %.10g, %.10g, %.10g", size[0], size[1],
               size[2], size[0] * width, size[1] * width, size[2] * width, map->corner.x, map->corner.y, map->corner.z);
    printf(" m, yaw %g rad\n", map->frame.yaw);
    print_count("free", map->census.free, map);
    print_count("occupied", map->census.occupied, map);
    print_count("unknown", map->unknown, map);
}

static covey_status run(const covey_usage *usage, int argc, char **argv, covey_error *error)
{
    double resolution = COVEY_CLOUD_RESOLUTION;
    const covey_option_group groups[] = {{covey_cloud_options, &resolution}, {0}};
    covey_arguments arguments;
    COVEY_TRY(covey_flags_parse(usage, groups, argc, argv, &arguments, error));
    if (arguments.help)
        return COVEY_OK;
    covey_map *map;
    COVEY_TRY(covey_map_open(arguments.operands[0], resolution, &map, error));
    facts found = survey(map);
    covey_map_destroy(map);
    (arguments.json ? print_json : print_text)(&found);
    return COVEY_OK;
}

const covey_command covey_map_info_command = {
    {"covey map info", "FILE", "Describe a map file (.yaml, .bt, .ot, .pcd) or a built-in world.",
     "covey map info lab.yaml --json", 1, 1},
    run,
};
