/* What the library's parts share.
 *
 * Units are metres, radians and seconds. Frames follow ROS: x forward, y left, z up.
 *
 * A struct that begins with `size` may gain members in a later release. Zero it and set `size` to its sizeof, also in
 * each element of an array; a member left at zero takes its default. Arguments are borrowed for the call alone.
 * The library never prints and never handles a signal. If memory runs out, it ends the process. */
#ifndef CVY_TYPES_H
#define CVY_TYPES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define CVY_API extern "C" __attribute__((visibility("default")))
#else
#define CVY_API __attribute__((visibility("default")))
#endif

typedef enum {
    CVY_OK = 0,
    CVY_E_FAILED = 1, /* the input was good, but the system or the coordinator let us down */
    CVY_E_INPUT = 2   /* malformed, out of range or past a limit */
} cvy_status;

/* Why a call failed, for a person to read. Every `error` argument may be NULL. */
typedef struct {
    char message[1024];
} cvy_error;

/* An upright pose: what robots plan with. */
typedef struct {
    double x, y, z, yaw;
} cvy_pose;

/* As an action: a pose for each step, with one view at each, not counting the pose that the robot starts from. */
typedef struct {
    const cvy_pose *poses;
    size_t count;
} cvy_path;

/* A full pose, which takes points from a body's frame to its parent's. A quaternion of all zeros is no rotation. */
typedef struct {
    double x, y, z, qx, qy, qz, qw;
} cvy_transform;

typedef enum {
    CVY_LIDAR = 0, /* even angles, both ends included: rings from the bottom, beams anticlockwise */
    CVY_CAMERA = 1 /* a pinhole, through pixel centres: rows from the top, columns from the left */
} cvy_pattern;

/* A range sensor, whose rays are numbered `row * columns + column`. The field of view is centred on its x axis, except
 * that a lidar whose width is 2 pi has beam i at 2 pi i / columns. */
typedef struct {
    size_t size;
    cvy_pattern pattern;
    int columns, rows;       /* at most 131072 rays */
    double width, height;    /* of the field of view */
    double min_range, range; /* along a ray; at most 200 m */
    cvy_transform mount;     /* in the robot's frame */
} cvy_sensor;

/* What one sensor read at one moment: ranges, points or both, and at most 131072 in all. */
typedef struct {
    size_t size;
    /* One for each ray. +Inf, or anything past the range, hit nothing. NaN, -Inf, 0 and too near say nothing. */
    const float *ranges;
    size_t range_count;
    /* Returns that follow no pattern: x, y and z of each, in the sensor's frame. */
    const float *points;
    size_t point_count;
} cvy_scan;

/* The release of the library that is loaded, such as "0.1.0". */
CVY_API const char *cvy_version(void);

CVY_API cvy_transform cvy_transform_from_pose(cvy_pose pose);

/* Fills in one of the sensors that the covey command knows, such as "lidar2d", "lidar3d" or "depth". */
CVY_API cvy_status cvy_sensor_preset(const char *name, cvy_sensor *sensor, cvy_error *error);

#endif
