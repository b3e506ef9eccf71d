#include "library/border.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum {
    LARGEST_STRUCT = 4096
};

static covey_status read_size(const void *theirs, size_t least, const char *type, size_t *size, covey_error *error)
{
    if (!theirs)
        return covey_reject(error, "expected a %s, not NULL", type);
    *size = *(const size_t *)theirs;
    if (*size < least || *size > LARGEST_STRUCT)
        return covey_reject(error, "%s.size is %zu; set it to sizeof(%s)", type, *size, type);
    return COVEY_OK;
}

covey_status covey_border_read(const void *array, size_t index, size_t least, void *out, size_t size, const char *type,
                               covey_error *error)
{
    size_t stride;
    memset(out, 0, size);
    COVEY_TRY(read_size(array, least, type, &stride, error));
    const char *theirs = (const char *)array + index * stride;
    if (memcmp(theirs, &stride, sizeof stride) != 0)
        return covey_reject(error, "%s[%zu].size differs from the first's; set each to sizeof(%s)", type, index, type);
    for (size_t i = size; i < stride; i++)
        if (theirs[i])
            return covey_reject(error, "this %s sets a member that libcovey " COVEY_VERSION " lacks; upgrade it", type);
    memcpy(out, theirs, COVEY_MIN(size, stride));
    return COVEY_OK;
}

covey_status covey_border_write(void *theirs, size_t least, const void *ours, size_t size, const char *type,
                                covey_error *error)
{
    size_t room;
    COVEY_TRY(read_size(theirs, least, type, &room, error));
    memset(theirs, 0, room);
    memcpy(theirs, ours, COVEY_MIN(size, room));
    *(size_t *)theirs = room;
    return COVEY_OK;
}

cvy_status covey_border_status(covey_status status, const covey_error *cause, cvy_error *error)
{
    if (error && status != COVEY_OK)
        snprintf(error->message, sizeof error->message, "%s", cause->message);
    return status == COVEY_OK ? CVY_OK : status == COVEY_E_INPUT ? CVY_E_INPUT : CVY_E_FAILED;
}

static bool within_reach(double x, double y, double z)
{
    return fabs(x) <= COVEY_FARTHEST && fabs(y) <= COVEY_FARTHEST && fabs(z) <= COVEY_FARTHEST;
}

covey_status covey_border_transform(cvy_transform t, covey_transform *ours, covey_error *error)
{
    double norm = sqrt(t.qx * t.qx + t.qy * t.qy + t.qz * t.qz + t.qw * t.qw);
    if (!within_reach(t.x, t.y, t.z))
        return covey_reject(error, "the position (%g, %g, %g) is not within %g m", t.x, t.y, t.z, COVEY_FARTHEST);
    if (!(norm == 0 || fabs(norm - 1) < 0.01))
        return covey_reject(error, "the quaternion (%g, %g, %g, %g) is not of unit length", t.qx, t.qy, t.qz, t.qw);
    ours->position = (covey_vec3){t.x, t.y, t.z};
    ours->rotation = norm ? (covey_quat){t.qx / norm, t.qy / norm, t.qz / norm, t.qw / norm} : (covey_quat){.w = 1};
    return COVEY_OK;
}

cvy_transform covey_border_export(covey_transform t)
{
    covey_quat q = t.rotation;
    return (cvy_transform){t.position.x, t.position.y, t.position.z, q.x, q.y, q.z, q.w};
}

static covey_status read_sensor(const cvy_sensor *array, size_t index, covey_sensor_spec *ours, covey_error *error)
{
    cvy_sensor s;
    COVEY_TRY(COVEY_BORDER_READ(cvy_sensor, mount, array, index, &s, error));
    if (s.pattern != CVY_LIDAR && s.pattern != CVY_CAMERA)
        return covey_reject(error, "its pattern must be CVY_LIDAR or CVY_CAMERA");
    *ours = (covey_sensor_spec){.pattern = s.pattern == CVY_LIDAR ? COVEY_LIDAR : COVEY_CAMERA,
                                .modality = COVEY_RANGE,
                                .columns = s.columns,
                                .rows = s.rows ? s.rows : 1,
                                .width = s.width,
                                .height = s.height,
                                .min_range = s.min_range,
                                .range = s.range};
    COVEY_TRY(covey_border_transform(s.mount, &ours->mount, error));
    return covey_sensor_check(ours, error);
}

