#include "coordinator/atlas.h"

#include "base/log.h"
#include "coordinator/folio.h"
#include "coordinator/hot_spots.h"
#include "coordinator/surveyor.h"
#include "gain/query.h"
#include "map/entropy.h"

/* For one robot between two seals. */
enum {
    MOST_QUEUED = 256,
    MOST_QUEUED_BYTES = 16 << 20
};

#define LONGEST_SWEEP 1.0 /* metres: a robot that went farther between seals need not have gone straight */

typedef struct {
    covey_arena arena;
    covey_observation observation;
    covey_transform pose; /* at which to draw it, */
    bool placed;          /* if that is in the map's frame */
} queued;

typedef struct {
    covey_body *body;
    COVEY_ARRAY(queued) queue;
    size_t queued_bytes;
    covey_transform odometry; /* the latest */
    covey_capsule sweep;      /* where it has been since the last seal */
} member;

struct covey_atlas {
    const covey_mission *mission;
    covey_map *map;
    covey_integrator *integrator;
    covey_heat *heat;
    COVEY_ARRAY(member) members;
    COVEY_ARRAY(covey_capsule) nearby;
    covey_entropy *entropy;
    covey_surveyor *surveyor; /* these two are NULL if poses are trusted */
    covey_folio *folio;
    bool has_data, said_full;
};

covey_atlas *covey_atlas_create(const covey_mission *mission, covey_map *map)
{
    covey_atlas *atlas = covey_alloc(1, sizeof *atlas);
    *atlas = (covey_atlas){mission, map, covey_integrator_create(mission->model),
                           .has_data = covey_map_block_count(map) > 0};
    covey_map_set_limit(map, (size_t)mission->map_memory * 1000000);
    atlas->entropy = covey_entropy_create(map, mission->model.hit == 1 && mission->model.miss == 0 && !atlas->has_data);
    if (mission->slam) {
        atlas->surveyor = covey_surveyor_create(mission, covey_map_frame(map)->planar);
        atlas->folio = covey_folio_create(mission, map);
    }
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
    covey_folio_destroy(atlas->folio);
    covey_surveyor_destroy(atlas->surveyor);
    covey_entropy_destroy(atlas->entropy);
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
    return atlas->surveyor ? covey_surveyor_belief(atlas->surveyor, robot) : NULL;
}

void covey_atlas_report(const covey_atlas *atlas, bool graph, covey_arena *arena, covey_report *report)
{
    if (atlas->heat)
        covey_hot_spots_report(atlas->heat, arena, report);
    if (graph && atlas->surveyor)
        covey_surveyor_report(atlas->surveyor, arena, report);
}

bool covey_atlas_pose(const covey_atlas *atlas, uint32_t robot, uint64_t sequence, covey_transform *pose)
{
    const covey_slam *slam = atlas->surveyor ? covey_surveyor_slam(atlas->surveyor) : NULL;
    return slam && covey_slam_aligned(slam, robot) && covey_slam_pose(slam, (covey_slam_key){robot, sequence}, pose);
}

const covey_graph *covey_atlas_graph(const covey_atlas *atlas)
{
    return atlas->surveyor ? covey_slam_graph(covey_surveyor_slam(atlas->surveyor)) : NULL;
}

size_t covey_atlas_figures(const covey_atlas *atlas, covey_figure figures[16])
{
    size_t count = 0;
    figures[count++] = (covey_figure){"map_entropy", covey_entropy_measure(atlas->entropy)};
    if (atlas->heat)
        figures[count++] = (covey_figure){"thermal_entropy", covey_heat_entropy(atlas->heat)};
    if (atlas->surveyor) {
        covey_slam *slam = covey_surveyor_slam(atlas->surveyor);
        figures[count++] = (covey_figure){"path_entropy", covey_slam_path_entropy(slam)};
        figures[count++] = (covey_figure){"loops_closed", (double)covey_slam_count(slam).loops_closed};
    }
    return count;
}

