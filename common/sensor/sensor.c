#include "sensor/sensor.h"

#include <string.h>

#include "base/random.h"
#include "base/text.h"

#define DEGREES (M_PI / 180)
#define FARTHEST_MOUNT 10.0

const char *const covey_sensor_names[] = {"depth", "lidar2d", "lidar3d", "tof", "thermal", NULL};

static const covey_sensor_spec presets[] = {
    {COVEY_CAMERA, COVEY_RANGE, 12, 19, 34.6 * DEGREES, 43.6 * DEGREES, 0, 2.4},
    {COVEY_LIDAR, COVEY_RANGE, 180, 1, 360 * DEGREES, 0, 0, 5},
    {COVEY_LIDAR, COVEY_RANGE, 180, 16, 360 * DEGREES, 30 * DEGREES, 0, 10},
    /* Tabib et al., Table II. Its rotations only turn an optical frame into ours, so both cameras look ahead. */
    {COVEY_CAMERA, COVEY_RANGE, 80, 64, 69 * DEGREES, 53 * DEGREES, 0.04, 5, .mount.position = {0.14, 0.1, 0.04}},
    {COVEY_CAMERA, COVEY_THERMAL, 40, 30, 43.6 * DEGREES, 34.6 * DEGREES, 0.04, 2.5,
     .mount.position = {0.14, -0.1, 0.04}},
};

covey_status covey_sensor_preset(const char *name, covey_sensor_spec *spec, covey_error *error)
{
    int choice = covey_text_choose("sensor", name, covey_sensor_names, error);
    if (choice < 0)
        return COVEY_E_INPUT;
    *spec = presets[choice];
    spec->mount.rotation = COVEY_IDENTITY.rotation;
    return COVEY_OK;
}

covey_status covey_sensor_check(const covey_sensor_spec *spec, covey_error *error)
{
    if (spec->columns < 1 || spec->rows < 1 || (int64_t)spec->columns * spec->rows > COVEY_MOST_RAYS)
        return covey_reject(error, "a sensor of %d x %d rays; it needs from 1 to %d", spec->columns, spec->rows,
                            COVEY_MOST_RAYS);
    double widest = spec->pattern == COVEY_CAMERA ? 179 : 360.001, tallest = spec->pattern == COVEY_CAMERA ? 179 : 180;
    if (!(spec->width >= 0 && spec->width <= widest * DEGREES && spec->height >= 0 &&
          spec->height <= tallest * DEGREES))
        return covey_reject(error, "a field of view of %g x %g degrees; the most is %.0f x %.0f", spec->width / DEGREES,
                            spec->height / DEGREES, widest, tallest);
    if (!(spec->min_range >= 0 && spec->range > spec->min_range && spec->range <= COVEY_LONGEST_RANGE))
        return covey_reject(error, "a sensor range from %g to %g m; it must rise, and lie within 0 to %g m",
                            spec->min_range, spec->range, COVEY_LONGEST_RANGE);
    covey_quat q = spec->mount.rotation;
    if (!(covey_vec3_length(spec->mount.position) <= FARTHEST_MOUNT) ||
        !(fabs(q.x * q.x + q.y * q.y + q.z * q.z + q.w * q.w - 1) < 1e-3))
        return covey_reject(error, "a sensor's mounting must be within %g m of the robot, with a unit quaternion",
                            FARTHEST_MOUNT);
    return COVEY_OK;
}

covey_transform covey_sensor_place(const covey_sensor *sensor, covey_transform pose)
{
    return covey_transform_compose(pose, sensor->spec.mount);
}

static bool full_circle(const covey_sensor_spec *spec)
{
    return spec->pattern == COVEY_LIDAR && spec->width > 2 * M_PI - 1e-6;
}

static double spread(int i, int count, double field)
{
    return count > 1 ? field * ((double)i / (count - 1) - 0.5) : 0;
}

