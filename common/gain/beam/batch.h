/* Values many beams from a map by one method, each in the quickest way: from memory if an equal beam came before, as
 * runs if they are long and the method takes them, and otherwise sixteen at a time if the method allows. */
#pragma once

#include "base/simd.h"
#include "gain/beam/follower.h"

/* For one thread at a time. */
typedef struct covey_batch covey_batch;

/* The arguments are those of covey_packet_create, but any method will do. */
covey_batch *covey_batch_create(covey_beam_method method, double width, const covey_beam_settings *settings,
                                double prior, covey_simd simd);
void covey_batch_destroy(covey_batch *batch);

/* Writes the beam's value, in nats and never negative, to `*value`: now, or by the end of covey_batch_finish. */
void covey_batch_add(covey_batch *batch, const covey_map_run *runs, size_t count, float *value);
void covey_batch_finish(covey_batch *batch);
