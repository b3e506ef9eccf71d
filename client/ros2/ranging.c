#include "ros2/ranging.h"

#include <string.h>

#define SAME_PLACE 1e-3 /* metres, and radians */

enum {
    MOST_BEAMS = 1 << 16,
    MOST_POINTS = 1 << 15, /* kept of one cloud */
    FIELD_FLOAT32 = 7,
    FIELD_FLOAT64 = 8,
};

static covey_transform turned(covey_transform mount, double roll, double pitch, double yaw)
{
    return covey_transform_compose(mount, (covey_transform){.rotation = covey_quat_from_euler(roll, pitch, yaw)});
}

static void push_point(covey_ranging *r, covey_vec3 point)
{
    COVEY_PUSH(r->numbers, (float)point.x);
    COVEY_PUSH(r->numbers, (float)point.y);
    COVEY_PUSH(r->numbers, (float)point.z);
    r->scan = (cvy_scan){sizeof r->scan, .points = r->numbers.items, .point_count = r->numbers.count / 3};
}

/* From a frame of the robot's to the declared sensor's. */
static covey_transform into_sensor(const covey_ranging *r, covey_transform mount)
{
    return covey_transform_compose(covey_transform_invert(covey_transform_private(r->sensor.mount)), mount);
}

static void clear(covey_ranging *r)
{
    r->numbers.count = 0;
    r->scan = (cvy_scan){sizeof r->scan};
}

/* ---- Lasers */

/* Covey's beams run anticlockwise about the middle of the fan, or from the first if it is a whole circle. A clockwise
 * laser is the same thing upside down. */
static cvy_sensor describe_laser(const covey_ranging *r, const ros_laser_scan *laser, covey_transform mount)
{
    double step = fabsf(laser->angle_increment), count = laser->ranges._length, round = 2 * M_PI / step;
    bool whole = fabs(round - rint(round)) < 0.05 && count >= rint(round);
    count = whole ? rint(round) : fmin(count, ceil(round));
    double heading = laser->angle_min + (whole ? 0 : laser->angle_increment * (count - 1) / 2);
    return (cvy_sensor){sizeof(cvy_sensor),
                        CVY_LIDAR,
                        .columns = (int)count,
                        .rows = 1,
                        .width = whole ? 2 * M_PI : step * (count - 1),
                        .range = fmin(laser->range_max, r->most_range),
                        .mount =
                            covey_transform_public(turned(mount, laser->angle_increment < 0 ? M_PI : 0, 0, heading))};
}

static bool fits(const covey_ranging *r, const cvy_sensor *sensor)
{
    covey_transform offset = into_sensor(r, covey_transform_private(sensor->mount));
    return sensor->columns == r->sensor.columns && fabs(sensor->width - r->sensor.width) < SAME_PLACE &&
           covey_vec3_length(offset.position) < SAME_PLACE && fabs(offset.rotation.w) > cos(SAME_PLACE / 2);
}

/* REP 117: +Inf hit nothing, and what is outside the limits says nothing. Many drivers write range_max for +Inf. */
static float interpret(const ros_laser_scan *laser, float range)
{
    if (range == INFINITY || range == laser->range_max)
        return INFINITY;
    return range > 0 && range >= laser->range_min && range < laser->range_max ? range : NAN;
}

static void read_beams_as_points(covey_ranging *r, const ros_laser_scan *laser, covey_transform mount)
{
    covey_transform offset = into_sensor(r, mount);
    for (uint32_t i = 0; i < laser->ranges._length; i++) {
        double range = interpret(laser, laser->ranges._buffer[i]);
        double angle = laser->angle_min + (double)laser->angle_increment * i;
        range = isinf(range) ? 2 * r->sensor.range : range;
        if (!isnan(range))
            push_point(r, covey_transform_apply(offset, (covey_vec3){range * cos(angle), range * sin(angle), 0}));
    }
}

