#include "coordinator/atlas.h"

#include "base/log.h"
#include "coordinator/hot_spots.h"
#include "gain/query.h"

/* For one robot between two seals. */
enum {
    MOST_QUEUED = 256,
    MOST_QUEUED_BYTES = 16 << 20
};

#define LONGEST_SWEEP 1.0 /* metres: a robot that went farther between seals need not have gone straight */

typedef struct {
    covey_arena arena;
    covey_observation observation;
} queued;

typedef struct {
    covey_body *body;
    COVEY_ARRAY(queued) queue;
    size_t queued_bytes;
    covey_capsule sweep; /* where it has been since the last seal */
} member;

struct covey_atlas {
    const covey_mission *mission;
    covey_map *map;
    covey_integrator *integrator;
    covey_heat *heat;
    COVEY_ARRAY(member) members;
    COVEY_ARRAY(covey_capsule) nearby;
    bool has_data, said_full;
};

covey_atlas *covey_atlas_create(const covey_mission *mission, covey_map *map)
{
    covey_atlas *atlas = covey_alloc(1, sizeof *atlas);
    *atlas = (covey_atlas){mission, map, covey_integrator_create(mission->model),
                           .has_data = covey_map_block_count(map) > 0};
    covey_map_set_limit(map, (size_t)mission->map_memory * 1000000);
    return atlas;
}

static void empty_queue(member *m)
{
    COVEY_EACH (entry, m->queue)
        covey_arena_release(&entry->arena);
    m->queue.count = m->queued_bytes = 0;
}

void covey_atlas_destroy(covey_atlas *atlas)
{
    if (!atlas)
        return;
    COVEY_EACH (m, atlas->members) {
        empty_queue(m);
        free(m->queue.items);
    }
    free(atlas->members.items);
    free(atlas->nearby.items);
    covey_integrator_destroy(atlas->integrator);
    covey_heat_destroy(atlas->heat);
    covey_map_destroy(atlas->map);
    free(atlas);
}

const covey_map *covey_atlas_map(const covey_atlas *atlas)
{
    return atlas->map;
}

const covey_heat *covey_atlas_heat(const covey_atlas *atlas)
{
    return atlas->heat;
}

bool covey_atlas_has_data(const covey_atlas *atlas)
{
    return atlas->has_data;
}

const covey_belief *covey_atlas_belief(const covey_atlas *atlas, uint32_t robot)
{
    (void)atlas, (void)robot;
    return NULL;
}

size_t covey_atlas_figures(const covey_atlas *atlas, covey_figure figures[16])
{
    size_t count = 0;
    if (atlas->heat)
        figures[count++] = (covey_figure){"thermal_entropy", covey_heat_entropy(atlas->heat)};
    return count;
}

void covey_atlas_report(const covey_atlas *atlas, bool graph, covey_arena *arena, covey_report *report)
{
    (void)graph;
    if (atlas->heat)
        covey_hot_spots_report(atlas->heat, arena, report);
}

void covey_atlas_add_robot(covey_atlas *atlas, covey_body *body)
{
    body->correction = COVEY_IDENTITY;
    COVEY_PUSH(atlas->members, (member){body});
    if (!atlas->heat && covey_rig_reads(&body->rig, COVEY_THERMAL))
        atlas->heat = covey_heat_create(atlas->map);
}

bool covey_atlas_has_room(const covey_atlas *atlas, uint32_t robot)
{
    const member *m = &atlas->members.items[robot];
    return m->queue.count < MOST_QUEUED && m->queued_bytes < MOST_QUEUED_BYTES;
}

size_t covey_atlas_waiting(const covey_atlas *atlas, uint32_t robot)
{
    return atlas->members.items[robot].queue.count;
}

static covey_status check_reading(const covey_reading *reading, const covey_rig *rig, double resolution,
                                  covey_error *error)
{
    if (reading->sensor >= rig->count)
        return covey_reject(error, "a scan names sensor %u, but the robot has %zu", reading->sensor, rig->count);
    const covey_sensor *sensor = &rig->sensors[reading->sensor];
    bool thermal = sensor->spec.modality == COVEY_THERMAL;
    size_t count = thermal ? reading->temperatures.count : reading->scan.range_count;
    if (thermal ? reading->scan.range_count || reading->scan.point_count : reading->temperatures.count)
        return covey_reject(error, "sensor %u reads %s alone", reading->sensor, thermal ? "temperatures" : "ranges");
    if (count != sensor->count && (count || thermal))
        return covey_reject(error, "a scan of %zu readings does not fit sensor %u, which has %d x %d = %zu rays", count,
                            reading->sensor, sensor->spec.columns, sensor->spec.rows, sensor->count);
    COVEY_TRY(covey_heat_check(reading, error));
    double most = floor(COVEY_MOST_VIEW_WORK * resolution / sensor->spec.range);
    if ((double)reading->scan.point_count > most)
        return covey_reject(error, "a scan of %zu points; the most at this range is %.0f", reading->scan.point_count,
                            most);
    return COVEY_OK;
}

