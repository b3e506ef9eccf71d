/* Turns actions into prospects, under one objective. An evaluator belongs to one thread.
 *
 * It casts a pose once and keeps the footprint until a block that the view crosses changes. Footprints are checked by
 * the blocks' digests, so one evaluator can serve any number of maps with the same origin and bounds, such as the
 * replicas of a swarm. Poses are rounded to a micrometre first, so results never depend on what was kept. */
#pragma once

#include "gain/claims.h"
#include "gain/objective.h"
#include "gain/regions.h"

typedef struct covey_evaluator covey_evaluator;

covey_evaluator *covey_evaluator_create(const covey_objective_settings *settings, covey_simd simd);
void covey_evaluator_destroy(covey_evaluator *evaluator);

const covey_objective_settings *covey_evaluator_settings(const covey_evaluator *evaluator);

/* Copies the regions. Cheap when they have not changed. */
void covey_evaluator_set_regions(covey_evaluator *evaluator, const covey_region *regions, size_t count);

/* For searches, which may approximate: see covey_caster_set_wary. Whoever turns it on turns it off again. */
void covey_evaluator_set_wary(covey_evaluator *evaluator, bool wary);

/* Drops every footprint. */
void covey_evaluator_forget(covey_evaluator *evaluator);

/* The patches of one view, borrowed until the evaluator's next call. Poses must be finite. */
const covey_patch *covey_evaluator_view(covey_evaluator *evaluator, const covey_map *map, const covey_rig *rig,
                                        covey_pose pose, size_t *count);

/* Overwrites `prospect`, reusing its memory. */
void covey_evaluator_predict(covey_evaluator *evaluator, const covey_map *map, const covey_rig *rig,
                             covey_action action, covey_prospect *prospect);

/* Predicts and scores in one call, or predicts and adds to the claims. */
double covey_evaluator_gain(covey_evaluator *evaluator, const covey_map *map, const covey_rig *rig,
                            const covey_claims *claims, covey_action action);
void covey_evaluator_claim(covey_evaluator *evaluator, const covey_map *map, const covey_rig *rig, covey_claims *claims,
                           covey_action action);

/* How many views it has cast, as against found in its cache. */
uint64_t covey_evaluator_casts(const covey_evaluator *evaluator);

/* What a view of nothing but unknown space is worth, in cells like the frame's, with no regions and no bounds. */
double covey_blank_view_gain(const covey_objective_settings *settings, const covey_frame *like, const covey_rig *rig,
                             double yaw);
