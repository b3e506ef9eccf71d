/* Optimistic coverage (Corah and Michael, section V): each unknown cell in view is worth 1. */
#include "gain/objective.h"

static covey_span look_with(const covey_look *look, const covey_sensor *sensor, covey_footprint *footprint)
{
    covey_view view = covey_cast(look->caster, look->map, sensor, covey_sensor_place(sensor, look->pose));
    COVEY_RESERVE(*footprint, footprint->count + view.count);
    size_t count = footprint->count;
    for (size_t i = 0; i < view.count; i++) {
        footprint->items[count] = (covey_patch){view.bricks[i], view.masks[i], 1, 0};
        count += view.masks[i] != 0;
    }
    footprint->count = count;
    return view.span;
}

static covey_span cover(const covey_look *look, covey_footprint *footprint)
{
    return covey_look_each(look, look_with, footprint);
}

const covey_objective covey_coverage = {.look = cover};
