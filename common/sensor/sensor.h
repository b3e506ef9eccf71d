/* Cameras and lidars as bundles of rays, and the rig of them that one robot carries. */
#pragma once

#include <stdint.h>

#include "base/error.h"
#include "base/geometry.h"

enum {
    COVEY_MOST_RAYS = 1 << 17,
    COVEY_MOST_SENSORS = 4,
    COVEY_PACKET = 32, /* rays traced together */
};
#define COVEY_LONGEST_RANGE 200.0

typedef enum {
    COVEY_CAMERA, /* a pinhole, through pixel centres: rows from the top, columns from the left */
    COVEY_LIDAR,  /* even angles, both ends included: rings from the bottom, beams anticlockwise */
} covey_pattern;

typedef enum {
    COVEY_RANGE,
    COVEY_THERMAL,
} covey_modality;

/* Ray `row * columns + column`. The field of view is centred on the sensor's x axis, except that a lidar whose width
 * is a full circle puts beam i at 2 pi i / columns. */
typedef struct {
    covey_pattern pattern;
    covey_modality modality;
    int columns, rows;
    double width, height;    /* radians */
    double min_range, range; /* metres along the ray */
    covey_transform mount;   /* in the robot's frame */
} covey_sensor_spec;

/* Read-only once made. */
typedef struct {
    covey_sensor_spec spec;
    size_t count;
    float *x, *y, *z; /* unit directions in the sensor's frame, padded with zeros to whole packets */
} covey_sensor;

typedef struct {
    size_t count;
    covey_sensor sensors[COVEY_MOST_SENSORS];
    uint64_t id; /* equal for rigs of equal sensors */
} covey_rig;

/* Ends in NULL. */
extern const char *const covey_sensor_names[];

covey_status covey_sensor_preset(const char *name, covey_sensor_spec *spec, covey_error *error);
covey_status covey_sensor_check(const covey_sensor_spec *spec, covey_error *error);

/* Where the sensor is when the robot is at `pose`. */
covey_transform covey_sensor_place(const covey_sensor *sensor, covey_transform pose);

/* The specs must have passed covey_sensor_check. */
void covey_rig_init(covey_rig *rig, const covey_sensor_spec *specs, size_t count);
void covey_rig_release(covey_rig *rig);
uint64_t covey_rig_id(const covey_sensor_spec *specs, size_t count);

/* The farthest from the robot that any ray ends. */
double covey_rig_range(const covey_rig *rig);
bool covey_rig_reads(const covey_rig *rig, covey_modality modality);
/* Whether turning on the spot shows the robot nothing new. */
bool covey_rig_sees_all_round(const covey_rig *rig);

/* The specs of presets named in a list such as "tof,thermal"; if it is empty, lidar2d in 2D and depth in 3D. */
covey_status covey_sensor_presets(const char *names, bool planar, covey_sensor_spec specs[COVEY_MOST_SENSORS],
                                  size_t *count, covey_error *error);
