#include "host/referee.h"

#include "base/log.h"
#include "host/track.h"
#include "map/clearance.h"

#define TOLERANCE 1e-9 /* metres */

typedef struct {
    covey_transform truth;
    double free_radius;
} sighting;

/* Where a simulated robot truly was at one of its observations. */
typedef struct {
    uint64_t sequence;
    covey_vec3 truth;
    double reckoning_error; /* metres from there to where odometry alone put it */
} fix;

typedef struct {
    covey_rig rig;
    double radius;
    covey_track track;
    COVEY_ARRAY(sighting) sightings; /* since the last step, with the corners that it turned between them */
    bool seen, removed;
    covey_pose before, pose;
    size_t moves;      /* in the last step */
    uint64_t arrived;  /* the step in which it was first seen */
    uint64_t granted;  /* the step after which it was last given a grant, which is that grant's epoch, */
    uint64_t finished; /* and the step that brought its report on that; UINT64_MAX until then */
    bool start_unknown;
    covey_transform origin; /* of its odometry, in the world */
    COVEY_ARRAY(fix) fixes; /* kept only with SLAM */
} player;

struct covey_referee {
    const covey_stage *stage;
    const covey_mission *mission;
    covey_map *unseen; /* the connected free cells that have not been seen */
    covey_map *seen;   /* from the true poses, where the shared map is drawn from believed ones */
    covey_integrator *integrator;
    COVEY_ARRAY(float) ranges;
    COVEY_ARRAY(player) players;
    uint64_t steps, connected, collisions;
    double travel;
};

covey_referee *covey_referee_create(const covey_stage *stage, const covey_mission *mission)
{
    covey_referee *referee = covey_alloc(1, sizeof *referee);
    *referee = (covey_referee){stage, mission, covey_world_connected(stage->world.map, stage->world.start),
                               covey_map_create(&stage->frame), covey_integrator_create(COVEY_EXACT_SENSOR)};
    referee->connected = covey_map_count(referee->unseen).free;
    return referee;
}

void covey_referee_destroy(covey_referee *referee)
{
    if (!referee)
        return;
    COVEY_EACH (p, referee->players) {
        covey_rig_release(&p->rig);
        covey_track_release(&p->track);
        free(p->sightings.items);
        free(p->fixes.items);
    }
    covey_map_destroy(referee->unseen);
    covey_map_destroy(referee->seen);
    covey_integrator_destroy(referee->integrator);
    free(referee->ranges.items);
    free(referee->players.items);
    free(referee);
}

/* Odometry with no known start is given the benefit of a true one. */
static void add_fix(player *p, const covey_observation *o)
{
    if (!p->fixes.count)
        p->origin =
            p->start_unknown ? covey_transform_compose(o->truth, covey_transform_invert(o->pose)) : COVEY_IDENTITY;
    covey_vec3 reckoned = covey_transform_apply(p->origin, o->pose.position);
    COVEY_PUSH(p->fixes, (fix){o->sequence, o->truth.position, covey_vec3_distance(reckoned, o->truth.position)});
}

static covey_pose level(const covey_referee *referee, covey_transform transform)
{
    covey_pose pose = covey_transform_pose(transform);
    pose.z = referee->stage->frame.planar ? 0 : pose.z;
    return pose;
}

static void add_sighting(const covey_referee *referee, player *p, const covey_observation *o)
{
    covey_transform truth = o->has_truth ? o->truth : o->pose;
    covey_action corners = covey_track_advance(&p->track, covey_pose_position(level(referee, truth)));
    for (size_t i = 0; i < corners.count; i++)
        COVEY_PUSH(p->sightings, (sighting){covey_transform_from_pose(corners.poses[i])});
    COVEY_PUSH(p->sightings, (sighting){truth, fmin(o->free_radius, covey_mission_free_radius(referee->mission))});
    if (o->done >= p->granted)
        p->finished = COVEY_MIN(p->finished, referee->steps + 1);
}

static void add_grant(const covey_referee *referee, player *p, const covey_grant *grant)
{
    p->granted = referee->steps;
    p->finished = UINT64_MAX;
    if (!referee->mission->slam) /* with SLAM, it is not in the true frame */
        covey_track_grant(&p->track, grant->path);
}

