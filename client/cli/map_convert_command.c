/* covey map convert: one map format to another, or to a picture. */
#include <stdio.h>

#include "base/file.h"
#include "base/json.h"
#include "cli/command.h"
#include "cli/open_map.h"
#include "formats/map_file.h"
#include "formats/regrid.h"
#include "formats/ros_map.h"
#include "sim/picture.h"

#define FARTHEST_HEIGHT 1e6 /* metres */

static const covey_option slice_options[] = {
    {"height", "Z", "Keep only the layer of a 3D map at this height, in metres", 0, COVEY_OPTION_NUMBER,
     -FARTHEST_HEIGHT, FARTHEST_HEIGHT},
    {0},
};

static bool is_ros_map(const char *path)
{
    return covey_path_has_extension(path, ".yaml") || covey_path_has_extension(path, ".yml");
}

/* A conversion loses detail, so it may not replace its own input: "lab.yaml" to "lab.png" easily would. */
static covey_status check_output(const char *in, const char *out, covey_error *error)
{
    if (!covey_map_has_extension(out) && !covey_path_has_extension(out, ".png"))
        return covey_reject(error, "%s: the output's name must end in .yaml, .yml, .bt, .ot, .pcd or .png", out);
    char *image_in = is_ros_map(in) ? covey_ros_map_image_in(in) : NULL;
    char *image_out = is_ros_map(out) ? covey_ros_map_image_out(out) : NULL;
    const char *lost = covey_path_same_file(in, out)                                 ? in
                       : covey_path_same_file(image_in, image_out ? image_out : out) ? image_in
                                                                                     : NULL;
    covey_status status =
        lost ? covey_reject(error, "%s: this would overwrite the input %s; choose another name", out, lost) : COVEY_OK;
    free(image_in);
    free(image_out);
    return status;
}

/* Replaces a 3D map with one of its layers. */
static covey_status take_slice(covey_map **map, double height, covey_error *error)
{
    const covey_frame *frame = covey_map_frame(*map);
    if (frame->planar)
        return covey_reject(error, "--height: the map is 2D already; leave the flag out");
    int32_t layer = covey_frame_cell(frame, (covey_vec3){.z = height}).z;
    if (layer < frame->bounds.min.z || layer > frame->bounds.max.z)
        return covey_reject(error, "--height: %g is outside the map, which runs from %g to %g m", height,
                            covey_frame_to_world(frame, (covey_vec3){.z = frame->bounds.min.z}).z,
                            covey_frame_to_world(frame, (covey_vec3){.z = frame->bounds.max.z + 1}).z);
    covey_map *slice = covey_map_slice(*map, height);
    covey_map_destroy(*map);
    *map = slice;
    return COVEY_OK;
}

static covey_status convert(const char *in, const char *out, double resolution, double height, covey_error *error)
{
    covey_map *map;
    COVEY_TRY(check_output(in, out, error));
    COVEY_TRY(covey_map_open(in, resolution, &map, error));
    covey_status status = isnan(height) ? COVEY_OK : take_slice(&map, height, error);
    if (status == COVEY_OK)
        status = covey_path_has_extension(out, ".png") ? covey_picture_save(map, NULL, 0, out, error)
                                                       : covey_map_save(map, out, error);
    covey_map_destroy(map);
    return status;
}

static void report(const char *out, bool json)
{
    char *image = is_ros_map(out) ? covey_ros_map_image_out(out) : NULL;
    if (json) {
        cJSON *object = cJSON_CreateObject();
        covey_json_add_text(object, "file", out);
        if (image)
            covey_json_add_text(object, "image", image);
        covey_json_print(object);
    } else {
        printf("Wrote %s%s%s\n", out, image ? " and " : "", image ? image : "");
    }
    free(image);
}

static covey_status run(const covey_usage *usage, int argc, char **argv, covey_error *error)
{
    double resolution = COVEY_CLOUD_RESOLUTION, height = NAN;
    const covey_option_group groups[] = {{covey_cloud_options, &resolution}, {slice_options, &height}, {0}};
    covey_arguments arguments;
    COVEY_TRY(covey_flags_parse(usage, groups, argc, argv, &arguments, error));
    if (arguments.help)
        return COVEY_OK;
    COVEY_TRY(convert(arguments.operands[0], arguments.operands[1], resolution, height, error));
    report(arguments.operands[1], arguments.json);
    return COVEY_OK;
}

const covey_command covey_map_convert_command = {
    {"covey map convert", "IN OUT",
     "Convert a map, a store or a built-in world to .yaml, .bt, .ot, .pcd or a .png picture.",
     "covey map convert boxes boxes.bt", 2, 2},
    run,
};
