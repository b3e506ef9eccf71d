#include "swarm/body.h"

#include "sim/warmth.h"

covey_sim_body covey_sim_body_make(const covey_stage *stage, const covey_mission *mission, const covey_rig *rig,
                                   uint32_t id)
{
    covey_site site = stage->sites.items[id];
    return (covey_sim_body){stage, mission, rig, site.pose, site.free_radius, covey_drift_make(stage, mission, id)};
}

void covey_sim_body_move(covey_sim_body *body, covey_pose pose)
{
    body->truth = body->mission->noise ? covey_drift_move(&body->drift, body->truth, pose) : pose;
}

static covey_reading read_sensor(covey_sim_body *body, uint32_t index, covey_arena *arena)
{
    const covey_sensor *sensor = &body->rig->sensors[index];
    float *ranges = covey_arena_alloc(arena, sensor->count, sizeof *ranges);
    covey_scan_simulate(body->stage->world.map, sensor,
                        covey_sensor_place(sensor, covey_transform_from_pose(body->truth)), ranges);
    if (body->mission->noise)
        covey_drift_blur(&body->drift, ranges, sensor->count);
    return (covey_reading){index, {ranges, sensor->count}};
}

static covey_reading take_image(const covey_sim_body *body, uint32_t index, covey_arena *arena)
{
    const covey_sensor *sensor = &body->rig->sensors[index];
    float *pixels = covey_arena_alloc(arena, sensor->count, sizeof *pixels);
    covey_warmth_image(&body->stage->world.warmth, body->stage->world.map, sensor,
                       covey_sensor_place(sensor, covey_transform_from_pose(body->truth)),
                       body->mission->objective.seed, pixels);
    return (covey_reading){index, .temperatures = {pixels, sensor->count}};
}

covey_observation covey_sim_body_observe(covey_sim_body *body, covey_arena *arena)
{
    covey_reading *readings = covey_arena_alloc(arena, body->rig->count, sizeof *readings);
    covey_observation observation = {
        .pose = covey_transform_from_pose(body->truth), .readings.items = readings, .free_radius = body->free_radius};
    for (uint32_t i = 0; i < body->rig->count; i++)
        readings[observation.readings.count++] = body->rig->sensors[i].spec.modality == COVEY_RANGE
                                                     ? read_sensor(body, i, arena)
                                                     : take_image(body, i, arena);
    body->free_radius = 0;
    if (body->mission->noise)
        covey_drift_report(&body->drift, arena, &observation);
    return observation;
}