static covey_vec3 direction(const covey_sensor_spec *spec, int row, int column)
{
    if (spec->pattern == COVEY_CAMERA) {
        covey_vec3 pixel = {1, tan(spec->width / 2) * (1 - (2.0 * column + 1) / spec->columns),
                            tan(spec->height / 2) * (1 - (2.0 * row + 1) / spec->rows)};
        return covey_vec3_scale(pixel, 1 / covey_vec3_length(pixel));
    }
    double azimuth = full_circle(spec) ? 2 * M_PI * column / spec->columns : spread(column, spec->columns, spec->width);
    double elevation = spread(row, spec->rows, spec->height);
    return (covey_vec3){cos(elevation) * cos(azimuth), cos(elevation) * sin(azimuth), sin(elevation)};
}

static void init_sensor(covey_sensor *sensor, const covey_sensor_spec *spec)
{
    size_t count = (size_t)spec->columns * (size_t)spec->rows;
    size_t padded = (count + COVEY_PACKET - 1) / COVEY_PACKET * COVEY_PACKET;
    float *room = covey_alloc(3 * padded, sizeof *room);
    *sensor = (covey_sensor){*spec, count, room, room + padded, room + 2 * padded};
    for (int i = 0; i < (int)count; i++) {
        covey_vec3 ray = direction(spec, i / spec->columns, i % spec->columns);
        sensor->x[i] = (float)ray.x;
        sensor->y[i] = (float)ray.y;
        sensor->z[i] = (float)ray.z;
    }
}

uint64_t covey_rig_id(const covey_sensor_spec *specs, size_t count)
{
    uint64_t id = 0, words[sizeof *specs / sizeof(uint64_t)];
    _Static_assert(sizeof words == 4 * sizeof(int) + 11 * sizeof(double), "a spec has no padding to hash");
    for (size_t i = 0; i < count; i++) {
        memcpy(words, &specs[i], sizeof words);
        for (size_t j = 0; j < COVEY_COUNT(words); j++)
            id = covey_hash(id, words[j] << 1 ? words[j] : 0); /* protobuf does not keep the sign of zero */
    }
    return id;
}

void covey_rig_init(covey_rig *rig, const covey_sensor_spec *specs, size_t count)
{
    *rig = (covey_rig){.count = count, .id = covey_rig_id(specs, count)};
    for (size_t i = 0; i < count; i++)
        init_sensor(&rig->sensors[i], &specs[i]);
}

void covey_rig_release(covey_rig *rig)
{
    for (size_t i = 0; i < rig->count; i++)
        free(rig->sensors[i].x);
    *rig = (covey_rig){0};
}

double covey_rig_range(const covey_rig *rig)
{
    double range = 0;
    for (size_t i = 0; i < rig->count; i++)
        range = fmax(range, rig->sensors[i].spec.range + covey_vec3_length(rig->sensors[i].spec.mount.position));
    return range;
}

bool covey_rig_reads(const covey_rig *rig, covey_modality modality)
{
    for (size_t i = 0; i < rig->count; i++)
        if (rig->sensors[i].spec.modality == modality)
            return true;
    return false;
}

bool covey_rig_sees_all_round(const covey_rig *rig)
{
    for (size_t i = 0; i < rig->count; i++) {
        const covey_sensor_spec *spec = &rig->sensors[i].spec;
        if (!full_circle(spec) || fabs(covey_quat_rotate(spec->mount.rotation, (covey_vec3){0, 0, 1}).z) < 0.99)
            return false;
    }
    return true;
}

covey_status covey_sensor_presets(const char *names, bool planar, covey_sensor_spec specs[COVEY_MOST_SENSORS],
                                  size_t *count, covey_error *error)
{
    char *list = covey_strdup(names[strspn(names, ", ")] ? names : planar ? "lidar2d" : "depth"), *cursor = list;
    covey_status status = COVEY_OK;
    *count = 0;
    for (char *name; status == COVEY_OK && (name = covey_text_word(&cursor, ", "));)
        status = *count < COVEY_MOST_SENSORS
                     ? covey_sensor_preset(name, &specs[(*count)++], error)
                     : covey_reject(error, "a robot carries at most %d sensors", COVEY_MOST_SENSORS);
    free(list);
    return status;
}