void covey_atlas_add_robot(covey_atlas *atlas, covey_body *body)
{
    body->correction = COVEY_IDENTITY;
    COVEY_PUSH(atlas->members, (member){body});
    if (!atlas->heat && covey_rig_reads(&body->rig, COVEY_THERMAL))
        atlas->heat = covey_heat_create(atlas->map);
    if (atlas->surveyor)
        covey_surveyor_add_robot(atlas->surveyor, body);
    else if (body->start_unknown)
        covey_warn("%s has no known start, and so can never join the map; run the mission with --slam", body->name);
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
    if (atlas->surveyor)
        COVEY_TRY(covey_surveyor_check(atlas->surveyor, robot, &observation->observation, error));
    covey_arena arena = {0};
    covey_message copy;
    covey_message_copy(observation, &arena, &copy);
    COVEY_PUSH(m->queue, (queued){arena, copy.observation, copy.observation.pose, !m->body->start_unknown});
    m->queued_bytes += arena.used;
    return COVEY_OK;
}

static uint32_t number_of(const covey_atlas *atlas, const member *m)
{
    return (uint32_t)(m - atlas->members.items);
}

/* An observation is first drawn where the graph put it as it went in. The folio hears of every move from there. */
static void survey_queues(covey_atlas *atlas)
{
    COVEY_EACH (m, atlas->members)
        COVEY_EACH (entry, m->queue)
            entry->placed = covey_surveyor_add(atlas->surveyor, number_of(atlas, m), &entry->observation, &entry->pose);
    covey_surveyor_settle(atlas->surveyor);
}

static void locate(const covey_atlas *atlas, member *m)
{
    covey_body *body = m->body;
    covey_pose before = body->pose;
    bool was_aligned = body->aligned;
    if (m->queue.count) {
        body->observed = true;
        m->odometry = m->queue.items[m->queue.count - 1].observation.pose;
    }
    if (!body->observed)
        return;
    const covey_slam *slam = atlas->surveyor ? covey_surveyor_slam(atlas->surveyor) : NULL;
    body->aligned = slam ? covey_slam_aligned(slam, number_of(atlas, m)) : !body->start_unknown;
    if (slam && body->aligned)
        body->correction = covey_slam_correction(slam, number_of(atlas, m));
    body->pose = covey_transform_pose(slam ? covey_transform_compose(body->correction, m->odometry) : m->odometry);
    body->pose.z = covey_map_frame(atlas->map)->planar ? 0 : body->pose.z;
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

static void draw(covey_atlas *atlas, const member *m, const queued *entry)
{
    const covey_observation *observation = &entry->observation;
    if (entry->placed)
        find_teammates(atlas, m, entry->pose.position);
    covey_sketch sketch = {number_of(atlas, m),
                           observation->sequence,
                           {covey_map_version(atlas->map) - 1, m->body->name},
                           &m->body->rig,
                           entry->pose,
                           fmin(observation->free_radius, covey_mission_free_radius(atlas->mission)),
                           observation->readings.items,
                           observation->readings.count,
                           atlas->nearby.items,
                           entry->placed ? atlas->nearby.count : 0};
    m->body->learned |= entry->placed && covey_sketch_draw(&sketch, atlas->integrator, atlas->map);
    m->body->learned |= entry->placed && atlas->heat && covey_sketch_expose(&sketch, atlas->heat, NULL);
    atlas->has_data |= m->body->learned;
    if (atlas->folio)
        covey_folio_add(atlas->folio, &sketch, entry->placed);
}

bool covey_atlas_seal(covey_atlas *atlas)
{
    covey_map_begin(atlas->map, covey_map_version(atlas->map) + 1);
    if (atlas->surveyor)
        survey_queues(atlas);
    COVEY_EACH (m, atlas->members)
        locate(atlas, m);
    COVEY_EACH (m, atlas->members) {
        m->body->learned = false;
        COVEY_EACH (entry, m->queue)
            draw(atlas, m, entry);
        empty_queue(m);
    }
    bool shifted = atlas->folio && covey_folio_revise(atlas->folio, covey_surveyor_slam(atlas->surveyor), atlas->heat);
    if (covey_map_full(atlas->map) && !atlas->said_full)
        covey_warn("the map has reached its limit of %d MB and will not grow; raise --map-memory",
                   atlas->mission->map_memory);
    atlas->said_full = covey_map_full(atlas->map);
    return shifted;
}
