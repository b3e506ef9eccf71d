#include "daemon/inbox.h"

enum {
    MOST_WAITING = 16384,
    MOST_WAITING_BYTES = 64 << 20,
    MOST_QUERIES = 1024,
    MOST_QUERY_BYTES = 64 << 20,
    QUERIES_A_SHIFT = 8, /* as many as the coordinator evaluates at once */
};

#define QUERY_SHARE 0.25
#define QUERY_BURST 0.25  /* seconds of work before the share applies */
#define ROBOT_SILENCE 2.0 /* seconds: two of the slowest heartbeats */

/* What cannot be told at a glance is treated as a query, so that nothing gets ahead in disguise. */
static bool is_query(covey_glance glance)
{
    return glance.kind == COVEY_GAIN_QUERY || glance.kind == COVEY_STATUS_QUERY || glance.kind == COVEY_NO_MESSAGE ||
           (glance.kind == COVEY_MAP_REQUEST && !glance.has_session);
}

covey_status covey_inbox_add(covey_inbox *inbox, double now, covey_parcel parcel, covey_error *error)
{
    if (!is_query(parcel.glance)) {
        COVEY_PUSH(inbox->mission, parcel);
        inbox->mission_bytes += parcel.size;
        inbox->robots_heard = parcel.glance.has_session ? now : inbox->robots_heard;
        return COVEY_OK;
    }
    if (inbox->queries.count >= MOST_QUERIES || inbox->query_bytes >= MOST_QUERY_BYTES)
        return covey_fail(error, "too many queries are waiting; try again");
    COVEY_PUSH(inbox->queries, parcel);
    inbox->query_bytes += parcel.size;
    return COVEY_OK;
}

bool covey_inbox_full(const covey_inbox *inbox)
{
    return inbox->mission.count >= MOST_WAITING || inbox->mission_bytes >= MOST_WAITING_BYTES;
}

static double queries_due(covey_inbox *inbox, double now)
{
    double debt = covey_allowance_used(&inbox->query_seconds, now, QUERY_SHARE) - QUERY_BURST;
    return inbox->queries.count ? now + fmax(0, debt) / QUERY_SHARE : INFINITY;
}

double covey_inbox_due(covey_inbox *inbox, double now)
{
    return inbox->mission.count ? now : queries_due(inbox, now);
}

static bool has_parcel_from(const covey_parcels *parcels, const covey_line *line)
{
    COVEY_EACH (parcel, *parcels)
        if (parcel->line == line)
            return true;
    return false;
}

/* The oldest, but only one from each line. */
static void take_queries(covey_inbox *inbox, covey_parcels *parcels)
{
    size_t kept = 0;
    COVEY_EACH (query, inbox->queries) {
        if (parcels->count < QUERIES_A_SHIFT && !has_parcel_from(parcels, query->line)) {
            COVEY_PUSH(*parcels, *query);
            inbox->query_bytes -= query->size;
        } else {
            inbox->queries.items[kept++] = *query;
        }
    }
    inbox->queries.count = kept;
}

void covey_inbox_begin_shift(covey_inbox *inbox, double now, double wake, covey_parcels *parcels)
{
    bool mission_waits = inbox->mission.count || wake <= now;
    inbox->queries_went_last = queries_due(inbox, now) <= now && !(mission_waits && inbox->queries_went_last);
    if (inbox->queries_went_last) {
        inbox->queries_began = now;
        take_queries(inbox, parcels);
        return;
    }
    covey_parcels empty = *parcels;
    *parcels = inbox->mission;
    inbox->mission = empty;
    inbox->mission_bytes = 0;
}

void covey_inbox_end_shift(covey_inbox *inbox, double now)
{
    if (inbox->queries_went_last && inbox->queries_began < inbox->robots_heard + ROBOT_SILENCE)
        inbox->query_seconds.used += now - inbox->queries_began;
}

static void release_all(covey_parcels *parcels)
{
    COVEY_EACH (parcel, *parcels)
        covey_parcel_release(parcel);
    free(parcels->items);
}

void covey_inbox_release(covey_inbox *inbox)
{
    release_all(&inbox->mission);
    release_all(&inbox->queries);
    *inbox = (covey_inbox){0};
}
