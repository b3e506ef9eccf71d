/* The residual of every item that earlier decisions will see: all that a robot needs to know about them.
 * Residuals are 15-bit fractions, so sums are exact and the same on every processor. Many threads may score at once. */
#pragma once

#include "base/simd.h"
#include "gain/patch.h"

typedef struct covey_claims covey_claims;

covey_claims *covey_claims_create(covey_simd simd);
void covey_claims_destroy(covey_claims *claims);
void covey_claims_clear(covey_claims *claims);

/* Adds a decision. */
void covey_claims_add(covey_claims *claims, const covey_prospect *prospect);

/* The gain of an action given the decisions so far, in the objective's unit. */
double covey_claims_gain(const covey_claims *claims, const covey_prospect *prospect);

/* The gain of seeing these patches for certain. */
double covey_claims_worth(const covey_claims *claims, const covey_patch *patches, size_t count);