covey_status covey_border_sensors(const cvy_sensor *theirs, size_t count, covey_sensor_spec ours[COVEY_MOST_SENSORS],
                                  covey_error *error)
{
    if (count < 1 || count > COVEY_MOST_SENSORS)
        return covey_reject(error, "sensor_count is %zu; it must be from 1 to %d", count, COVEY_MOST_SENSORS);
    for (size_t i = 0; i < count; i++)
        if (read_sensor(theirs, i, &ours[i], error) != COVEY_OK) {
            covey_error_locate(error, "sensor %zu", i);
            return COVEY_E_INPUT;
        }
    return COVEY_OK;
}

covey_status covey_border_scan(const cvy_scan *array, size_t index, const covey_sensor_spec *sensor, covey_scan *ours,
                               covey_error *error)
{
    cvy_scan s;
    COVEY_TRY(COVEY_BORDER_READ(cvy_scan, point_count, array, index, &s, error));
    size_t rays = (size_t)sensor->columns * (size_t)sensor->rows;
    if ((s.range_count && !s.ranges) || (s.point_count && !s.points))
        return covey_reject(error, "scan %zu has a count, but NULL for its readings", index);
    if (s.range_count && s.range_count != rays)
        return covey_reject(error, "scan %zu has %zu ranges, but its sensor has %zu rays", index, s.range_count, rays);
    if (s.point_count > COVEY_MOST_RAYS - s.range_count)
        return covey_reject(error, "scan %zu has more than %d readings; thin it", index, COVEY_MOST_RAYS);
    *ours = (covey_scan){s.ranges, s.range_count, s.points, s.point_count};
    return COVEY_OK;
}

static covey_status read_action(cvy_path path, size_t index, covey_arena *arena, covey_action *ours, covey_error *error)
{
    if (path.count > COVEY_MOST_POSES || (path.count && !path.poses))
        return covey_reject(error, "action %zu needs an array of at most %d poses", index, COVEY_MOST_POSES);
    covey_pose *poses = covey_arena_alloc(arena, path.count, sizeof *poses);
    for (size_t i = 0; i < path.count; i++) {
        cvy_pose p = path.poses[i];
        if (!within_reach(p.x, p.y, p.z) || !isfinite(p.yaw))
            return covey_reject(error, "pose %zu of action %zu is not finite, or not within %g m", i, index,
                                COVEY_FARTHEST);
        poses[i] = (covey_pose){p.x, p.y, p.z, p.yaw};
    }
    *ours = (covey_action){poses, path.count};
    return COVEY_OK;
}

covey_status covey_border_actions(const cvy_path *theirs, size_t count, covey_arena *arena, covey_action_list *ours,
                                  covey_error *error)
{
    if (count && !theirs)
        return covey_reject(error, "expected %zu actions, not NULL", count);
    covey_action *actions = covey_arena_alloc(arena, count, sizeof *actions);
    for (size_t i = 0; i < count; i++)
        COVEY_TRY(read_action(theirs[i], i, arena, &actions[i], error));
    *ours = (covey_action_list){actions, count};
    return COVEY_OK;
}

/* covey_log takes no context, so the sink has to be found through the thread. */
static _Thread_local covey_log_sink thread_sink;

void covey_border_divert_log(covey_log_sink sink)
{
    thread_sink = sink;
}

/* The linker's --wrap sends every call of covey_log here. */
void covey_border_log(const char *format, ...) __asm__("__wrap_covey_log") COVEY_PRINTF(1, 2);

void covey_border_log(const char *format, ...)
{
    char line[sizeof(cvy_error)];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    if (thread_sink.write)
        thread_sink.write(thread_sink.context, line);
}
