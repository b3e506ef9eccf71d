#include "formats/map_file.h"

#include "base/file.h"
#include "base/log.h"
#include "formats/octomap.h"
#include "formats/pcd.h"
#include "formats/regrid.h"
#include "formats/ros_map.h"

#define MOST_FILE_BYTES (1024 * COVEY_MIB)
#define MOST_MAP_BYTES (1024 * COVEY_MIB) /* about 780 million cells, if they lie together */

typedef struct {
    const char *extension;
    covey_status (*load)(const char *path, double cloud_resolution, covey_map **map, covey_error *error);
    covey_status (*save)(const covey_map *map, const char *path, covey_error *error);
} format;

static covey_status locate(covey_status status, const char *path, covey_error *error)
{
    if (status != COVEY_OK)
        covey_error_locate(error, "%s", path);
    return status;
}

static covey_status load_ros(const char *path, double cloud_resolution, covey_map **map, covey_error *error)
{
    (void)cloud_resolution;
    return covey_ros_map_load(path, map, error);
}

static covey_status load_tree(const char *path, double cloud_resolution, covey_map **map, covey_error *error)
{
    (void)cloud_resolution;
    covey_buffer content = {0};
    COVEY_TRY(covey_file_read(path, MOST_FILE_BYTES, &content, error));
    covey_status status = covey_octomap_parse(content.data, content.size, path, MOST_MAP_BYTES, map, error);
    covey_buffer_release(&content);
    return status;
}

static covey_status load_cloud(const char *path, double resolution, covey_map **map, covey_error *error)
{
    covey_cloud cloud;
    COVEY_TRY(covey_pcd_load(path, NULL, &cloud, error));
    covey_status status = covey_cloud_to_map(&cloud, resolution, MOST_MAP_BYTES, map, error);
    free(cloud.items);
    return locate(status, path, error);
}

static covey_status save_ros(const covey_map *map, const char *path, covey_error *error)
{
    if (covey_map_frame(map)->planar)
        return covey_ros_map_save(map, path, error);
    double height = covey_map_middle_height(map);
    covey_warn("%s: a ROS map is 2D, so it gets only the layer at z = %g m", path, height);
    covey_map *slice = covey_map_slice(map, height);
    covey_status status = covey_ros_map_save(slice, path, error);
    covey_map_destroy(slice);
    return status;
}

static covey_status save_tree(const covey_map *map, const char *path, covey_error *error)
{
    covey_octomap_kind kind = covey_path_has_extension(path, ".ot") ? COVEY_OCTOMAP_FULL : COVEY_OCTOMAP_BINARY;
    covey_buffer tree = {0};
    COVEY_TRY(locate(covey_octomap_format(map, kind, &tree, error), path, error));
    if (!covey_frame_aligned(covey_map_frame(map)))
        covey_warn("%s: the map is off OctoMap's grid, so its cells move to the nearest there", path);
    covey_status status = covey_file_write(path, tree.data, tree.size, error);
    covey_buffer_release(&tree);
    return status;
}

static covey_status save_cloud(const covey_map *map, const char *path, covey_error *error)
{
    covey_cloud cloud = covey_cloud_from_map(map);
    covey_buffer file = {0};
    covey_pcd_format(&cloud, NULL, &file);
    covey_status status = covey_file_write(path, file.data, file.size, error);
    covey_buffer_release(&file);
    free(cloud.items);
    return status;
}

static const format formats[] = {
    {".yaml", load_ros, save_ros}, {".yml", load_ros, save_ros},     {".bt", load_tree, save_tree},
    {".ot", load_tree, save_tree}, {".pcd", load_cloud, save_cloud},
};

static const format *find_format(const char *path, covey_error *error)
{
    for (size_t i = 0; i < COVEY_COUNT(formats); i++)
        if (covey_path_has_extension(path, formats[i].extension))
            return &formats[i];
    bool image = covey_path_has_extension(path, ".pgm") || covey_path_has_extension(path, ".png") ||
                 covey_path_has_extension(path, ".bmp");
    covey_error_set(error, "%s: %s", path,
                    image ? "an image alone has no scale; name the .yaml file of the ROS map"
                          : "a map's name must end in .yaml, .yml, .bt, .ot or .pcd");
    return NULL;
}

bool covey_map_has_extension(const char *path)
{
    return find_format(path, NULL);
}

covey_status covey_map_load(const char *path, double cloud_resolution, covey_map **map, covey_error *error)
{
    *map = NULL;
    const format *chosen = find_format(path, error);
    COVEY_TRY(chosen ? chosen->load(path, cloud_resolution, map, error) : COVEY_E_INPUT);
    if (!covey_frame_bounded(covey_map_frame(*map))) {
        covey_span extent = covey_map_census(*map).extent;
        if (!covey_span_empty(extent))
            covey_map_set_bounds(*map, extent);
    }
    return COVEY_OK;
}

covey_status covey_map_save(const covey_map *map, const char *path, covey_error *error)
{
    const format *chosen = find_format(path, error);
    return chosen ? chosen->save(map, path, error) : COVEY_E_INPUT;
}
