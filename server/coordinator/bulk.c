/* Observations in, and map deltas out. A peer has one request open at a time, which is its credit window. */
#include <inttypes.h>
#include <string.h>

#include "coordinator/state.h"

enum {
    MOST_OBSERVERS = 64
};

static void accept_observation(covey_coordinator *c, covey_robot *robot, const covey_sender *sender,
                               const covey_message *message)
{
    const covey_observation *observation = &message->observation;
    covey_error error;
    covey_status status = covey_atlas_queue(c->atlas, robot->id, message, &error);
    /* A bad observation still uses up its number, or it would hold up all that follow. */
    if (status != COVEY_OK)
        covey_refuse(c, sender->peer, COVEY_REFUSED_INVALID, observation->sequence, "observation %" PRIu64 ": %s",
                     observation->sequence, error.message);
    covey_record(c, robot->id, message);
    robot->received = observation->sequence;
    robot->failed |= observation->failed;
    robot->stalled = false;
    if (observation->done >= robot->awaited)
        robot->awaited = 0;
    c->totals.bytes_up += sender->size;
}

void covey_bulk_observe(covey_coordinator *c, covey_robot *robot, const covey_sender *sender,
                        const covey_message *message)
{
    bool next = message->observation.sequence == robot->received + 1;
    /* Lockstep waits for the report at the end of a backlog, so only this can make room for it. */
    if (next && !c->restoring && !c->outcome && !c->planning && c->mission.clock == COVEY_LOCKSTEP &&
        !covey_atlas_has_room(c->atlas, robot->id))
        covey_epoch_seal(c);
    bool accepted = next && (c->restoring || (!c->outcome && covey_atlas_has_room(c->atlas, robot->id)));
    if (accepted)
        accept_observation(c, robot, sender, message);
    if (c->restoring)
        return;
    size_t size =
        c->effects.send(c->effects.context, sender->peer, &(covey_message){COVEY_ACK, .ack = {robot->received}});
    robot->bytes_down += size;
    c->totals.bytes_down += accepted ? size : 0;
}

static covey_span region_for(const covey_coordinator *c, const covey_robot *robot, double radius)
{
    const covey_frame *frame = covey_map_frame(c->map);
    if (!robot || radius == 0)
        return covey_region_everywhere(frame);
    return covey_span_parents(covey_frame_around(frame, covey_pose_position(robot->body.pose), radius),
                              2 * covey_frame_shift(frame));
}

/* Answers the request and closes it, if there is anything to say. */
static void serve(covey_coordinator *c, covey_robot *robot, covey_subscription *subscription)
{
    covey_map_request request = subscription->request;
    if (!subscription->peer.size || !c->map || (robot && request.radius > 0 && !robot->body.observed && !c->outcome) ||
        (!request.cursor && request.have.version == covey_map_version(c->map)))
        return;
    if (request.have.version > covey_map_version(c->map)) /* of some other mission */
        request.have.version = 0;
    covey_message answer = {COVEY_MAP_DELTA, .map_delta = covey_delta_pack(c->packer, c->map, &request,
                                                                           region_for(c, robot, request.radius))};
    answer.map_delta.since = subscription->request.have.version;
    size_t size = c->effects.send(c->effects.context, subscription->peer, &answer);
    subscription->peer.size = 0;
    if (!robot)
        return;
    robot->bytes_down += size;
    c->totals.bytes_up += subscription->size;
    c->totals.bytes_down += size;
    c->totals.delta_bytes += size;
}

/* The peer's own place; or a free one; or, when all are taken, one of theirs. */
static covey_subscription *observer_place(covey_coordinator *c, covey_peer peer)
{
    covey_subscription *vacant = NULL;
    COVEY_EACH (place, c->observers) {
        if (memcmp(&place->peer, &peer, sizeof peer) == 0)
            return place;
        vacant = place->peer.size ? vacant : place;
    }
    if (!vacant && c->observers.count < MOST_OBSERVERS)
        COVEY_PUSH(c->observers, (covey_subscription){0});
    return vacant ? vacant : &c->observers.items[c->observers.count - 1];
}

void covey_bulk_request(covey_coordinator *c, covey_robot *robot, const covey_sender *sender,
                        const covey_map_request *request)
{
    covey_subscription *subscription = robot ? &robot->subscription : observer_place(c, sender->peer);
    *subscription = (covey_subscription){sender->peer, *request, sender->size};
    if (robot)
        robot->holds_replica = true;
    serve(c, robot, subscription);
}

void covey_bulk_publish(covey_coordinator *c)
{
    COVEY_EACH (robot, c->robots)
        serve(c, *robot, &(*robot)->subscription);
    COVEY_EACH (observer, c->observers)
        serve(c, NULL, observer);
}
