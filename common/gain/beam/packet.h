/* FSMI, Approx-FSMI and Uniform-FSMI for sixteen beams at once, straight from map cells, in single precision.
 * Values are within 0.01% of covey_beam_value's, and the same to the bit at every level of SIMD. */
#pragma once

#include "base/simd.h"
#include "gain/beam/beam.h"

enum {
    COVEY_PACKET_BEAMS = 16
};

/* One cell of each beam, as the map stores it. */
typedef struct {
    int8_t cells[COVEY_PACKET_BEAMS];
} covey_packet_row;

/* Tables and working memory. For one thread at a time. */
typedef struct covey_packet covey_packet;

bool covey_packet_supports(covey_beam_method method);

/* `width` is a cell's, in metres, and `prior` is the occupancy of unknown cells. */
covey_packet *covey_packet_create(covey_beam_method method, double width, const covey_beam_settings *settings,
                                  double prior, covey_simd simd);
void covey_packet_destroy(covey_packet *packet);

/* Beam b is rows[k].cells[b] for k below lengths[b], which may be 0. Cells past a beam's end are ignored, but there
 * must be as many rows as the longest beam has cells. */
void covey_packet_values(covey_packet *packet, const covey_packet_row *rows, const int32_t lengths[COVEY_PACKET_BEAMS],
                         float values[COVEY_PACKET_BEAMS]);
