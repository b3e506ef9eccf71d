#include "support/rescue.h"

covey_rescue covey_rescue_judge(const covey_team *team, const covey_warmth *truth)
{
    covey_arena arena = {0};
    covey_report report =
        covey_coordinator_report(covey_host_coordinator(covey_team_host(team)), &(covey_status_query){0}, &arena);
    covey_rescue rescue = {truth->bodies.count};
    COVEY_EACH (body, truth->bodies) {
        double nearest = INFINITY;
        COVEY_EACH (spot, report.hot_spots)
            if (covey_thermal_is_body(spot->temperature, spot->size))
                nearest = fmin(nearest, covey_vec3_distance(spot->position, *body));
        if (nearest <= COVEY_RESCUE_TOLERANCE) {
            rescue.found++;
            rescue.worst = fmax(rescue.worst, nearest);
        }
    }
    COVEY_EACH (spot, report.hot_spots)
        rescue.others += !covey_thermal_is_body(spot->temperature, spot->size);
    rescue.ghosts = report.hot_spots.count - rescue.others - rescue.found;
    covey_arena_release(&arena);
    return rescue;
}
