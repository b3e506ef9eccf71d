/* How robots move and search. The coordinator and every robot plan with the same settings. */
#pragma once

#include "base/options.h"

enum {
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

/* These travel to robots as text, by the names in covey_plan_options, so a new one needs no change on the wire. */
typedef struct {
    covey_preset preset;
    covey_strategy strategy;
    double radius;      /* metres of clearance from walls */
    double separation;  /* metres between robots' centres; 0 lets them pass through each other */
    double step, turn;  /* the most that one step moves (metres) or turns (radians) */
    int horizon;        /* steps in an action: looks further, costs more */
    int samples;        /* actions tried in one search: finds better, costs more */
    int candidates;     /* actions submitted: more fallbacks in a conflict, more for the coordinator to score */
    double exploration; /* c_p of the tree search, in the objective's unit; 0 takes it from the best value so far */
    double map_weight;  /* of the entropy-decrease field's map term: more explores sooner, less closes more loops */
} covey_plan_settings;

extern const covey_option covey_plan_options[];

covey_plan_settings covey_plan_defaults(void);
