/* What a thermal camera adds to a view (Tabib, Whittaker and Michael). docs/thermal.md has the terms. */
#pragma once

#include "gain/objective.h"

typedef enum {
    COVEY_THERMAL_CONDITIONAL, /* nats, for each cell at which a reading could be placed */
    COVEY_THERMAL_NAIVE,       /* nats, for the first occupied cell as if depth played no part */
    COVEY_THERMAL_UNREAD,      /* cells, for the first occupied cell if it has never been read */
} covey_thermal_rule;

/* Tables and working memory. For one thread at a time. */
typedef struct covey_thermal_term covey_thermal_term;

covey_thermal_term *covey_thermal_term_create(covey_thermal_rule rule, const covey_objective_settings *settings);
void covey_thermal_term_destroy(covey_thermal_term *term);

/* Appends the patches of the rig's thermal cameras, and returns a span that holds every cell which they depend on.
 * The footprint's patches from `first` on are the same view's depth term: they say what depth sees. */
covey_span covey_thermal_term_look(covey_thermal_term *term, const covey_look *look, covey_footprint *footprint,
                                   size_t first);
