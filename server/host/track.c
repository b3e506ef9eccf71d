#include "host/track.h"

#define STRAY 0.05 /* metres from its grant that a robot may be, and still be following it */
#define SAME 1e-6  /* metres */

void covey_track_release(covey_track *track)
{
    free(track->grant.items);
}

void covey_track_grant(covey_track *track, covey_action path)
{
    covey_path_assign(&track->grant, path);
    track->next = 0;
}

/* The end of the nearest leg that is left, and of the first such where the grant doubles back; or the grant's count. */
static size_t find_leg(const covey_track *track, covey_vec3 position)
{
    size_t nearest = track->grant.count;
    double least = STRAY;
    covey_vec3 from = track->here;
    for (size_t i = track->next; i < track->grant.count; i++) {
        covey_vec3 to = covey_pose_position(track->grant.items[i]);
        double distance = covey_segment_point_distance(from, to, position);
        if (distance < least - SAME) {
            least = distance;
            nearest = i;
        }
        from = to;
    }
    return nearest;
}

covey_action covey_track_advance(covey_track *track, covey_vec3 position)
{
    size_t first = track->next, end = find_leg(track, position);
    while (first < end && covey_vec3_distance(covey_pose_position(track->grant.items[first]), track->here) < SAME)
        first++;
    track->here = position;
    track->next = end;
    return end < track->grant.count ? (covey_action){track->grant.items + first, end - first} : (covey_action){0};
}
