#include <stdio.h>

#include "formats/map_file.h"
#include "library/border.h"
#include "map/occupancy.h"

cvy_map *covey_border_map(covey_map *cells)
{
    return cells ? covey_copy(&(cvy_map){cells}, 1, sizeof(cvy_map)) : NULL;
}

cvy_status cvy_map_create(double resolution, bool planar, cvy_map **map, cvy_error *error)
{
    covey_error cause;
    covey_frame frame = covey_frame_make(resolution, planar);
    covey_status status = covey_frame_check(&frame, &cause);
    *map = covey_border_map(status == COVEY_OK ? covey_map_create(&frame) : NULL);
    return covey_border_status(status, &cause, error);
}

static void keep_warning(void *context, const char *line)
{
    cvy_error *error = context;
    if (error)
        snprintf(error->message, sizeof error->message, "%s", line);
}

cvy_status cvy_map_load(const char *path, cvy_map **map, cvy_error *error)
{
    covey_error cause;
    covey_map *cells;
    keep_warning(error, "");
    covey_border_divert_log((covey_log_sink){error, keep_warning});
    covey_status status = covey_map_load(path ? path : "", COVEY_CLOUD_RESOLUTION, &cells, &cause);
    covey_border_divert_log((covey_log_sink){0});
    *map = covey_border_map(cells);
    return covey_border_status(status, &cause, error);
}

cvy_status cvy_map_save(const cvy_map *map, const char *path, cvy_error *error)
{
    covey_error cause;
    return covey_border_status(covey_map_save(map->cells, path ? path : "", &cause), &cause, error);
}

void cvy_map_destroy(cvy_map *map)
{
    if (!map)
        return;
    covey_map_destroy(map->cells);
    if (map->integrator)
        covey_integrator_destroy(map->integrator);
    free(map);
}

cvy_status cvy_map_describe(const cvy_map *map, cvy_map_info *info, cvy_error *error)
{
    const covey_frame *frame = covey_map_frame(map->cells);
    covey_census census = covey_map_census(map->cells);
    covey_span box = covey_span_empty(census.extent) ? COVEY_EMPTY_SPAN : census.extent;
    covey_vec3 corner = covey_frame_to_world(frame, (covey_vec3){box.min.x, box.min.y, box.min.z});
    cvy_map_info found = {.resolution = frame->resolution,
                          .planar = frame->planar,
                          .free = census.free,
                          .occupied = census.occupied,
                          .corner = {corner.x, corner.y, corner.z, frame->yaw},
                          .columns = box.max.x - box.min.x + 1,
                          .rows = box.max.y - box.min.y + 1,
                          .layers = box.max.z - box.min.z + 1};
    covey_error cause;
    return covey_border_status(COVEY_BORDER_WRITE(cvy_map_info, layers, info, &found, &cause), &cause, error);
}

double cvy_map_occupancy(const cvy_map *map, double x, double y, double z)
{
    covey_cell cell = covey_frame_cell(covey_map_frame(map->cells), (covey_vec3){x, y, z});
    return covey_cell_occupancy(covey_map_get(map->cells, cell), NAN);
}

/* Makes a rig of the one sensor, which the caller releases even on failure, and finds where that sensor is. */
static covey_status place_sensor(const cvy_sensor *sensor, cvy_transform pose, covey_rig *rig, covey_transform *place,
                                 covey_error *error)
{
    covey_sensor_spec specs[COVEY_MOST_SENSORS];
    covey_transform robot;
    *rig = (covey_rig){0};
    COVEY_TRY(covey_border_sensors(sensor, 1, specs, error));
    COVEY_TRY(covey_border_transform(pose, &robot, error));
    covey_rig_init(rig, specs, 1);
    *place = covey_sensor_place(rig->sensors, robot);
    return COVEY_OK;
}

static covey_status draw(cvy_map *map, const covey_sensor *sensor, covey_transform place, const cvy_scan *theirs,
                         covey_error *error)
{
    covey_scan scan;
    COVEY_TRY(covey_border_scan(theirs, 0, &sensor->spec, &scan, error));
    if (!map->integrator)
        map->integrator = covey_integrator_create(COVEY_EXACT_SENSOR);
    covey_map_begin(map->cells, covey_map_version(map->cells) + 1);
    covey_integrate(map->integrator, map->cells, sensor, place, &scan, NULL, 0);
    return covey_map_full(map->cells) ? covey_fail(error, "the map has reached its limit of memory") : COVEY_OK;
}

cvy_status cvy_map_integrate(cvy_map *map, const cvy_sensor *sensor, cvy_transform pose, const cvy_scan *scan,
                             cvy_error *error)
{
    covey_error cause;
    covey_rig rig;
    covey_transform place;
    covey_status status = place_sensor(sensor, pose, &rig, &place, &cause);
    if (status == COVEY_OK)
        status = draw(map, rig.sensors, place, scan, &cause);
    covey_rig_release(&rig);
    return covey_border_status(status, &cause, error);
}

cvy_status cvy_map_simulate(const cvy_map *map, const cvy_sensor *sensor, cvy_transform pose, float *ranges,
                            cvy_error *error)
{
    covey_error cause;
    covey_rig rig;
    covey_transform place;
    covey_status status = place_sensor(sensor, pose, &rig, &place, &cause);
    if (status == COVEY_OK)
        covey_scan_simulate(map->cells, rig.sensors, place, ranges);
    covey_rig_release(&rig);
    return covey_border_status(status, &cause, error);
}
