/* The maps of ROS's map_server: a YAML file that names an image and says how to read it. */
#pragma once

#include "formats/image.h"
#include "formats/yaml.h"
#include "map/map.h"

/* Makes a planar map, bounded by the image. What is doubtful but readable gets a warning. */
covey_status covey_ros_map_load(const char *path, covey_map **map, covey_error *error);
/* The same from the two files' contents. */
covey_status covey_ros_map_make(const covey_yaml_node *root, const covey_image *image, covey_map **map,
                                covey_error *error);

/* Writes a planar map over its bounds or, if it has none, over its known cells. */
covey_status covey_ros_map_save(const covey_map *map, const char *path, covey_error *error);

/* The image that loading `path` would read (NULL if there is none), and the one that saving to it would write.
 * The caller frees the result. */
char *covey_ros_map_image_in(const char *path);
char *covey_ros_map_image_out(const char *path);
