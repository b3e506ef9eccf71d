/* Rounds, candidates and grants. */
#include <float.h>

#include "wire/codec.h"

static void carry_rig(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Rig *w = wire;
    COVEY_CARRY_LIST(c, w, sensors, *(covey_sensor_list *)ours, &covey_wire_sensor, COVEY_MOST_SENSORS);
}

static const covey_wire_type wire_rig = {&covey__v1__rig__descriptor, sizeof(covey_sensor_list), carry_rig};

static void carry_decision(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Decision *w = wire;
    covey_round_decision *o = ours;
    COVEY_CARRY(c, w->robot, o->robot);
    COVEY_CARRY(c, w->rig, o->rig);
    covey_codec_child(c, &w->action, &o->action, &covey_wire_path);
}

static const covey_wire_type wire_decision = {&covey__v1__decision__descriptor, sizeof(covey_round_decision),
                                              carry_decision};

static void carry_guidance(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Guidance *w = wire;
    covey_guidance *o = ours;
    covey_codec_child(c, &w->route, &o->route, &covey_wire_path);
    covey_codec_child(c, &w->goal, &o->goal, &covey_wire_pose);
    covey_codec_number(c, &w->beyond, &o->beyond, 0, DBL_MAX, "beyond");
    covey_codec_number(c, &w->width, &o->width, 0, DBL_MAX, "width");
    covey_codec_number(c, &w->reward, &o->reward, 0, DBL_MAX, "reward");
}

static const covey_wire_type wire_guidance = {&covey__v1__guidance__descriptor, sizeof(covey_guidance), carry_guidance};

static void carry_round(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Round *w = wire;
    covey_round *o = ours;
    COVEY_CARRY(c, w->epoch, o->epoch);
    COVEY_CARRY(c, w->round, o->round);
    COVEY_CARRY(c, w->map_version, o->map_version);
    COVEY_CARRY(c, w->propose, o->propose);
    covey_codec_number(c, &w->budget, &o->budget, 0, DBL_MAX, "budget");
    covey_codec_child(c, &w->pose, &o->pose, &covey_wire_pose);
    covey_codec_child(c, &w->correction, &o->correction, &covey_wire_transform);
    COVEY_CARRY_LIST(c, w, decisions, o->decisions, &wire_decision, COVEY_MOST_ROBOTS);
    COVEY_CARRY_LIST(c, w, rigs, o->rigs, &wire_rig, COVEY_MOST_DECISIONS);
    covey_codec_child(c, &w->guidance, &o->guidance, &wire_guidance);
    covey_codec_rows(c, &w->n_teammates, &w->teammates, &o->teammates.count, &o->teammates.items,
                     sizeof(covey_capsule) / sizeof(double), (size_t)COVEY_MOST_ROBOTS * COVEY_MOST_STRIDE,
                     "teammates");
    covey_codec_rows(c, &w->n_neighbours, &w->neighbours, &o->neighbours.count, &o->neighbours.items,
                     sizeof(covey_vec3) / sizeof(double), COVEY_MOST_ROBOTS, "neighbours");
    COVEY_CARRY_LIST(c, w, zones, o->zones, &covey_wire_box, COVEY_MOST_ZONES);
    COVEY_CARRY_LIST(c, w, regions, o->regions, &covey_wire_region, COVEY_MOST_REGIONS);
    COVEY_EACH (decision, o->decisions)
        covey_codec_check(c, decision->rig < o->rigs.count, "a decision names a rig that is not there");
}

const covey_wire_type covey_wire_round = {&covey__v1__round__descriptor, sizeof(covey_round), carry_round};

static void carry_submit(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Submit *w = wire;
    covey_submit *o = ours;
    COVEY_CARRY(c, w->epoch, o->epoch);
    COVEY_CARRY(c, w->request, o->request);
    COVEY_CARRY(c, w->propose, o->propose);
    COVEY_CARRY(c, w->commit_best, o->commit_best);
    covey_codec_actions(c, &w->n_candidates, &w->candidates, &o->candidates, "candidates");
}

const covey_wire_type covey_wire_submit = {&covey__v1__submit__descriptor, sizeof(covey_submit), carry_submit};

static void carry_gains(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Gains *w = wire;
    covey_gains *o = ours;
    COVEY_CARRY(c, w->request, o->request);
    COVEY_CARRY_ARRAY(c, w, gains, o->gains);
    COVEY_CARRY_ARRAY(c, w, rewards, o->rewards);
    COVEY_CARRY_ARRAY(c, w, steps, o->steps);
    covey_codec_actions(c, &w->n_candidates, &w->candidates, &o->candidates, "candidates");
}

const covey_wire_type covey_wire_gains = {&covey__v1__gains__descriptor, sizeof(covey_gains), carry_gains};

static void carry_commit(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Commit *w = wire;
    covey_commit *o = ours;
    COVEY_CARRY(c, w->epoch, o->epoch);
    COVEY_CARRY(c, w->candidate, o->candidate);
}

const covey_wire_type covey_wire_commit = {&covey__v1__commit__descriptor, sizeof(covey_commit), carry_commit};

static void carry_grant(covey_codec *c, void *wire, void *ours)
{
    Covey__V1__Grant *w = wire;
    covey_grant *o = ours;
    COVEY_CARRY(c, w->epoch, o->epoch);
    covey_codec_child(c, &w->path, &o->path, &covey_wire_path);
    covey_codec_child(c, &w->decision, &o->decision, &covey_wire_path);
    covey_codec_number(c, &w->expires, &o->expires, 0, DBL_MAX, "expires");
}

const covey_wire_type covey_wire_grant = {&covey__v1__grant__descriptor, sizeof(covey_grant), carry_grant};
