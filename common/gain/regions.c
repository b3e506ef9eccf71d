#include "gain/regions.h"

static bool holds(const covey_frame *frame, covey_box box, covey_cell cell)
{
    covey_vec3 p = covey_frame_centre(frame, cell);
    return p.x >= box.min.x && p.x < box.max.x && p.y >= box.min.y && p.y < box.max.y &&
           (frame->planar || (p.z >= box.min.z && p.z < box.max.z));
}

/* The patch's items that lie in the box, which touches no cell outside `span`. */
static uint64_t items_in(const covey_frame *frame, covey_box box, covey_span span, const covey_patch *patch)
{
    covey_cell place = covey_key_cell(patch->key);
    if (patch->key & COVEY_KEY_CELL)
        return covey_span_contains(span, place) && holds(frame, box, place) ? patch->mask : 0;
    int shift = covey_frame_shift(frame);
    uint64_t inside = 0;
    COVEY_EACH_BIT (bit, patch->mask & covey_span_mask(span, place, shift))
        inside |= (uint64_t)holds(frame, box, covey_cell_child(place, bit, shift)) << bit;
    return inside;
}

void covey_regions_apply(const covey_region *regions, size_t count, const covey_frame *frame,
                         covey_footprint *footprint, size_t first)
{
    size_t unweighted = footprint->count;
    for (size_t r = count; r-- > 0;) {
        covey_span span = covey_frame_span(frame, regions[r].box);
        for (size_t i = first; i < unweighted; i++) {
            covey_patch part = footprint->items[i];
            part.mask = items_in(frame, regions[r].box, span, &part);
            part.weight *= (float)regions[r].weight;
            footprint->items[i].mask &= ~part.mask;
            if (part.mask)
                COVEY_PUSH(*footprint, part);
        }
    }
}
