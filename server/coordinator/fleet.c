/* Robots joining, being heard, falling silent and leaving. */
#include <stdio.h>
#include <string.h>

#include "base/log.h"
#include "coordinator/state.h"
#include "gain/query.h"
#include "wire/lists.h"

#define USUAL_RESOLUTION 0.1

static bool key_owns(const char *key, const char *name)
{
    return !key || (strncmp(name, key, strlen(key)) == 0 && (!name[strlen(key)] || name[strlen(key)] == '/'));
}

static covey_robot *find_returning(const covey_coordinator *c, const char *key, const covey_hello *hello)
{
    COVEY_EACH (robot, c->robots)
        if (hello->name[0] ? strcmp((*robot)->body.name, hello->name) == 0
                           : (*robot)->instance == hello->instance && key_owns(key, (*robot)->body.name))
            return *robot;
    return NULL;
}

/* The first robot decides the grid of a mission that has none. */
static covey_status choose_grid(const covey_coordinator *c, const covey_hello *hello, covey_frame *frame,
                                covey_error *error)
{
    if (c->map) {
        *frame = *covey_map_frame(c->map);
        covey_frame offered = hello->grid;
        bool comparable = c->strict_grid && offered.resolution > 0 && covey_frame_bounded(&offered);
        if (comparable &&
            (covey_mission_bound(&c->mission, &offered, NULL) != COVEY_OK || !covey_frame_equal(&offered, frame)))
            return covey_reject(error,
                                "this robot's world has another grid than the mission's; give both the same --world");
        return COVEY_OK;
    }
    bool planar = true;
    COVEY_EACH (sensor, hello->sensors)
        planar &= sensor->rows == 1;
    *frame = hello->grid.resolution > 0 ? hello->grid : covey_frame_make(USUAL_RESOLUTION, planar);
    if (c->mission.resolution > 0 && !covey_frame_bounded(frame))
        frame->resolution = c->mission.resolution;
    COVEY_TRY(covey_mission_bound(&c->mission, frame, error));
    return covey_frame_check(frame, error);
}

static covey_status check_rig(const covey_coordinator *c, const covey_robot *robot, const covey_rig *rig,
                              double resolution, covey_error *error)
{
    if (robot && robot->body.rig.id != rig->id)
        return covey_reject(error, "\"%s\" joined with other sensors; use the same, or a new name", robot->body.name);
    if (covey_view_work(rig, resolution, NULL) > COVEY_MOST_VIEW_WORK)
        return covey_reject(error,
                            "these sensors have too many rays for their range at %g m a cell; use %.0f times fewer",
                            resolution, ceil(covey_view_work(rig, resolution, NULL) / COVEY_MOST_VIEW_WORK));
    if (!robot && !c->restoring && c->robots.count >= (size_t)c->mission.most_robots)
        return covey_reject(error, "the mission has its limit of %d robots; raise --max-robots",
                            c->mission.most_robots);
    return COVEY_OK;
}

static bool is_taken(const covey_coordinator *c, const char *name)
{
    return find_returning(c, NULL, &(covey_hello){name}) != NULL;
}

static covey_robot *add_robot(covey_coordinator *c, const char *key, const covey_hello *hello, covey_rig *rig)
{
    covey_robot *robot = covey_alloc(1, sizeof *robot);
    char *name = robot->body.name;
    robot->id = (uint32_t)c->robots.count;
    snprintf(name, sizeof robot->body.name, "%s", hello->name);
    for (uint32_t number = robot->id; !name[0] || is_taken(c, name); number++)
        snprintf(name, sizeof robot->body.name, "%.52s%c%u", key ? key : "robot", key ? '/' : '-', number);
    robot->body.rig = *rig;
    *rig = (covey_rig){0};
    robot->body.start_unknown = hello->start_unknown;
    robot->compression = covey_compression_create();
    COVEY_PUSH(c->robots, robot);
    covey_atlas_add_robot(c->atlas, &robot->body);
    return robot;
}