void covey_referee_witness(covey_referee *referee, uint32_t robot, const covey_message *message)
{
    if (message->kind == COVEY_HELLO && robot == referee->players.count) {
        player p = {.radius = message->hello.radius > 0 ? message->hello.radius : referee->mission->plan.radius,
                    .start_unknown = message->hello.start_unknown};
        covey_rig_init(&p.rig, message->hello.sensors.items, message->hello.sensors.count);
        COVEY_PUSH(referee->players, p);
    }
    if (robot >= referee->players.count)
        return;
    player *p = &referee->players.items[robot];
    const covey_observation *o = &message->observation;
    if (message->kind == COVEY_OBSERVATION && o->has_truth && referee->mission->slam)
        add_fix(p, o);
    if (message->kind == COVEY_OBSERVATION) {
        add_sighting(referee, p, o);
    } else if (message->kind == COVEY_GRANT) {
        add_grant(referee, p, &message->grant);
    } else if (message->kind == COVEY_LEAVE) {
        p->removed = message->leave.removed;
    } else if (message->kind == COVEY_HELLO) { /* a robot that starts again need not start where it stopped */
        covey_track_grant(&p->track, (covey_action){0});
        p->removed = p->seen = false;
    }
}

static void look(covey_referee *referee, const player *p, const sighting *s)
{
    covey_integrate_sphere(referee->seen, s->truth.position, s->free_radius);
    for (const covey_sensor *sensor = p->rig.sensors; sensor < p->rig.sensors + p->rig.count; sensor++) {
        if (sensor->spec.modality != COVEY_RANGE)
            continue;
        covey_transform place = covey_sensor_place(sensor, s->truth);
        COVEY_RESERVE(referee->ranges, sensor->count);
        covey_scan_simulate(referee->stage->world.map, sensor, place, referee->ranges.items);
        covey_integrate(referee->integrator, referee->seen, sensor, place,
                        &(covey_scan){referee->ranges.items, sensor->count}, NULL, 0);
    }
}

static bool hits_wall(const covey_referee *referee, const player *p, covey_pose from, covey_pose to)
{
    const covey_frame *frame = &referee->stage->frame;
    return !covey_span_contains(frame->bounds, covey_frame_cell(frame, covey_pose_position(from))) ||
           !covey_map_clear(referee->stage->world.map, covey_pose_position(from), covey_pose_position(to),
                            fmax(0, p->radius - TOLERANCE));
}

/* `other` is NULL for a wall. Only the first is told, since one fault may bring thousands. */
static void charge(covey_referee *referee, const player *p, const player *other)
{
    if (referee->collisions++)
        return;
    const player *all = referee->players.items;
    if (other)
        covey_warn("first collision: robot %td with robot %td, near (%.2f, %.2f, %.2f)", p - all, other - all,
                   p->pose.x, p->pose.y, p->pose.z);
    else
        covey_warn("first collision: robot %td with a wall, near (%.2f, %.2f, %.2f)", p - all, p->pose.x, p->pose.y,
                   p->pose.z);
}

static void follow(covey_referee *referee, player *p)
{
    p->before = p->pose;
    p->moves = p->sightings.count;
    p->arrived = p->seen ? p->arrived : referee->steps;
    COVEY_EACH (s, p->sightings) {
        covey_pose pose = level(referee, s->truth);
        if (!p->seen)
            p->before = p->pose = pose;
        if (hits_wall(referee, p, p->pose, pose))
            charge(referee, p, NULL);
        referee->travel += covey_pose_distance(p->pose, pose);
        if (referee->mission->slam)
            look(referee, p, s);
        p->pose = pose;
        p->seen = true;
    }
    p->sightings.count = 0;
}

/* Whether the newcomer has only just come, or `p` moved on a grant from before it did. */
static bool is_unwarned(const covey_referee *referee, const player *p, const player *newcomer)
{
    bool on_older_grant = p->moves && p->granted < newcomer->arrived && p->finished >= referee->steps;
    return p->arrived < newcomer->arrived && (newcomer->arrived == referee->steps || on_older_grant);
}

