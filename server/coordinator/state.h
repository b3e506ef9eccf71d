/* What the coordinator's files share. Private to this folder. */
#pragma once

#include "base/index.h"
#include "base/pool.h"
#include "coordinator/atlas.h"
#include "coordinator/coordinator.h"
#include "plan/compression.h"
#include "plan/planner.h"
#include "plan/rsp.h"
#include "wire/delta.h"

typedef enum {
    ROBOT_LIVE,
    ROBOT_LOST,    /* its lease has lapsed: it is an obstacle, and claims nothing */
    ROBOT_LEFT,    /* the same, but it said so */
    ROBOT_REMOVED, /* it left, and is no obstacle either */
} covey_presence;

typedef enum {
    TURN_NONE, /* in this epoch, or none any more */
    TURN_WAITING,
    TURN_OPEN,
    TURN_ANSWERED,
    TURN_SETTLED,
} covey_turn_state;

typedef struct {
    covey_prospect prospect;
    double gain, reward;
    uint32_t steps; /* that could be granted */
} covey_score;

/* One robot's part in one epoch. */
typedef struct {
    covey_turn_state state;
    uint32_t round;
    double opened;
    COVEY_ARRAY(covey_capsule) teammates;
    covey_vec3 neighbours[COVEY_MOST_DECISIONS];
    size_t neighbour_count;

    covey_candidates candidates;
    COVEY_ARRAY(covey_score) scores; /* at least one for each candidate; any more are spare memory */
    bool unscored;                   /* the candidates wait for the next batch */
    bool propose, commit;            /* what that batch is to do besides */
    uint64_t request;
    uint32_t committed; /* a candidate, or COVEY_NONE for the best */
    uint32_t chosen;    /* once settled; COVEY_NONE if it stands still */
    covey_bound bound;
} covey_turn;

typedef struct {
    covey_peer peer;
    covey_map_request request;
    size_t size;
} covey_subscription;

typedef struct {
    uint32_t id;
    covey_body body;
    uint32_t stride;

    uint64_t instance, session;
    covey_peer control;
    covey_subscription subscription; /* a map request that waits for the next version */
    covey_presence presence;
    bool stalled; /* lockstep has stopped waiting for it, until it answers something */
    bool inert;   /* at the last seal it was an obstacle that took no turns */
    double heard, round_trip;

    uint64_t received; /* the last observation accepted */
    uint64_t awaited;  /* the epoch of a grant that it has not; or 0 */
    bool failed;       /* it could not follow its last grant */
    int fruitless;     /* epochs since it last learned anything */

    covey_path stretch; /* reserved for it: where it was when last granted, and the grant */
    covey_path decision;
    size_t granted; /* steps of the decision */
    bool has_home;
    covey_pose home;
    covey_course course;
    covey_compression *compression;
    covey_turn turn;

    bool holds_replica, replica_matches;
    uint64_t turns, missed, bytes_up, bytes_down;
} covey_robot;

static inline bool covey_robot_is_active(const covey_robot *robot)
{
    return robot->presence == ROBOT_LIVE && !robot->stalled && robot->body.aligned;
}

/* One thread's scratch space. */
typedef struct {
    covey_evaluator *evaluator;
    covey_planner *planner;
    covey_candidates candidates;
} covey_worker;

/* A GainQuery that waits for the next batch. */
typedef struct {
    covey_peer peer;
    covey_arena arena;
    covey_gain_query query;
    covey_objective_settings settings;
    covey_rig rig;
    double *gains;
} covey_enquiry;

typedef struct {
    uint64_t robot_iterations, turns, missed;
    uint64_t bytes_up, bytes_down; /* without heartbeats and repeats, so that lockstep gives the same each time */
    uint64_t delta_bytes;
    uint64_t planned;               /* epochs that have been planned */
    double bound, planning_seconds; /* sums over them */
    double last_bound;
    double seconds; /* of the mission, pauses left out */
} covey_totals;

struct covey_coordinator {
    covey_mission mission; /* its zones and regions are the present ones */
    covey_effects effects;
    uint64_t identity, secret;
    double now;
    bool restoring;

    covey_atlas *atlas;
    const covey_map *map;
    bool strict_grid; /* robots that bring a grid must bring this one */
    covey_space space;
    covey_guide *guide;
    covey_packer *packer;
    COVEY_ARRAY(covey_subscription) observers;

    COVEY_ARRAY(covey_robot *) robots;
    covey_index sessions;

    covey_pool *pool;
    covey_worker *workers;
    COVEY_ARRAY(covey_robot *) batch;
    COVEY_ARRAY(covey_enquiry) enquiries;

