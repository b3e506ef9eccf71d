#include "sim/stage.h"

#include "base/random.h"
#include "formats/map_file.h"

#define SITE_SPACING 0.3 /* metres between the places tried, in 3D; a third of it in 2D */
#define ELBOW_ROOM 0.02  /* metres beyond what a robot strictly needs */

static bool is_free(const covey_stage *stage, covey_vec3 point)
{
    covey_cell cell = covey_frame_cell(&stage->frame, point);
    return covey_span_contains(stage->frame.bounds, cell) && covey_map_get(stage->world.map, cell) < 0;
}

/* The free height over a point that is nearest to the world's own start. */
static double height_at(const covey_stage *stage, covey_vec3 point)
{
    int32_t layers = stage->frame.bounds.max.z - stage->frame.bounds.min.z + 1;
    for (int32_t i = 0; i < 2 * layers; i++) {
        int32_t offset = i % 2 ? -(i + 1) / 2 : i / 2;
        point.z = stage->world.start.z + offset * stage->frame.resolution;
        if (is_free(stage, point))
            return point.z;
    }
    return stage->world.start.z;
}

static covey_status choose_start(covey_stage *stage, covey_vec3 start, covey_error *error)
{
    covey_vec3 usual = stage->world.start;
    if (isnan(start.x))
        start = usual;
    else if (stage->frame.planar || isnan(start.z))
        start.z = stage->frame.planar ? 0 : height_at(stage, start);
    stage->world.start = start;
    if (is_free(stage, start))
        return COVEY_OK;
    bool inside = covey_span_contains(stage->frame.bounds, covey_frame_cell(&stage->frame, start));
    return covey_reject(
        error, "the start %g,%g,%g is %s; give another with --start (this world's own is %.2f,%.2f,%.2f)", start.x,
        start.y, start.z, inside ? "inside a wall" : "outside the bounds", usual.x, usual.y, usual.z);
}

static covey_status choose_sensors(covey_stage *stage, const covey_mission *mission, covey_error *error)
{
    bool thermal = stage->world.warmth.temperatures.count || covey_objective_get(&mission->objective)->thermal;
    if (thermal && !mission->sensor[0] && !mission->sensor_count)
        return covey_sensor_presets(stage->frame.planar ? "lidar2d,thermal" : "tof,thermal", false, stage->sensors,
                                    &stage->sensor_count, error);
    return covey_mission_sensors(mission, stage->frame.planar, stage->sensors, &stage->sensor_count, error);
}

static covey_status open_world(covey_stage *stage, const covey_mission *mission, covey_error *error)
{
    double resolution = mission->resolution > 0 ? mission->resolution : COVEY_CLOUD_RESOLUTION;
    stage->seed = mission->objective.seed;
    COVEY_TRY(covey_world_open_seeded(mission->world, (covey_unknown)mission->unknown, resolution, stage->seed,
                                      &stage->world, error));
    stage->frame = *covey_map_frame(stage->world.map);
    COVEY_TRY(covey_mission_bound(mission, &stage->frame, error));
    if (!covey_frame_equal(&stage->frame, covey_map_frame(stage->world.map))) {
        covey_map *whole = stage->world.map;
        stage->world.map = covey_map_recast(whole, &stage->frame);
        covey_map_destroy(whole);
    }
    return choose_start(stage, mission->start, error);
}

covey_status covey_stage_open(covey_stage *stage, const covey_mission *mission, covey_error *error)
{
    *stage = (covey_stage){0};
    COVEY_TRY(open_world(stage, mission, error));
    return choose_sensors(stage, mission, error);
}

void covey_stage_close(covey_stage *stage)
{
    covey_world_close(&stage->world);
    free(stage->sites.items);
    *stage = (covey_stage){0};
}

static void try_site(covey_stage *stage, const covey_mission *mission, covey_space space, covey_vec3 position)
{
    double apart = fmax(mission->spread, mission->plan.separation + ELBOW_ROOM);
    for (size_t i = stage->sites.count; i-- > 0;)
        if (covey_vec3_distance(covey_pose_position(stage->sites.items[i].pose), position) < apart)
            return;
    if (!covey_space_clear(&space, position, position))
        return;
    covey_random random = {covey_hash(covey_mix(mission->objective.seed), stage->sites.count)};
    COVEY_PUSH(stage->sites,
               (covey_site){covey_pose_at(position, covey_random_between(&random, -M_PI, M_PI)), space.radius});
}

/* Adds the places, outward from the start, that have `room` metres of free space about them. */
static void add_sites(covey_stage *stage, const covey_mission *mission, double room, size_t count)
{
    covey_space space = {stage->world.map, mission->plan.radius, mission->zones, mission->zone_count}, roomy = space;
    roomy.radius = room;
    covey_roadmap *roadmap = covey_roadmap_create(&space, stage->frame.planar ? SITE_SPACING / 3 : SITE_SPACING);
    covey_roadmap_begin(roadmap, NULL, 0);
    covey_roadmap_seed(roadmap, stage->world.start, 0, 0);
    for (covey_visit visit; stage->sites.count < count && covey_roadmap_next(roadmap, &visit);)
        try_site(stage, mission, roomy, visit.position);
    covey_roadmap_destroy(roadmap);
}

covey_status covey_stage_place(covey_stage *stage, const covey_mission *mission, size_t count, covey_error *error)
{
    if (stage->sites.count >= count)
        return COVEY_OK;
    if (!stage->sites.count && stage->world.warmth.bodies.count && stage->seed != mission->objective.seed) {
        covey_world_close(&stage->world);
        COVEY_TRY(open_world(stage, mission, error));
    }
    covey_rig rig;
    covey_rig_init(&rig, stage->sensors, stage->sensor_count);
    bool sees_its_path = stage->frame.planar && covey_rig_sees_all_round(&rig) && rig.sensors[0].spec.min_range == 0;
    covey_rig_release(&rig);
    double least = mission->plan.radius + ELBOW_ROOM, most = sees_its_path ? least : covey_mission_free_radius(mission);
    size_t wanted = COVEY_MAX(count, 2 * stage->sites.count);
    stage->sites.count = 0;
    /* Where the world has too few roomy places, tighter ones must do. */
    for (int share = 2; share >= 0 && stage->sites.count < wanted; share--)
        add_sites(stage, mission, least + (most - least) * share / 2, wanted);
    if (stage->sites.count >= count)
        return COVEY_OK;
    covey_vec3 start = stage->world.start;
    return covey_reject(error,
                        "there is room for only %zu robots of radius %g m around the start %g,%g,%g, not %zu; "
                        "use fewer or smaller robots, or another --start",
                        stage->sites.count, mission->plan.radius, start.x, start.y, start.z, count);
}
