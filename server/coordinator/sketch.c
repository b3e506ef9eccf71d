#include "coordinator/sketch.h"

#include <string.h>

bool covey_sketch_draw(const covey_sketch *sketch, covey_integrator *integrator, covey_map *map)
{
    covey_integrate_sphere(map, sketch->pose.position, sketch->free_radius);
    uint64_t before = covey_map_known(map);
    for (size_t i = 0; i < sketch->reading_count; i++) {
        const covey_sensor *sensor = &sketch->rig->sensors[sketch->readings[i].sensor];
        covey_integrate(integrator, map, sensor, covey_sensor_place(sensor, sketch->pose), &sketch->readings[i].scan,
                        sketch->teammates, sketch->teammate_count);
    }
    return covey_map_known(map) > before;
}

bool covey_sketch_expose(const covey_sketch *sketch, covey_heat *heat, const covey_index *blocks)
{
    covey_observation observation = {.readings = {sketch->readings, sketch->reading_count}};
    covey_exposure exposure = {&observation,   sketch->rig,       sketch->pose,
                               sketch->finder, sketch->teammates, sketch->teammate_count};
    return covey_heat_draw(heat, &exposure, blocks);
}

static void widen(covey_box *box, covey_vec3 p, double margin)
{
    box->min =
        (covey_vec3){fmin(box->min.x, p.x - margin), fmin(box->min.y, p.y - margin), fmin(box->min.z, p.z - margin)};
    box->max =
        (covey_vec3){fmax(box->max.x, p.x + margin), fmax(box->max.y, p.y + margin), fmax(box->max.z, p.z + margin)};
}

static void widen_by_reading(covey_box *box, const covey_sensor *sensor, covey_transform place,
                             const covey_reading *reading, double margin)
{
    const covey_scan *scan = &reading->scan;
    double range = sensor->spec.range;
    widen(box, place.position, margin);
    for (size_t i = 0; i < scan->range_count + reading->temperatures.count; i++) {
        covey_vec3 ray = {sensor->x[i], sensor->y[i], sensor->z[i]};
        double length = scan->range_count ? scan->ranges[i] : range;
        if (length > 0)
            widen(box, covey_transform_apply(place, covey_vec3_scale(ray, fmin(length, range))), margin);
    }
    for (size_t i = 0; i < 3 * scan->point_count; i += 3) {
        covey_vec3 point = {scan->points[i], scan->points[i + 1], scan->points[i + 2]};
        double distance = covey_vec3_length(point);
        if (isnormal(distance))
            widen(box, covey_transform_apply(place, covey_vec3_scale(point, fmin(1, range / distance))), margin);
    }
}

covey_span covey_sketch_blocks(const covey_sketch *sketch, const covey_frame *frame)
{
    covey_box box = {sketch->pose.position, sketch->pose.position};
    widen(&box, sketch->pose.position, sketch->free_radius + frame->resolution);
    for (size_t i = 0; i < sketch->reading_count; i++) {
        const covey_sensor *sensor = &sketch->rig->sensors[sketch->readings[i].sensor];
        widen_by_reading(&box, sensor, covey_sensor_place(sensor, sketch->pose), &sketch->readings[i],
                         frame->resolution);
    }
    covey_span cells = covey_frame_span(frame, box);
    return covey_span_empty(cells) ? cells : covey_span_parents(cells, 2 * covey_frame_shift(frame));
}

double covey_sketch_work(const covey_sketch *sketch, const covey_frame *frame)
{
    double metres = 0;
    for (size_t i = 0; i < sketch->reading_count; i++) {
        const covey_reading *r = &sketch->readings[i];
        metres += (double)(r->scan.range_count + r->scan.point_count + r->temperatures.count) *
                  sketch->rig->sensors[r->sensor].spec.range;
    }
    return metres / frame->resolution;
}

void covey_sketch_move(covey_sketch *sketch, covey_transform pose)
{
    covey_transform shift = covey_transform_compose(pose, covey_transform_invert(sketch->pose));
    for (size_t i = 0; i < sketch->teammate_count; i++) {
        covey_capsule *body = &sketch->teammates[i];
        *body = (covey_capsule){covey_transform_apply(shift, body->from), covey_transform_apply(shift, body->to),
                                body->radius};
    }
    sketch->pose = pose;
}

static void *copy_into(covey_arena *arena, const void *items, size_t count, size_t size)
{
    void *copy = covey_arena_alloc(arena, count, size);
    return count ? memcpy(copy, items, count * size) : copy;
}

covey_sketch covey_sketch_copy(const covey_sketch *sketch, covey_arena *arena)
{
    covey_sketch copy = *sketch;
    covey_reading *readings = copy_into(arena, sketch->readings, sketch->reading_count, sizeof *readings);
    for (covey_reading *r = readings; r < readings + sketch->reading_count; r++) {
        r->scan.ranges = copy_into(arena, r->scan.ranges, r->scan.range_count, sizeof(float));
        r->scan.points = copy_into(arena, r->scan.points, 3 * r->scan.point_count, sizeof(float));
        r->temperatures.items = copy_into(arena, r->temperatures.items, r->temperatures.count, sizeof(float));
    }
    copy.readings = readings;
    copy.teammates = copy_into(arena, sketch->teammates, sketch->teammate_count, sizeof(covey_capsule));
    return copy;
}
