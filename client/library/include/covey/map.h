/* Sparse occupancy grids, in 2D or 3D. Any number of threads may read a map while none writes to it. */
#ifndef CVY_MAP_H
#define CVY_MAP_H

#include <covey/types.h>

typedef struct cvy_map cvy_map;

typedef struct {
    size_t size;
    double resolution;       /* the side of a cell */
    bool planar;             /* one layer; z is ignored */
    uint64_t free, occupied; /* cells */
    /* The least box of cells that holds all the known ones: its lower corner with the yaw of its rows, and its size. */
    cvy_pose corner;
    size_t columns, rows, layers;
} cvy_map_info;

/* Makes a map that is all unknown, and has no bounds. */
CVY_API cvy_status cvy_map_create(double resolution, bool planar, cvy_map **map, cvy_error *error);

/* Reads a ROS map (.yaml), an OctoMap tree (.bt, .ot), or a point cloud (.pcd) into cells of 0.1 m.
 * On success `error` holds a warning about the file, or "". */
CVY_API cvy_status cvy_map_load(const char *path, cvy_map **map, cvy_error *error);

/* Writes the format that the extension names, atomically. */
CVY_API cvy_status cvy_map_save(const cvy_map *map, const char *path, cvy_error *error);

/* NULL is harmless. */
CVY_API void cvy_map_destroy(cvy_map *map);

CVY_API cvy_status cvy_map_describe(const cvy_map *map, cvy_map_info *info, cvy_error *error);

/* The chance that the cell at a point is occupied, or NaN if it is unknown. */
CVY_API double cvy_map_occupancy(const cvy_map *map, double x, double y, double z);

/* Draws a scan that was taken with the robot at `pose`, trusting it wholly. */
CVY_API cvy_status cvy_map_integrate(cvy_map *map, const cvy_sensor *sensor, cvy_transform pose, const cvy_scan *scan,
                                     cvy_error *error);

/* Writes what each of the sensor's rays would read with the robot at `pose`, if the map were the world. */
CVY_API cvy_status cvy_map_simulate(const cvy_map *map, const cvy_sensor *sensor, cvy_transform pose, float *ranges,
                                    cvy_error *error);

#endif
