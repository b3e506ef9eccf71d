/* Joining, staying and leaving. */
#include "wire/codec.h"

#define LONGEST_TIME 1e9
#define WIDEST_RADIUS 5.0

static void carry_hello(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Hello *w = wire;
    covey_hello *o = ours;
    covey_codec_text(c, &w->name, &o->name, COVEY_MOST_NAME_BYTES, "name");
    COVEY_CARRY(c, w->instance, o->instance);
    COVEY_CARRY(c, w->stride, o->stride);
    COVEY_CARRY(c, w->start_unknown, o->start_unknown);
    COVEY_CARRY_LIST(c, w, sensors, o->sensors, &covey_wire_sensor, COVEY_MOST_SENSORS);
    covey_codec_number(c, &w->radius, &o->radius, 0, WIDEST_RADIUS, "radius");
    covey_codec_grid(c, &w->grid, &o->grid);
    covey_codec_check(c, o->instance, "instance is 0; draw a random number");
    covey_codec_check(c, o->sensors.count, "a robot needs a sensor");
    covey_codec_check(c, o->stride <= COVEY_MOST_STRIDE, "stride is %u; the most is %d", o->stride, COVEY_MOST_STRIDE);
}

const covey_wire_type covey_wire_hello = {&covey__v1__hello__descriptor, sizeof(covey_hello), carry_hello};

static void carry_welcome(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Welcome *w = wire;
    covey_welcome *o = ours;
    COVEY_CARRY(c, w->session, o->session);
    COVEY_CARRY(c, w->robot, o->robot);
    COVEY_CARRY(c, w->mission, o->mission);
    COVEY_CARRY(c, w->acknowledged, o->acknowledged);
    covey_codec_text(c, &w->name, &o->name, COVEY_MOST_NAME_BYTES, "name");
    covey_codec_grid(c, &w->grid, &o->grid);
    COVEY_CARRY_LIST(c, w, settings, o->settings, &covey_wire_setting, COVEY_MOST_SETTINGS);
    covey_codec_number(c, &w->lease, &o->lease, 0.01, LONGEST_TIME, "lease");
    covey_codec_number(c, &w->free_radius, &o->free_radius, 0, COVEY_LONGEST_RANGE, "free_radius");
    covey_codec_check(c, o->grid.resolution > 0, "a Welcome needs a grid");
}

const covey_wire_type covey_wire_welcome = {&covey__v1__welcome__descriptor, sizeof(covey_welcome), carry_welcome};

static void carry_refusal(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Refusal *w = wire;
    covey_refusal *o = ours;
    COVEY_CARRY(c, w->code, o->code);
    COVEY_CARRY(c, w->request, o->request);
    covey_codec_text(c, &w->reason, &o->reason, sizeof(covey_error), "reason");
}

const covey_wire_type covey_wire_refusal = {&covey__v1__refusal__descriptor, sizeof(covey_refusal), carry_refusal};

static void carry_heartbeat(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Heartbeat *w = wire;
    covey_heartbeat *o = ours;
    COVEY_CARRY(c, w->clock, o->clock);
    COVEY_CARRY(c, w->awaited, o->awaited);
    covey_codec_number(c, &w->round_trip, &o->round_trip, 0, LONGEST_TIME, "round_trip");
}

const covey_wire_type covey_wire_heartbeat = {&covey__v1__heartbeat__descriptor, sizeof(covey_heartbeat),
                                              carry_heartbeat};

static void carry_leave(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Leave *w = wire;
    covey_leave *o = ours;
    COVEY_CARRY(c, w->removed, o->removed);
    covey_codec_child(c, &w->replica, &o->replica, &covey_wire_holding);
}

const covey_wire_type covey_wire_leave = {&covey__v1__leave__descriptor, sizeof(covey_leave), carry_leave};

static void carry_finish(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Finish *w = wire;
    covey_finish *o = ours;
    covey_codec_text(c, &w->outcome, &o->outcome, COVEY_MOST_NAME_BYTES, "outcome");
    COVEY_CARRY(c, w->map_version, o->map_version);
}

const covey_wire_type covey_wire_finish = {&covey__v1__finish__descriptor, sizeof(covey_finish), carry_finish};
