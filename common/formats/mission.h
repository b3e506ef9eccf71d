/* A mission: every setting, from its defaults, a YAML file and flags, in that order. docs/missions.md lists them. */
#pragma once

#include "base/flags.h"
#include "plan/guide.h"

typedef enum {
    COVEY_PLANNER_RSP,
    COVEY_PLANNER_SEQUENTIAL,
    COVEY_PLANNER_MYOPIC,
} covey_coordination;

typedef enum {
    COVEY_LOCKSTEP,
    COVEY_REAL_TIME,
} covey_clock;

typedef enum {
    COVEY_BOUND_CANDIDATES,
    COVEY_BOUND_SEARCH,
} covey_bound_source;

typedef enum {
    COVEY_CUT_OFF_HOLD,
    COVEY_CUT_OFF_RETURN,
    COVEY_CUT_OFF_EXPLORE,
} covey_cut_off;

typedef enum {
    COVEY_NOISE_NONE,
    COVEY_NOISE_PAPER,
} covey_noise;

/* Holds no pointers, so it may be copied. Times are in seconds. */
typedef struct {
    covey_objective_settings objective;
    covey_plan_settings plan;
    covey_guide_settings guide;

    /* Rounds. */
    covey_coordination planner;
    int rounds;
    double loss; /* the gain that each robot may lose to redundancy; above 0, it sets the rounds, up to `rounds` */
    bool repick; /* when a round closes, choose again among each robot's candidates given those settled before it */
    covey_bound_source bound;
    covey_clock clock;
    double period, lease;
    double patience; /* how long lockstep waits for a robot that is heard but does not answer */
    int quorum, most_robots, threads;
    int max_steps;
    double time_budget;
    covey_cut_off cut_off;

    /* The map. */
    char map[COVEY_TEXT_SIZE];
    double resolution; /* 0 takes the world's, or the first robot's */
    covey_box bounds;  /* NaN for none */
    covey_sensor_model model;
    double free_radius; /* 0 derives it from the robots' radius */
    int map_memory;     /* MB */
    bool slam;
    double link_information;            /* nats */
    double match_distance, match_angle; /* metres and radians */
    double margin;                      /* metres that grants keep between robots, beyond the separation */

    /* Simulation. */
    char world[COVEY_TEXT_SIZE];
    int unknown; /* a covey_unknown */
    int robots;
    covey_vec3 start; /* NaN for the world's own */
    double spread;
    char sensor[COVEY_TEXT_SIZE];
    covey_noise noise;
    double radio_range;
    double until;
    char out[COVEY_TEXT_SIZE];
    char store[COVEY_TEXT_SIZE];

    /* Lists, which only a file can hold. */
    covey_sensor_spec sensors[COVEY_MOST_SENSORS];
    covey_box zones[COVEY_MOST_ZONES];
    covey_region regions[COVEY_MOST_REGIONS];
    size_t sensor_count, zone_count, region_count;
} covey_mission;

enum {
    COVEY_MISSION_GROUPS = 6
};

/* The settings that a simulated robot needs of its own; it is told the rest when it joins. */
extern const covey_option covey_simulation_options[];

/* The setting `cut-off`, which robots are told. Its struct is one covey_cut_off. */
extern const covey_option covey_conduct_options[];

/* The defaults, which depend on the preset and the planner. */
void covey_mission_init(covey_mission *mission, covey_preset preset, covey_coordination planner);

/* Fills in the mission's option groups, and returns the group after them. */
covey_option_group *covey_mission_groups(covey_mission *mission, covey_option_group groups[COVEY_MISSION_GROUPS]);

/* Reads YAML over the mission's present settings. Paths in it are relative to `path`. */
covey_status covey_mission_parse(covey_mission *mission, const void *bytes, size_t size, const char *path,
                                 covey_error *error);

/* Appends YAML that reads back as the same mission, from any folder. */
void covey_mission_format(const covey_mission *mission, covey_buffer *text);

/* Reads a command line whose one operand, if it has one, is a mission file. `extra` are the command's own flags, at
 * most four groups. */
covey_status covey_mission_configure(covey_mission *mission, const covey_usage *usage, const covey_option_group *extra,
                                     int argc, char **argv, covey_arguments *arguments, covey_error *error);

/* Reads the same command line again, over the mission's present settings in place of the defaults. */
covey_status covey_mission_amend(covey_mission *mission, const covey_usage *usage, const covey_option_group *extra,
                                 int argc, char **argv, covey_arguments *arguments, covey_error *error);

/* What simulated robots carry: the presets named by `sensor`, or else the file's list, or else the usual one. */
covey_status covey_mission_sensors(const covey_mission *mission, bool planar,
                                   covey_sensor_spec specs[COVEY_MOST_SENSORS], size_t *count, covey_error *error);

/* The largest free sphere that a robot may declare. */
double covey_mission_free_radius(const covey_mission *mission);

/* Narrows the frame to the mission's bounds, if it has any. Fails if nothing is left. */
covey_status covey_mission_bound(const covey_mission *mission, covey_frame *frame, covey_error *error);
