#include "plan/settings.h"

#include "gain/beam/bottleneck.h"
#include "plan/ede/belief.h"

static const char *const presets[] = {"default", "paper", NULL};
static const char *const strategies[] = {"search", "frontier", "ede-gradient", "ede-rrt", NULL};
static const char *const generators[] = {"mcts",      "arcs",     "lattice", "tabib-lattice",
                                         "frontiers", "dijkstra", "rrt-car", NULL};
static const char *const rates[] = {"action", "metre", "second", NULL};
static const char *const levels[] = {"0", "1", "2", "3", "4", "5", "6", [COVEY_COMPRESSION_AUTO] = "auto", NULL};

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
    {"lookahead", "N", "How many of them the default search tries", FIELD(lookahead), COVEY_OPTION_INTEGER, 1, 64},
    {"search-samples", "N", "Actions tried in one search", FIELD(samples), COVEY_OPTION_INTEGER, 1, 100000},
    {"candidates", "N", "Actions that a searching robot submits", FIELD(candidates), COVEY_OPTION_INTEGER, 1, 64},
    {"exploration", "C", "The tree search's c_p; 0 derives it", FIELD(exploration), COVEY_OPTION_NUMBER, 0, 1e9},
    {"map-weight", "W", "How much the ede strategies favour new ground over closing loops", FIELD(map_weight),
     COVEY_OPTION_NUMBER, 1e-9, 1e12},
    {"actions", "NAME", "The actions that a search tries", FIELD(actions), COVEY_OPTION_CHOICE, .choices = generators},
    {"gain-per", "UNIT", "What an action's gain is divided by", FIELD(gain_per), COVEY_OPTION_CHOICE, .choices = rates},
    {"speed", "M/S", "A robot's top speed", FIELD(speed), COVEY_OPTION_NUMBER, 0.01, 100},
    {"turn-rate", "RAD/S", "A robot's fastest turn", FIELD(turn_rate), COVEY_OPTION_NUMBER, 0.01, 100},
    {"turning-radius", "M", "The tightest turn of a car", FIELD(turning_radius), COVEY_OPTION_NUMBER, 0.01, 20},
    {"compression", "LEVEL", "How often the cells that a search scores are doubled", FIELD(compression),
     COVEY_OPTION_CHOICE, .choices = levels},
    {"compression-beta", "B", "More makes auto keep finer levels", FIELD(beta), COVEY_OPTION_NUMBER, 0, 1e6},
    {"plan-every", "M", "Slow a robot so that it plans once in this distance; 0 turns it off", FIELD(plan_every),
     COVEY_OPTION_NUMBER, 0, 100},
    {0},
};

covey_plan_settings covey_plan_defaults(void)
{
    return (covey_plan_settings){.radius = 0.15,
                                 .separation = 0.3,
                                 .step = 0.3,
                                 .turn = M_PI / 2,
                                 .horizon = 10,
                                 .lookahead = 3,
                                 .samples = 200,
                                 .candidates = 6,
                                 .map_weight = COVEY_MAP_WEIGHT,
                                 .speed = 1,
                                 .turn_rate = M_PI / 2,
                                 .turning_radius = 0.5,
                                 .beta = COVEY_BOTTLENECK_DEFAULTS.beta};
}

double covey_plan_seconds(const covey_plan_settings *settings, covey_pose from, covey_pose to)
{
    return fmax(covey_pose_distance(from, to) / settings->speed,
                fabs(covey_angle_wrap(to.yaw - from.yaw)) / settings->turn_rate);
}

double covey_plan_value(const covey_plan_settings *settings, covey_pose start, covey_action action, double gain,
                        double reward)
{
    if (settings->gain_per == COVEY_GAIN_PER_ACTION)
        return gain + reward;
    bool timed = settings->gain_per == COVEY_GAIN_PER_SECOND;
    double cost = 0, least = timed ? fmin(settings->step / settings->speed, settings->turn / settings->turn_rate)
                                   : settings->step;
    for (size_t i = 0; i < action.count; i++) {
        covey_pose from = i ? action.poses[i - 1] : start;
        cost +=
            timed ? covey_plan_seconds(settings, from, action.poses[i]) : covey_pose_distance(from, action.poses[i]);
    }
    return (gain + reward) / fmax(cost, least);
}

double covey_plan_speed_limit(const covey_plan_settings *settings, double seconds)
{
    return settings->plan_every > 0 && seconds > 0 ? fmin(settings->speed, settings->plan_every / seconds)
                                                   : settings->speed;
}
