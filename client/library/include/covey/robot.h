/* A robot's connection to a coordinator.
 *
 * A thread of the library's own joins, keeps the lease, reconnects and searches, however long the caller is away.
 * The caller's part is one loop: take the next event; if it is a grant, follow the path, stop, and observe with
 * CVY_ARRIVED. There are no callbacks.
 *
 * One thread at a time may call cvy_robot_next, and any may call the rest, until one closes the robot. */
#ifndef CVY_ROBOT_H
#define CVY_ROBOT_H

#include <covey/map.h>

typedef struct cvy_robot cvy_robot;

/* Who thinks of the robot's actions. */
typedef enum {
    CVY_PLAN_COORDINATOR = 0, /* the robot only sends scans */
    CVY_PLAN_ON_BOARD = 1,    /* the library searches, in a replica of the map near the robot */
    CVY_PLAN_CALLER = 2       /* the caller answers each CVY_EVENT_TURN with candidates */
} cvy_planning;

typedef struct {
    size_t size;
    const cvy_sensor *sensors; /* one to four */
    size_t sensor_count;
    const char *endpoint;   /* "tcp://127.0.0.1:7447" by default */
    const char *key;        /* the path of this robot's NAME.key, if the coordinator uses keys */
    const char *server_key; /* and that of the coordinator's NAME.pub */
    const char *name;       /* by default the coordinator gives one. A robot that restarts is known by its name */
    const char
        *spool; /* a folder of this robot's own, where observations wait for the coordinator; memory by default */
    cvy_planning planning;
    unsigned stride;    /* the most steps in one grant, from 1 to 64 */
    double radius;      /* clearance from walls; by default the mission's */
    double free_radius; /* the space within this of the first observation is free, though the sensors may not see it */
    double wait;        /* for the coordinator's first answer: 20 s by default, INFINITY for ever */
    bool whole_map;     /* keep a replica of all of the shared map */
    bool start_unknown; /* the robot's poses are in a frame of its own, which the coordinator is to find */
} cvy_robot_options;

/* Later releases may add kinds: ignore those that you do not know. */
typedef enum {
    CVY_EVENT_NONE = 0,   /* the time ran out, or a signal came */
    CVY_EVENT_GRANT = 1,  /* go through `path` in straight lines, stop, and observe. It is empty at first */
    CVY_EVENT_TURN = 2,   /* submit candidates */
    CVY_EVENT_GAINS = 3,  /* the candidates have been scored: commit to one, or submit others */
    CVY_EVENT_MAP = 4,    /* the replica has changed, with `whole_map` */
    CVY_EVENT_NOTICE = 5, /* `text` is news for a person, such as a lost link. Nothing needs doing */
    CVY_EVENT_ENDED = 6   /* the mission is over, and `text` is its outcome, such as "explored" */
} cvy_event_kind;

/* Only the library makes these, and later releases may add members. */
typedef struct {
    cvy_event_kind kind;
    const char *text;
    /* Takes the robot's own frame to the map's. It is the identity unless the mission corrects poses. */
    cvy_transform correction;
    /* Of a grant: in the robot's own frame. Of a turn: the start of a clear route to unknown space, in the map's. */
    cvy_path path;
    /* Of a turn: where the robot is in the map's frame, and the seconds left to answer in, which may be INFINITY. */
    cvy_pose pose;
    double budget;
    /* For each candidate: its gain, its reward for following the route, and how many of its steps can be granted. */
    const double *gains, *rewards;
    const uint32_t *steps;
    size_t candidate_count;
    /* Of a grant: metres a second. The mission's `speed`, or less if `plan-every` ties it to how long planning took. */
    double speed_limit;
} cvy_event;

typedef enum {
    CVY_ARRIVED = 0,   /* the robot has stopped, and is done with the last grant that it took */
    CVY_UNDER_WAY = 1, /* it is still following that grant */
    CVY_GAVE_UP = 2    /* it has stopped short, and would like another goal */
} cvy_progress;

typedef struct {
    size_t size;
    cvy_transform pose;    /* in the robot's own frame */
    const cvy_scan *scans; /* in the order of the sensors. Those at the end may be left out, and any may be empty */
    size_t scan_count;
    cvy_progress progress;
    /* Of the motion since the last observation: 6 x 6 by rows, over x, y, z, roll, pitch and yaw. NULL if unknown. */
    const double *covariance;
} cvy_observation;

/* Starts to connect, and returns at once. Fails on bad options, a malformed address or an unreadable key. */
CVY_API cvy_status cvy_robot_open(const cvy_robot_options *options, cvy_robot **robot, cvy_error *error);

/* Says goodbye, after giving the last observations up to a second to arrive. NULL is harmless. */
CVY_API void cvy_robot_close(cvy_robot *robot);

/* A descriptor that is readable while cvy_robot_next has something to say. Only poll it: no timer is needed. */
CVY_API int cvy_robot_descriptor(const cvy_robot *robot);

/* Waits up to `timeout` for an event: 0 not at all, and INFINITY or less than 0 for as long as it takes. The event is
 * valid until the next call. One that waits is replaced by a newer one of its kind, and a grant that has waited too
 * long to be safe comes with an empty path.
 *
 * Fails if the robot cannot go on: nobody answered, or its key, its protocol or its sensors were refused.
 * A failure, like CVY_EVENT_ENDED, is repeated by every later call. */
CVY_API cvy_status cvy_robot_next(cvy_robot *robot, double timeout, const cvy_event **event, cvy_error *error);

/* Copies the observation and returns at once; it is kept until the coordinator has it.
 * With CVY_UNDER_WAY, fails while about 128 MiB are waiting already, and there is no `spool`. */
CVY_API cvy_status cvy_robot_observe(cvy_robot *robot, const cvy_observation *observation, cvy_error *error);

/* Offers up to 256 candidates in the map's frame, for the last turn taken. With `commit_best` that ends the turn;
 * otherwise CVY_EVENT_GAINS follows. An answer that comes too late is dropped, and another turn will come. */
CVY_API cvy_status cvy_robot_submit(cvy_robot *robot, const cvy_path *candidates, size_t count, bool commit_best,
                                    cvy_error *error);

/* Ends the turn with one of the candidates that were submitted last. */
CVY_API cvy_status cvy_robot_commit(cvy_robot *robot, size_t candidate, cvy_error *error);

/* Makes a copy of the replica, which the caller destroys. It waits for a search on board to end.
 * Fails if the robot keeps no replica, or has not joined yet. */
CVY_API cvy_status cvy_robot_copy_map(cvy_robot *robot, cvy_map **map, cvy_error *error);

#endif
