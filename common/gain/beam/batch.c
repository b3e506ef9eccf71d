#include "gain/beam/batch.h"

#include <string.h>

#include "gain/beam/packet.h"
#include "map/occupancy.h"

enum {
    /* The mean length from which runs are quicker than unpacking them for the SIMD kernel. */
    LONG_RUN = 16,
    MEMO_BITS = 11,
    CHUNK = 32
};

typedef struct {
    uint64_t hash;
    float value;
} memo;

struct covey_batch {
    covey_beam *beam;
    covey_packet *packet; /* NULL if the method has no SIMD kernel */
    bool takes_runs;
    uint32_t band;
    covey_beam_cell cells[256]; /* by cell value, as a byte */
    COVEY_ARRAY(covey_beam_run) runs;
    memo memos[1 << MEMO_BITS];

    /* The packet that is being filled. */
    int waiting;
    COVEY_ARRAY(int8_t) line;
    COVEY_ARRAY(covey_packet_row) rows;
    int32_t lengths[COVEY_PACKET_BEAMS];
    uint64_t hashes[COVEY_PACKET_BEAMS];
    float *destinations[COVEY_PACKET_BEAMS];
};

covey_batch *covey_batch_create(covey_beam_method method, double width, const covey_beam_settings *settings,
                                double prior, covey_simd simd)
{
    covey_batch *batch = covey_alloc(1, sizeof *batch);
    covey_beam_method dense = covey_beam_dense_twin(method);
    batch->beam = covey_beam_create(method, width, settings);
    batch->packet = covey_packet_supports(dense) ? covey_packet_create(dense, width, settings, prior, simd) : NULL;
    batch->takes_runs = dense != method;
    batch->band = (uint32_t)COVEY_MAX(covey_beam_band(batch->beam), 1);
    for (int value = INT8_MIN; value <= INT8_MAX; value++)
        batch->cells[(uint8_t)value] =
            covey_beam_cell_make(covey_cell_occupancy((int8_t)value, prior), settings->delta);
    return batch;
}

void covey_batch_destroy(covey_batch *batch)
{
    if (!batch)
        return;
    covey_beam_destroy(batch->beam);
    covey_packet_destroy(batch->packet);
    free(batch->runs.items);
    free(batch->line.items);
    free(batch->rows.items);
    free(batch);
}

static uint32_t needed_length(const covey_batch *batch, covey_map_run run)
{
    uint32_t most = batch->band | (0U - (run.value != COVEY_FREE));
    return COVEY_MIN(run.length, most);
}

static memo *memo_for(covey_batch *batch, uint64_t hash)
{
    return &batch->memos[hash >> (64 - MEMO_BITS)];
}

static float remember(covey_batch *batch, uint64_t hash, float value)
{
    *memo_for(batch, hash) = (memo){hash, value > 0 ? value : 0};
    return memo_for(batch, hash)->value;
}

void covey_batch_finish(covey_batch *batch)
{
    if (!batch->waiting)
        return;
    float values[COVEY_PACKET_BEAMS];
    covey_packet_values(batch->packet, batch->rows.items, batch->lengths, values);
    for (int b = 0; b < batch->waiting; b++) {
        *batch->destinations[b] = remember(batch, batch->hashes[b], values[b]);
        batch->lengths[b] = 0;
    }
    batch->waiting = 0;
}

/* Whole chunks are written, and overwritten by the next run, because a loop over a run's cells is hard to predict. */
static void unpack(covey_batch *batch, const covey_map_run *runs, size_t count, size_t cells, int lane)
{
    COVEY_RESERVE(batch->line, cells + CHUNK);
    COVEY_RESERVE(batch->rows, cells);
    int8_t *line = batch->line.items, *end = line;
    for (size_t u = 0; u < count; u++) {
        int8_t *next = end;
        for (end += needed_length(batch, runs[u]); next < end; next += CHUNK)
            memset(next, runs[u].value, CHUNK);
    }
    covey_packet_row *rows = batch->rows.items;
    for (size_t k = 0; k < cells; k++)
        rows[k].cells[lane] = line[k];
    batch->lengths[lane] = (int32_t)cells;
}

static float value_alone(covey_batch *batch, const covey_map_run *runs, size_t count)
{
    COVEY_RESERVE(batch->runs, count);
    for (size_t u = 0; u < count; u++)
        batch->runs.items[u] = (covey_beam_run){batch->cells[(uint8_t)runs[u].value], needed_length(batch, runs[u])};
    return (float)covey_beam_value_of_runs(batch->beam, batch->runs.items, count);
}

void covey_batch_add(covey_batch *batch, const covey_map_run *runs, size_t count, float *value)
{
    uint64_t hash = 0;
    size_t cells = 0;
    for (size_t u = 0; u < count; u++) {
        uint32_t length = needed_length(batch, runs[u]);
        hash = (hash ^ hash >> 32) * COVEY_GOLDEN + covey_mix((uint64_t)length << 8 | (uint8_t)runs[u].value);
        cells += length;
    }
    if (memo_for(batch, hash)->hash == hash) {
        *value = memo_for(batch, hash)->value;
    } else if (!batch->packet || (batch->takes_runs && cells >= LONG_RUN * count)) {
        *value = remember(batch, hash, value_alone(batch, runs, count));
    } else {
        unpack(batch, runs, count, cells, batch->waiting);
        batch->hashes[batch->waiting] = hash;
        batch->destinations[batch->waiting] = value;
        if (++batch->waiting == COVEY_PACKET_BEAMS)
            covey_batch_finish(batch);
    }
}
