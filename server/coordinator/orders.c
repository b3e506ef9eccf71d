/* An operator's commands. They bear on the next grant: one that has gone out is still carried out. */
#include "coordinator/state.h"

static bool same_box(covey_box a, covey_box b)
{
    return a.min.x == b.min.x && a.min.y == b.min.y && a.min.z == b.min.z && a.max.x == b.max.x && a.max.y == b.max.y &&
           a.max.z == b.max.z;
}

static covey_status add_zone(covey_mission *m, covey_box zone, covey_error *error)
{
    for (size_t i = 0; i < m->zone_count; i++)
        if (same_box(m->zones[i], zone))
            return COVEY_OK;
    if (m->zone_count == COVEY_MOST_ZONES)
        return covey_reject(error, "the mission has its limit of %d keep-out zones; clear them first",
                            COVEY_MOST_ZONES);
    m->zones[m->zone_count++] = zone;
    return COVEY_OK;
}

/* A region with the same box as an earlier one only changes its weight. */
static covey_status add_region(covey_mission *m, covey_region region, covey_error *error)
{
    size_t at = 0;
    while (at < m->region_count && !same_box(m->regions[at].box, region.box))
        at++;
    if (at == COVEY_MOST_REGIONS)
        return covey_reject(error, "the mission has its limit of %d regions; clear them first", COVEY_MOST_REGIONS);
    m->regions[at] = region;
    m->region_count += at == m->region_count;
    return COVEY_OK;
}

static void stop(covey_coordinator *c)
{
    covey_scoring_run(c);
    size_t waiting = 0;
    COVEY_EACH (robot, c->robots)
        waiting += covey_atlas_waiting(c->atlas, (*robot)->id);
    if (waiting) /* so that the last map holds all that was acknowledged */
        covey_epoch_seal(c);
    covey_coordinator_finish(c, "stopped");
}

covey_status covey_orders_obey(covey_coordinator *c, const covey_order *order, covey_error *error)
{
    if (c->outcome && order->verb != COVEY_SAVE && order->verb != COVEY_STOP)
        return covey_reject(error, "the mission is over (%s)", c->outcome);
    c->settings_changed |= order->verb >= COVEY_KEEP_OUT;
    switch (order->verb) {
    case COVEY_PAUSE:
        c->paused = true;
        break;
    case COVEY_RESUME:
        /* After a pause the mission goes on as it was; otherwise this calls off a return. */
        c->returning &= c->paused;
        c->paused = false;
        break;
    case COVEY_HOME:
        c->returning = true;
        c->paused = false;
        c->still_epochs = 0;
        break;
    case COVEY_STOP:
        if (!c->outcome)
            stop(c);
        break;
    case COVEY_SAVE: /* the host's to do, when this is recorded */
        break;
    case COVEY_KEEP_OUT:
        return add_zone(&c->mission, order->region.box, error);
    case COVEY_PRIORITISE:
        return add_region(&c->mission, order->region, error);
    case COVEY_CLEAR_ZONES:
        c->mission.zone_count = 0;
        break;
    case COVEY_CLEAR_REGIONS:
        c->mission.region_count = 0;
        break;
    }
    return COVEY_OK;
}