static covey_status check(const covey_atlas *atlas, const covey_body *body, const covey_observation *observation,
                          covey_error *error)
{
    const covey_frame *frame = covey_map_frame(atlas->map);
    covey_vec3 p = observation->pose.position;
    if (!body->start_unknown &&
        !covey_span_contains(covey_frame_make(1, frame->planar).bounds, covey_frame_cell(frame, p)))
        return covey_reject(error, "the pose %g,%g,%g is too far from the map's origin", p.x, p.y, p.z);
    COVEY_EACH (reading, observation->readings)
        COVEY_TRY(check_reading(reading, &body->rig, frame->resolution, error));
    return COVEY_OK;
}

covey_status covey_atlas_queue(covey_atlas *atlas, uint32_t robot, const covey_message *observation, covey_error *error)
{
    member *m = &atlas->members.items[robot];
    COVEY_TRY(check(atlas, m->body, &observation->observation, error));
    covey_arena arena = {0};
    covey_message copy;
    covey_message_copy(observation, &arena, &copy);
    COVEY_PUSH(m->queue, (queued){arena, copy.observation});
    m->queued_bytes += arena.used;
    return COVEY_OK;
}

static void locate(const covey_atlas *atlas, member *m)
{
    covey_body *body = m->body;
    covey_pose before = body->pose;
    bool was_aligned = body->aligned;
    if (m->queue.count) {
        body->observed = true;
        body->aligned = !body->start_unknown;
        body->pose = covey_transform_pose(m->queue.items[m->queue.count - 1].observation.pose);
        body->pose.z = covey_map_frame(atlas->map)->planar ? 0 : body->pose.z;
    }
    bool straight = was_aligned && covey_pose_distance(before, body->pose) <= LONGEST_SWEEP;
    m->sweep = (covey_capsule){covey_pose_position(straight ? before : body->pose), covey_pose_position(body->pose),
                               body->radius};
}

static void find_teammates(covey_atlas *atlas, const member *m, covey_vec3 position)
{
    double reach = covey_rig_range(&m->body->rig) + LONGEST_SWEEP;
    position.z = covey_map_frame(atlas->map)->planar ? 0 : position.z;
    atlas->nearby.count = 0;
    COVEY_EACH (other, atlas->members)
        if (other != m && other->body->aligned &&
            covey_vec3_distance(other->sweep.to, position) < reach + other->sweep.radius)
            COVEY_PUSH(atlas->nearby, other->sweep);
}

static uint64_t known_cells(const covey_map *map)
{
    covey_census census = covey_map_count(map);
    return census.free + census.occupied;
}

static void draw(covey_atlas *atlas, const member *m, const covey_observation *observation)
{
    covey_integrate_sphere(atlas->map, observation->pose.position,
                           fmin(observation->free_radius, covey_mission_free_radius(atlas->mission)));
    find_teammates(atlas, m, observation->pose.position);
    uint64_t before = known_cells(atlas->map);
    COVEY_EACH (reading, observation->readings) {
        const covey_sensor *sensor = &m->body->rig.sensors[reading->sensor];
        covey_integrate(atlas->integrator, atlas->map, sensor, covey_sensor_place(sensor, observation->pose),
                        &reading->scan, atlas->nearby.items, atlas->nearby.count);
    }
    m->body->learned |= known_cells(atlas->map) > before;
    covey_finder finder = {covey_map_version(atlas->map) - 1, m->body->name};
    covey_exposure exposure = {observation, &m->body->rig,       observation->pose,
                               finder,      atlas->nearby.items, atlas->nearby.count};
    m->body->learned |= atlas->heat && covey_heat_draw(atlas->heat, &exposure, NULL);
    atlas->has_data |= m->body->learned;
}

bool covey_atlas_seal(covey_atlas *atlas)
{
    covey_map_begin(atlas->map, covey_map_version(atlas->map) + 1);
    COVEY_EACH (m, atlas->members)
        locate(atlas, m);
    COVEY_EACH (m, atlas->members) {
        m->body->learned = false;
        for (size_t i = 0; i < m->queue.count && m->body->aligned; i++)
            draw(atlas, m, &m->queue.items[i].observation);
        empty_queue(m);
    }
    if (covey_map_full(atlas->map) && !atlas->said_full)
        covey_warn("the map has reached its limit of %d MB and will not grow; raise --map-memory",
                   atlas->mission->map_memory);
    atlas->said_full = covey_map_full(atlas->map);
    return false;
}
