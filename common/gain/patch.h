/* The form that every objective shares.
 *
 * An objective says what one view is worth as a list of patches: sets of up to 64 *items*, each of equal weight. An
 * item is a cell for coverage, and a cell in one sampled world for mutual information. Discounts, overlap between views
 * and conditioning on teammates then work on items alone:
 *
 *     gain(x | X) = sum over items c of  w(c) s_x(c) prod over y in X of (1 - s_y(c))
 *
 * where s(c) = discount^l if the action first sees c at step l. The product is the item's *residual*. */
#pragma once

#include <stdint.h>

#include "base/memory.h"

/* A patch's key is covey_cell_key of a brick, whose cells are the items; or, with COVEY_KEY_CELL, of the one cell that
 * all the items belong to. Nine more bits tell apart the things to be learnt about one place. */
#define COVEY_KEY_CELL (UINT64_C(1) << 63)
#define COVEY_KEY_LAYER(layer) ((uint64_t)(layer) << 54)

typedef struct {
    uint64_t key, mask;
    float weight; /* of each item */
    float keep;   /* the share of an item's worth that is left once it is seen; 0 if one look tells all */
} covey_patch;

/* The patches of one view. No item is in two patches from one sensor. */
typedef COVEY_ARRAY(covey_patch) covey_footprint;

typedef struct {
    size_t end;    /* one past the step's last patch */
    double chance; /* s, for the items first seen at this step */
} covey_prospect_step;

/* All that an action would see, with no item twice. It does not depend on what teammates do, so it is made once and
 * scored as often as needed. All zeros is an action that sees nothing. */
typedef struct {
    covey_footprint patches;
    COVEY_ARRAY(covey_prospect_step) steps;
} covey_prospect;

static inline void covey_prospect_release(covey_prospect *prospect)
{
    free(prospect->patches.items);
    free(prospect->steps.items);
    *prospect = (covey_prospect){0};
}