covey_status covey_ranging_laser(covey_ranging *r, const ros_laser_scan *laser, covey_transform mount,
                                 covey_error *error)
{
    if (laser->ranges._length < 1 || laser->ranges._length > MOST_BEAMS)
        return covey_reject(error, "a LaserScan of %u ranges; it needs from 1 to %d", laser->ranges._length,
                            MOST_BEAMS);
    if (!isfinite(laser->angle_min) || !isnormal(laser->angle_increment) || fabsf(laser->angle_increment) > M_PI ||
        !(laser->range_max > laser->range_min && laser->range_max > 0))
        return covey_reject(error, "a LaserScan with angle_min %g, angle_increment %g and ranges from %g to %g m",
                            laser->angle_min, laser->angle_increment, laser->range_min, laser->range_max);
    cvy_sensor sensor = describe_laser(r, laser, mount);
    r->sensor = r->declared ? r->sensor : sensor;
    r->declared = true;
    clear(r);
    if (!fits(r, &sensor)) {
        read_beams_as_points(r, laser, mount);
        return COVEY_OK;
    }
    for (int i = 0; i < sensor.columns; i++)
        COVEY_PUSH(r->numbers, interpret(laser, laser->ranges._buffer[i]));
    r->scan = (cvy_scan){sizeof r->scan, r->numbers.items, r->numbers.count};
    return COVEY_OK;
}

/* ---- Clouds */

static size_t size_of(const ros_field *field)
{
    return field->datatype == FIELD_FLOAT32 ? sizeof(float) : field->datatype == FIELD_FLOAT64 ? sizeof(double) : 0;
}

static covey_status find_field(const ros_point_cloud *cloud, const char *name, const ros_field **found,
                               covey_error *error)
{
    for (uint32_t i = 0; i < cloud->fields._length; i++) {
        const ros_field *field = *found = &cloud->fields._buffer[i];
        if (!strcmp(field->name, name) && size_of(field) &&
            (uint64_t)field->offset + size_of(field) <= cloud->point_step)
            return COVEY_OK;
    }
    return covey_reject(error, "a PointCloud2 with no FLOAT32 or FLOAT64 field \"%s\" within its point_step", name);
}

static double read_number(const ros_point_cloud *cloud, const uint8_t *point, const ros_field *field)
{
    union {
        uint8_t bytes[sizeof(double)];
        float narrow;
        double wide;
    } number = {0};
    size_t size = size_of(field);
    bool swap = cloud->is_bigendian != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
    for (size_t i = 0; i < size; i++)
        number.bytes[i] = point[field->offset + (swap ? size - 1 - i : i)];
    return size == sizeof(float) ? number.narrow : number.wide;
}

static covey_status declare_cloud(covey_ranging *r, const char *frame, covey_transform mount, covey_error *error)
{
    cvy_error cause;
    r->sensor.size = sizeof r->sensor;
    if (cvy_sensor_preset(r->preset, &r->sensor, &cause) != CVY_OK)
        return covey_reject(error, "%s", cause.message);
    /* REP 103: an optical frame has z forward and x to the right. */
    r->sensor.mount = covey_transform_public(strstr(frame, "optical") ? turned(mount, 0, -M_PI / 2, M_PI / 2) : mount);
    r->sensor.range = fmin(r->sensor.range, r->most_range);
    r->declared = true;
    return COVEY_OK;
}

covey_status covey_ranging_cloud(covey_ranging *r, const ros_point_cloud *cloud, covey_transform mount,
                                 covey_error *error)
{
    const ros_field *x, *y, *z;
    COVEY_TRY(find_field(cloud, "x", &x, error));
    COVEY_TRY(find_field(cloud, "y", &y, error));
    COVEY_TRY(find_field(cloud, "z", &z, error));
    uint64_t row_bytes = (uint64_t)cloud->width * cloud->point_step, count = (uint64_t)cloud->width * cloud->height;
    uint64_t row_step = COVEY_MAX(cloud->row_step, row_bytes); /* some drivers leave it 0 */
    if (count && (row_bytes > cloud->data._length || (cloud->height - 1) * row_step > cloud->data._length - row_bytes))
        return covey_reject(error, "a PointCloud2 of %u x %u points of %u bytes, but with %u bytes of data",
                            cloud->width, cloud->height, cloud->point_step, cloud->data._length);
    if (!r->declared)
        COVEY_TRY(declare_cloud(r, cloud->head.frame_id, mount, error));
    clear(r);
    covey_transform offset = into_sensor(r, mount);
    /* An odd stride, or a lidar that interleaves 2^n rings would lose whole rings. */
    for (uint64_t i = 0, stride = (count + MOST_POINTS - 1) / MOST_POINTS | 1; i < count; i += stride) {
        const uint8_t *at = cloud->data._buffer + i / cloud->width * row_step + i % cloud->width * cloud->point_step;
        covey_vec3 point = {read_number(cloud, at, x), read_number(cloud, at, y), read_number(cloud, at, z)};
        if (isnormal((float)covey_vec3_length(point)))
            push_point(r, covey_transform_apply(offset, point));
    }
    return COVEY_OK;
}
