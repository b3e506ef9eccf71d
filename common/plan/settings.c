#include "plan/settings.h"

#include "plan/ede/belief.h"

static const char *const presets[] = {"default", "paper", NULL};
static const char *const strategies[] = {"search", "frontier", "ede-gradient", "ede-rrt", NULL};

#define FIELD(name) offsetof(covey_plan_settings, name)

const covey_option covey_plan_options[] = {
    {"preset", "NAME", "A set of planner settings", FIELD(preset), COVEY_OPTION_CHOICE, .choices = presets},
    {"strategy", "NAME", "How a robot picks its actions", FIELD(strategy), COVEY_OPTION_CHOICE, .choices = strategies},
    {"radius", "M", "Clearance from walls", FIELD(radius), COVEY_OPTION_NUMBER, 0, 5},
    {"separation", "M", "Distance between robots' centres; 0 turns it off", FIELD(separation), COVEY_OPTION_NUMBER, 0,
     20},
    {"step", "M", "The longest move of one step", FIELD(step), COVEY_OPTION_NUMBER, 0.01, 5},
    {"turn", "RAD", "The largest turn of one step", FIELD(turn), COVEY_OPTION_NUMBER, 0.05, M_PI},
    {"horizon", "N", "Steps in an action", FIELD(horizon), COVEY_OPTION_INTEGER, 1, 64},
    {"search-samples", "N", "Actions tried in one search", FIELD(samples), COVEY_OPTION_INTEGER, 1, 100000},
    {"candidates", "N", "Actions that a searching robot submits", FIELD(candidates), COVEY_OPTION_INTEGER, 1, 64},
    {"exploration", "C", "The tree search's c_p; 0 derives it", FIELD(exploration), COVEY_OPTION_NUMBER, 0, 1e9},
    {"map-weight", "W", "How much the ede strategies favour new ground over closing loops", FIELD(map_weight),
     COVEY_OPTION_NUMBER, 1e-9, 1e12},
    {0},
};

covey_plan_settings covey_plan_defaults(void)
{
    return (covey_plan_settings){.radius = 0.15,
                                 .separation = 0.3,
                                 .step = 0.3,
                                 .turn = M_PI / 2,
                                 .horizon = 10,
                                 .samples = 200,
                                 .candidates = 6,
                                 .map_weight = COVEY_MAP_WEIGHT};
}
