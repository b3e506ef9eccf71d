/* Queries, status and commands. */
#include "wire/codec.h"

enum {
    MOST_FIGURES = 256,
    MOST_HOT_SPOTS = 4096
};

static void carry_gain_query(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__GainQuery *w = wire;
    covey_gain_query *o = ours;
    COVEY_CARRY(c, w->request, o->request);
    COVEY_CARRY_LIST(c, w, sensors, o->sensors, &covey_wire_sensor, COVEY_MOST_SENSORS);
    COVEY_CARRY_LIST(c, w, settings, o->settings, &covey_wire_setting, COVEY_MOST_SETTINGS);
    covey_codec_actions(c, &w->n_given, &w->given, &o->given, "given");
    covey_codec_actions(c, &w->n_actions, &w->actions, &o->actions, "actions");
}

const covey_wire_type covey_wire_gain_query = {&covey__v1__gain_query__descriptor, sizeof(covey_gain_query),
                                               carry_gain_query};

static void carry_status_query(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__StatusQuery *w = wire;
    covey_status_query *o = ours;
    COVEY_CARRY(c, w->request, o->request);
    COVEY_CARRY(c, w->robots, o->robots);
    COVEY_CARRY(c, w->plans, o->plans);
    COVEY_CARRY(c, w->graph, o->graph);
    covey_codec_text(c, &w->select, &o->select, COVEY_MOST_NAME_BYTES, "select");
}

const covey_wire_type covey_wire_status_query = {&covey__v1__status_query__descriptor, sizeof(covey_status_query),
                                                 carry_status_query};

static void carry_robot(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__RobotStatus *w = wire;
    covey_robot_report *o = ours;
    COVEY_CARRY(c, w->id, o->id);
    COVEY_CARRY(c, w->round, o->round);
    COVEY_CARRY(c, w->silence, o->silence);
    COVEY_CARRY(c, w->round_trip, o->round_trip);
    COVEY_CARRY(c, w->turns, o->turns);
    COVEY_CARRY(c, w->missed, o->missed);
    COVEY_CARRY(c, w->bytes_up, o->bytes_up);
    COVEY_CARRY(c, w->bytes_down, o->bytes_down);
    COVEY_CARRY(c, w->observations, o->observations);
    COVEY_CARRY(c, w->granted, o->granted);
    covey_codec_text(c, &w->name, &o->name, COVEY_MOST_NAME_BYTES, "name");
    covey_codec_text(c, &w->state, &o->state, COVEY_MOST_NAME_BYTES, "state");
    COVEY_CARRY_LIST(c, w, sensors, o->sensors, &covey_wire_sensor, COVEY_MOST_SENSORS);
    covey_codec_child(c, &w->pose, &o->pose, &covey_wire_path);
    covey_codec_child(c, &w->decision, &o->decision, &covey_wire_path);
    covey_codec_child(c, &w->goal, &o->goal, &covey_wire_path);
    covey_codec_actions(c, &w->n_candidates, &w->candidates, &o->candidates, "candidates");
    COVEY_CARRY_ARRAY(c, w, gains, o->gains);
}

static const covey_wire_type wire_robot = {&covey__v1__robot_status__descriptor, sizeof(covey_robot_report),
                                           carry_robot};

static void carry_hot_spot(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__HotSpot *w = wire;
    covey_hot_spot_report *o = ours;
    covey_codec_row(c, &w->n_position, &w->position, &o->position, 3, "position");
    COVEY_CARRY(c, w->size, o->size);
    COVEY_CARRY(c, w->temperature, o->temperature);
    COVEY_CARRY(c, w->deviation, o->deviation);
    COVEY_CARRY(c, w->epoch, o->epoch);
    covey_codec_text(c, &w->robot, &o->robot, COVEY_MOST_NAME_BYTES, "robot");
}

static const covey_wire_type wire_hot_spot = {&covey__v1__hot_spot__descriptor, sizeof(covey_hot_spot_report),
                                              carry_hot_spot};

static void carry_figure(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Figure *w = wire;
    covey_figure *o = ours;
    covey_codec_text(c, &w->name, &o->name, COVEY_MOST_NAME_BYTES, "name");
    COVEY_CARRY(c, w->value, o->value);
}

static const covey_wire_type wire_figure = {&covey__v1__figure__descriptor, sizeof(covey_figure), carry_figure};

static void carry_report(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Status *w = wire;
    covey_report *o = ours;
    COVEY_CARRY(c, w->request, o->request);
    COVEY_CARRY(c, w->mission, o->mission);
    COVEY_CARRY(c, w->epoch, o->epoch);
    COVEY_CARRY(c, w->map_version, o->map_version);
    COVEY_CARRY(c, w->map_digest, o->map_digest);
    COVEY_CARRY(c, w->free, o->free);
    COVEY_CARRY(c, w->occupied, o->occupied);
    COVEY_CARRY(c, w->live, o->live);
    covey_codec_text(c, &w->state, &o->state, COVEY_MOST_NAME_BYTES, "state");
    covey_codec_text(c, &w->outcome, &o->outcome, COVEY_MOST_NAME_BYTES, "outcome");
    covey_codec_grid(c, &w->grid, &o->grid);
    COVEY_CARRY_LIST(c, w, figures, o->figures, &wire_figure, MOST_FIGURES);
    COVEY_CARRY_LIST(c, w, robots, o->robots, &wire_robot, COVEY_MOST_ROBOTS);
    COVEY_CARRY_LIST(c, w, zones, o->zones, &covey_wire_box, COVEY_MOST_ZONES);
    COVEY_CARRY_LIST(c, w, regions, o->regions, &covey_wire_region, COVEY_MOST_REGIONS);
    COVEY_CARRY_ARRAY(c, w, closures, o->closures);
    COVEY_CARRY_LIST(c, w, hot_spots, o->hot_spots, &wire_hot_spot, MOST_HOT_SPOTS);
}

const covey_wire_type covey_wire_report = {&covey__v1__status__descriptor, sizeof(covey_report), carry_report};

static void carry_order(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Command *w = wire;
    covey_order *o = ours;
    COVEY_CARRY(c, w->request, o->request);
    COVEY_CARRY(c, w->verb, o->verb);
    covey_codec_check(c, o->verb <= COVEY_CLEAR_REGIONS, "command %u is unknown", o->verb);
    if (o->verb == COVEY_KEEP_OUT || o->verb == COVEY_PRIORITISE)
        covey_codec_child(c, &w->region, &o->region, &covey_wire_region);
}

const covey_wire_type covey_wire_order = {&covey__v1__command__descriptor, sizeof(covey_order), carry_order};
