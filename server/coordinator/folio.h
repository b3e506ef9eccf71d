/* Every scan of a mission with SLAM, kept so that the map can be drawn again when their poses move.
 *
 * The blocks that a moved scan touches are drawn afresh on a draft, from all the scans that touch them and in the order
 * in which those came. That may take several seals. The cells that differ then go into the map at once, and it is as if
 * every scan had been drawn where it now is. */
#pragma once

#include "coordinator/sketch.h"
#include "formats/mission.h"
#include "slam/slam.h"

typedef struct covey_folio covey_folio;

/* Borrows both. The map holds what is known at the start. */
covey_folio *covey_folio_create(const covey_mission *mission, covey_map *map);
void covey_folio_destroy(covey_folio *folio);

/* Keeps a copy, once the caller has drawn the sketch. One that is not `placed` is not drawn until SLAM aligns it. */
void covey_folio_add(covey_folio *folio, const covey_sketch *sketch, bool placed);

/* Follows the graph's moves, doing one seal's share of the work. Returns whether the map has shifted so far that what
 * was learned of it should be forgotten. `heat` may be NULL. */
bool covey_folio_revise(covey_folio *folio, covey_slam *slam, covey_heat *heat);