/* `*robot` is the one that is returning, or NULL. */
static covey_status admit(covey_coordinator *c, const char *key, const covey_hello *hello, covey_robot **robot,
                          covey_error *error)
{
    covey_frame frame;
    COVEY_TRY(choose_grid(c, hello, &frame, error));
    covey_rig rig;
    covey_rig_init(&rig, hello->sensors.items, hello->sensors.count);
    covey_status status = check_rig(c, *robot, &rig, frame.resolution, error);
    if (status == COVEY_OK && !c->map) {
        c->strict_grid = covey_frame_bounded(&hello->grid) && hello->grid.resolution > 0;
        status = covey_adopt_grid(c, covey_map_create(&frame), error);
    }
    if (status == COVEY_OK) {
        *robot = *robot ? *robot : add_robot(c, key, hello, &rig);
        (*robot)->instance = hello->instance;
        (*robot)->body.radius = hello->radius > 0 ? hello->radius : c->mission.plan.radius;
        (*robot)->stride = COVEY_MAX(hello->stride, 1);
    }
    covey_rig_release(&rig);
    return status;
}

static void welcome(covey_coordinator *c, covey_robot *robot)
{
    covey_arena arena = {0};
    covey_mission *m = &c->mission;
    covey_option_group groups[] = {{covey_objective_options, &m->objective},
                                   {covey_plan_options, &m->plan},
                                   {covey_conduct_options, &m->cut_off},
                                   {0}};
    covey_welcome message = {robot->session,
                             robot->id,
                             robot->body.name,
                             c->identity,
                             robot->received,
                             *covey_map_frame(c->map),
                             covey_list_settings(groups, &arena),
                             m->lease,
                             covey_mission_free_radius(m)};
    covey_tell(c, robot, &(covey_message){COVEY_WELCOME, .welcome = message});
    covey_arena_release(&arena);
}

/* Sends again whatever the robot may have missed, and that the mission waits on. */
static void remind(covey_coordinator *c, covey_robot *robot, double after)
{
    if (c->outcome)
        covey_tell(c, robot, &(covey_message){COVEY_FINISH, .finish = {c->outcome, covey_map_version(c->map)}});
    else if (robot->turn.state == TURN_OPEN && c->now - robot->turn.opened >= after)
        covey_brief(c, robot);
}

static void hear(covey_coordinator *c, covey_robot *robot)
{
    if (robot->presence == ROBOT_LOST)
        covey_log("%s is heard again", robot->body.name);
    robot->presence = ROBOT_LIVE;
    robot->heard = c->now;
}

void covey_fleet_greet(covey_coordinator *c, const covey_sender *sender, const covey_hello *hello)
{
    if (sender->role != COVEY_ROLE_ANY && sender->role != COVEY_ROLE_ROBOT) {
        covey_refuse(c, sender->peer, COVEY_REFUSED_FORBIDDEN, 0, "the key \"%s\" is not a robot's", sender->key);
        return;
    }
    if (hello->name[0] && !key_owns(sender->key, hello->name)) {
        covey_refuse(c, sender->peer, COVEY_REFUSED_FORBIDDEN, 0,
                     "the key \"%s\" cannot act as \"%s\"; its robots are named %s or %s/NAME", sender->key,
                     hello->name, sender->key, sender->key);
        return;
    }
    covey_robot *robot = find_returning(c, sender->key, hello);
    bool same = robot && robot->instance == hello->instance;
    if (robot && !same && robot->session && robot->presence == ROBOT_LIVE) {
        covey_refuse(c, sender->peer, COVEY_REFUSED_BUSY, 0,
                     "a robot named \"%s\" is here already; the name is free %g s after it falls silent", hello->name,
                     c->mission.lease);
        return;
    }
    covey_error error;
    if (admit(c, sender->key, hello, &robot, &error) != COVEY_OK) {
        covey_refuse(c, sender->peer, COVEY_REFUSED_INVALID, 0, "%s", error.message);
        return;
    }
    if (!same || robot->presence > ROBOT_LOST) {
        covey_message named = {COVEY_HELLO, .hello = *hello};
        named.hello.name = robot->body.name;
        covey_record(c, robot->id, &named);
    }
    robot->session = covey_hash(covey_hash(c->secret, robot->id), hello->instance) | 1;
    covey_index_intern(&c->sessions, robot->session, robot->id);
    robot->control = sender->peer;
    robot->stalled = false;
    hear(c, robot);
    welcome(c, robot);
    remind(c, robot, 0);
}

