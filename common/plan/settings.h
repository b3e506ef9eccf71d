/* How robots move and search. The coordinator and every robot plan with the same settings. */
#pragma once

#include "base/options.h"

enum {
    COVEY_MOST_ROBOTS = 4096,
    COVEY_MOST_CANDIDATES = 256,
    COVEY_MOST_POSES = 256,         /* in one action */
    COVEY_MOST_POSES_IN_ALL = 4096, /* in one candidate set or query */
};

typedef enum {
    COVEY_PRESET_DEFAULT,
    COVEY_PRESET_PAPER, /* Corah and Michael, Table II */
} covey_preset;

typedef enum {
    COVEY_STRATEGY_SEARCH,
    COVEY_STRATEGY_FRONTIER,
    COVEY_STRATEGY_EDE_GRADIENT, /* these two are for 2D maps only: see covey_ede_check */
    COVEY_STRATEGY_EDE_RRT,
} covey_strategy;

typedef enum {
    COVEY_ACTIONS_MCTS,
    COVEY_ACTIONS_ARCS,
    COVEY_ACTIONS_LATTICE,
    COVEY_ACTIONS_TABIB,
    COVEY_ACTIONS_FRONTIERS,
    COVEY_ACTIONS_DIJKSTRA,
    COVEY_ACTIONS_RRT,
} covey_actions;

typedef enum {
    COVEY_GAIN_PER_ACTION,
    COVEY_GAIN_PER_METRE,
    COVEY_GAIN_PER_SECOND,
} covey_gain_per;

enum {
    COVEY_COMPRESSION_AUTO = 7 /* lesser values are levels of the pyramid */
};

/* These travel to robots as text, by the names in covey_plan_options, so a new one needs no change on the wire. */
typedef struct {
    covey_preset preset;
    covey_strategy strategy;
    double radius;      /* metres of clearance from walls */
    double separation;  /* metres between robots' centres; 0 lets them pass through each other */
    double step, turn;  /* the most that one step moves (metres) or turns (radians) */
    int horizon;        /* steps in an action: looks further, costs more */
    int lookahead;      /* those of them that the default search tries: more spreads the same samples thinner */
    int samples;        /* actions tried in one search: finds better, costs more */
    int candidates;     /* actions submitted: more fallbacks in a conflict, more for the coordinator to score */
    double exploration; /* c_p of the tree search, in the objective's unit; 0 takes it from the best value so far */
    double map_weight;  /* of the entropy-decrease field's map term: more explores sooner, less closes more loops */

    covey_actions actions; /* the generator of COVEY_STRATEGY_SEARCH */
    covey_gain_per gain_per;
    double speed, turn_rate; /* metres and radians a second, at most */
    double turning_radius;   /* metres, of a car */
    int compression;         /* the level on which a search values views: higher is quicker and less exact */
    double beta;             /* of the Information Bottleneck: more keeps finer levels */
    double plan_every;       /* metres that a robot may go on one plan; 0 for any distance */
} covey_plan_settings;

extern const covey_option covey_plan_options[];

covey_plan_settings covey_plan_defaults(void);

/* The time of one step, in which a robot moves and turns at once. */
double covey_plan_seconds(const covey_plan_settings *settings, covey_pose from, covey_pose to);

/* What searches and the coordinator rank actions by: gain plus distance reward, for each action, metre or second. An
 * action from `start` is charged for one full step at least, so a turn on the spot has a finite value. */
double covey_plan_value(const covey_plan_settings *settings, covey_pose start, covey_action action, double gain,
                        double reward);

/* Metres a second, for a robot that takes `seconds` to plan (Nelson, 3.5). */
double covey_plan_speed_limit(const covey_plan_settings *settings, double seconds);