/* Both move in straight lines over the same time. A robot that took several steps, as on a long grant or with its link
 * lost, did not, and is judged where it ends. A robot that joins late may be put down beside another or in its way,
 * which no grant can prevent; such a pair is charged only if it then closes in. */
static bool meet(const covey_referee *referee, const player *a, const player *b)
{
    double separation = referee->mission->plan.separation;
    covey_vec3 end = covey_vec3_sub(covey_pose_position(a->pose), covey_pose_position(b->pose));
    covey_vec3 start = covey_vec3_sub(covey_pose_position(a->before), covey_pose_position(b->before));
    if (is_unwarned(referee, a, b) || is_unwarned(referee, b, a) || !(a->moves || b->moves))
        return false;
    double allowed = a->arrived == referee->steps ? separation : fmin(separation, covey_vec3_length(start));
    return covey_segment_point_distance(a->moves > 1 || b->moves > 1 ? end : start, end, (covey_vec3){0}) <
           allowed - TOLERANCE;
}

static void count_meetings(covey_referee *referee)
{
    COVEY_EACH (a, referee->players)
        for (const player *b = referee->players.items; b < a && a->seen && !a->removed; b++)
            if (b->seen && !b->removed && meet(referee, a, b))
                charge(referee, a, b);
}

/* Counts, once each, the connected cells that a block shows to be free. */
static void credit(covey_referee *referee, const covey_block *block)
{
    const covey_block *unseen = covey_map_find(referee->unseen, block->at);
    for (unsigned slot = 0; unseen && slot < 64; slot++) {
        uint64_t cells = block->known[slot] & ~block->occupied[slot] & unseen->known[slot];
        if (cells)
            covey_map_paint(referee->unseen,
                            covey_cell_child(block->at, slot, covey_frame_shift(&referee->stage->frame)), cells,
                            COVEY_UNKNOWN);
    }
}

/* The first time, the map may hold what was known at the start. */
static void credit_changes(covey_referee *referee, const covey_map *map)
{
    size_t count;
    const covey_block *const *touched = covey_map_touched(map, &count);
    bool first = covey_referee_coverage(referee) == 0;
    for (size_t i = 0; i < (first ? covey_map_block_count(map) : count); i++)
        credit(referee, first ? covey_map_block(map, i) : touched[i]);
}

void covey_referee_step(covey_referee *referee, const covey_map *shared)
{
    referee->steps++;
    covey_map_begin(referee->seen, covey_map_version(referee->seen) + 1);
    COVEY_EACH (p, referee->players)
        follow(referee, p);
    if (referee->mission->plan.separation > 0)
        count_meetings(referee);
    credit_changes(referee, referee->mission->slam ? referee->seen : shared);
}

double covey_referee_coverage(const covey_referee *referee)
{
    return (double)(referee->connected - covey_map_count(referee->unseen).free) / (double)referee->connected;
}

uint64_t covey_referee_collisions(const covey_referee *referee)
{
    return referee->collisions;
}

bool covey_referee_pose(const covey_referee *referee, uint32_t robot, covey_pose *pose)
{
    if (robot >= referee->players.count || !referee->players.items[robot].seen)
        return false;
    *pose = referee->players.items[robot].pose;
    return true;
}

size_t covey_referee_figures(const covey_referee *referee, const covey_atlas *atlas, covey_figure figures[16])
{
    figures[0] = (covey_figure){"travel", referee->travel};
    if (!referee->mission->slam)
        return 1;
    double estimated = 0, reckoned = 0, count = 0;
    for (uint32_t robot = 0; atlas && robot < referee->players.count; robot++)
        COVEY_EACH (f, referee->players.items[robot].fixes) {
            covey_transform pose;
            if (!covey_atlas_pose(atlas, robot, f->sequence, &pose))
                continue;
            covey_vec3 off = covey_vec3_sub(pose.position, f->truth);
            off.z = referee->stage->frame.planar ? 0 : off.z;
            estimated += covey_vec3_dot(off, off);
            reckoned += f->reckoning_error * f->reckoning_error;
            count++;
        }
    figures[1] = (covey_figure){"trajectory_error", count ? sqrt(estimated / count) : NAN};
    figures[2] = (covey_figure){"odometry_error", count ? sqrt(reckoned / count) : NAN};
    return 3;
}