void covey_fleet_restore(covey_coordinator *c, uint32_t id, const covey_hello *hello)
{
    covey_robot *robot = id < c->robots.count ? c->robots.items[id] : NULL;
    covey_error error;
    if (admit(c, NULL, hello, &robot, &error) == COVEY_OK)
        robot->presence = ROBOT_LIVE;
    else
        covey_warn("cannot restore \"%s\": %s", hello->name, error.message);
}

covey_robot *covey_fleet_recognise(covey_coordinator *c, const covey_sender *sender, const covey_message *message)
{
    uint32_t id = covey_index_find(&c->sessions, message->session);
    covey_robot *robot = id == COVEY_NONE ? NULL : c->robots.items[id];
    if (!robot || robot->session != message->session) {
        covey_refuse(c, sender->peer, COVEY_REFUSED_NO_SESSION, 0, "no such session; say Hello");
        return NULL;
    }
    if (!key_owns(sender->key, robot->body.name) || (sender->key && sender->role != COVEY_ROLE_ROBOT)) {
        covey_refuse(c, sender->peer, COVEY_REFUSED_FORBIDDEN, 0, "the key \"%s\" cannot act as another robot",
                     sender->key);
        return NULL;
    }
    if (robot->presence > ROBOT_LOST) /* something sent before it left */
        return NULL;
    hear(c, robot);
    robot->stalled &= c->mission.clock == COVEY_LOCKSTEP;
    robot->bytes_up += sender->size;
    if (!covey_message_is_bulk(message))
        robot->control = sender->peer;
    return robot;
}

void covey_fleet_heartbeat(covey_coordinator *c, covey_robot *robot, const covey_heartbeat *heartbeat)
{
    robot->round_trip = heartbeat->round_trip;
    covey_tell(c, robot, &(covey_message){COVEY_HEARTBEAT, .heartbeat = {heartbeat->clock, 0, robot->awaited}});
    remind(c, robot, c->mission.lease / 4);
}

void covey_fleet_leave(covey_coordinator *c, covey_robot *robot, const covey_message *message)
{
    const covey_holding *replica = &message->leave.replica;
    robot->presence = message->leave.removed ? ROBOT_REMOVED : ROBOT_LEFT;
    robot->subscription = (covey_subscription){0};
    /* A replica of an older version cannot be judged, and is not expected of a robot that leaves early. */
    bool current = replica->version == covey_map_version(c->map);
    robot->holds_replica = current || (robot->holds_replica && c->outcome);
    robot->replica_matches = current && replica->digest == covey_map_digest_blocks(c->map, replica->region);
    covey_record(c, robot->id, message);
}

double covey_fleet_expire(covey_coordinator *c)
{
    double next = INFINITY;
    COVEY_EACH (slot, c->robots) {
        covey_robot *robot = *slot;
        if (robot->presence != ROBOT_LIVE)
            continue;
        if (c->now < robot->heard + c->mission.lease) {
            next = COVEY_MIN(next, robot->heard + c->mission.lease);
            continue;
        }
        robot->presence = ROBOT_LOST;
        robot->holds_replica = robot->holds_replica && c->outcome;
        covey_log("%s is lost: silent for %g s", robot->body.name, c->mission.lease);
    }
    return next;
}

void covey_fleet_release(covey_coordinator *c)
{
    COVEY_EACH (slot, c->robots) {
        covey_robot *robot = *slot;
        COVEY_EACH (score, robot->turn.scores)
            covey_prospect_release(&score->prospect);
        free(robot->turn.scores.items);
        free(robot->turn.teammates.items);
        covey_candidates_release(&robot->turn.candidates);
        covey_course_release(&robot->course);
        covey_rig_release(&robot->body.rig);
        covey_compression_destroy(robot->compression);
        free(robot->stretch.items);
        free(robot->decision.items);
        free(robot);
    }
    free(c->robots.items);
    covey_index_release(&c->sessions);
}