    uint64_t epoch;
    double began;  /* this epoch */
    bool planning; /* its rounds are not all closed */
    uint32_t round, rounds;
    double deadline; /* of the open round, or of the wait for observations */
    double redundancy;
    covey_claims *claims, *no_claims;
    COVEY_ARRAY(covey_robot *) decided;    /* whose decisions are in the claims */
    COVEY_ARRAY(covey_decision) decisions; /* and those decisions */

    bool paused, returning, settings_changed;
    int quiet_epochs, still_epochs; /* in a row: with nothing learned; and with no robot advancing either */
    const char *outcome;
    double finished_at;

    covey_totals totals;
    COVEY_ARRAY(covey_figure) notes;
};

/* coordinator.c */
covey_status covey_adopt_grid(covey_coordinator *c, covey_map *map, covey_error *error);
/* Sends on the robot's control connection, and returns the size. */
size_t covey_tell(covey_coordinator *c, covey_robot *robot, const covey_message *message);
void covey_refuse(covey_coordinator *c, covey_peer peer, covey_refusal_code code, uint64_t request, const char *format,
                  ...) COVEY_PRINTF(5, 6);
void covey_record(covey_coordinator *c, uint32_t robot, const covey_message *message);

/* fleet.c: who is here */
void covey_fleet_greet(covey_coordinator *c, const covey_sender *sender, const covey_hello *hello);
void covey_fleet_restore(covey_coordinator *c, uint32_t id, const covey_hello *hello);
covey_robot *covey_fleet_recognise(covey_coordinator *c, const covey_sender *sender, const covey_message *message);
void covey_fleet_heartbeat(covey_coordinator *c, covey_robot *robot, const covey_heartbeat *heartbeat);
void covey_fleet_leave(covey_coordinator *c, covey_robot *robot, const covey_message *message);
/* Returns when the next lease lapses. */
double covey_fleet_expire(covey_coordinator *c);
void covey_fleet_release(covey_coordinator *c);

/* bulk.c: observations in, deltas out */
void covey_bulk_observe(covey_coordinator *c, covey_robot *robot, const covey_sender *sender,
                        const covey_message *message);
/* `robot` is NULL for an observer. */
void covey_bulk_request(covey_coordinator *c, covey_robot *robot, const covey_sender *sender,
                        const covey_map_request *request);
void covey_bulk_publish(covey_coordinator *c);

/* epoch.c: seals, and when the mission ends. Returns when it next needs to run. */
double covey_epoch_advance(covey_coordinator *c);
void covey_epoch_seal(covey_coordinator *c);

/* rounds.c */
void covey_rounds_begin(covey_coordinator *c);
/* Lists the robot's decision among those in the claims. */
void covey_rounds_publish(covey_coordinator *c, covey_robot *robot);
/* Closes and opens rounds, as far as answers and the clock allow. */
void covey_rounds_advance(covey_coordinator *c);
void covey_rounds_submit(covey_coordinator *c, covey_robot *robot, const covey_sender *sender,
                         const covey_submit *submit);
void covey_rounds_commit(covey_coordinator *c, covey_robot *robot, const covey_sender *sender,
                         const covey_commit *commit);

/* briefing.c: sends the Round message, and returns its size. */
size_t covey_brief(covey_coordinator *c, covey_robot *robot);
/* Whether the coordinator plans for every robot just now. */
bool covey_plans_for_all(const covey_coordinator *c);

/* scoring.c: the work that runs on all cores */
covey_problem covey_problem_of(const covey_coordinator *c, const covey_robot *robot, size_t worker);
void covey_scoring_enquire(covey_coordinator *c, const covey_sender *sender, const covey_message *message);
void covey_scoring_run(covey_coordinator *c);
void covey_scoring_release(covey_coordinator *c);

/* grants.c */
/* Lists, in the robot's turn, what is reserved for teammates within `reach` of it. */
void covey_grants_find_teammates(const covey_coordinator *c, covey_robot *robot, double reach);
double covey_grants_reach(const covey_coordinator *c, const covey_robot *robot);
/* How many steps of the action could be granted now. If `path` is not NULL, they are written to it. */
size_t covey_grants_possible(const covey_coordinator *c, const covey_problem *problem, covey_action action,
                             covey_pose *path);
void covey_grants_settle(covey_coordinator *c, covey_robot *robot);

/* quality.c: the bounds, and the redundancy that adaptive rounds follow */
void covey_quality_measure(covey_coordinator *c);

/* orders.c */
covey_status covey_orders_obey(covey_coordinator *c, const covey_order *order, covey_error *error);
