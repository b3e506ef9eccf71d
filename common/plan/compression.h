/* Lets one robot's search value its views on a coarser map (Nelson, chapters 3 and 4). See docs/actions.md. */
#pragma once

#include "plan/problem.h"

/* One robot's pyramid and its choice of level. It holds next to nothing until the settings ask for compression, and it
 * follows the map by block digests, so nobody need tell it of changes. It belongs to one thread at a time. */
covey_compression *covey_compression_create(void);
void covey_compression_destroy(covey_compression *compression);

/* The level of the last search; 0 is the base map. */
int covey_compression_level(const covey_compression *compression);

/* The same problem on the level that its settings ask for. It borrows from `problem->compression` until the next call
 * with that. A problem with none comes back as it is. */
covey_problem covey_compression_apply(const covey_problem *problem);
