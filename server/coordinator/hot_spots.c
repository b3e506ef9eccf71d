#include "coordinator/hot_spots.h"

#define LEAST_CONTRAST 5.0 /* kelvin above the background, and two deviations besides */
#define LIKE 6.0           /* kelvin between neighbours in one spot */
#define GAP 0.3            /* metres between them, along each axis */
#define LEAST_SIZE 0.15    /* metres across: anything smaller is taken for a stray reading */

enum {
    BINS = 512,       /* of one kelvin */
    ROOM_CELLS = 100, /* counted as if read, so that the first thing seen is not its own background */
    WIDEST_GAP = 4    /* cells */
};

typedef struct {
    covey_index index;
    COVEY_ARRAY(const covey_read_cell *) cells; /* NULL once in a spot */
    COVEY_ARRAY(const covey_read_cell *) spot;
} search;

/* The lower quartile of the temperatures. */
static double background(const covey_read_cell *cells, size_t count)
{
    size_t bins[BINS] = {[(int)COVEY_ROOM_TEMPERATURE] = ROOM_CELLS}, below = 0, bin = 0;
    for (size_t i = 0; i < count; i++)
        bins[(size_t)fmin(cells[i].state.temperature + 0.5, BINS - 1)]++;
    while ((below += bins[bin]) < (count + ROOM_CELLS) / 4)
        bin++;
    return (double)bin;
}

static void find_warm(const covey_heat *heat, search *s)
{
    size_t count;
    const covey_read_cell *cells = covey_heat_cells(heat, &count);
    double least = background(cells, count) + LEAST_CONTRAST;
    for (size_t i = 0; i < count; i++) {
        const covey_read_cell *read = &cells[i];
        if (read->state.temperature < least + 2 * sqrt(read->state.variance) ||
            covey_map_get(covey_heat_map(heat), read->cell) <= COVEY_UNKNOWN)
            continue;
        covey_index_intern(&s->index, covey_cell_key(read->cell), s->cells.count);
        COVEY_PUSH(s->cells, read);
    }
}

static void take(search *s, size_t at)
{
    COVEY_PUSH(s->spot, s->cells.items[at]);
    s->cells.items[at] = NULL;
}

static void grow(search *s, size_t seed, const covey_frame *frame)
{
    int gap = (int)COVEY_CLAMP(lround(GAP / frame->resolution), 1, WIDEST_GAP), up = frame->planar ? 0 : gap;
    const covey_span steps = {{-gap, -gap, -up}, {gap, gap, up}};
    s->spot.count = 0;
    take(s, seed);
    for (size_t i = 0; i < s->spot.count; i++) {
        const covey_read_cell *from = s->spot.items[i];
        COVEY_EACH_CELL (step, steps) {
            uint32_t at = covey_index_find(&s->index, covey_cell_key(covey_cell_add(from->cell, step)));
            const covey_read_cell *next = at == COVEY_NONE ? NULL : s->cells.items[at];
            if (next && fabs(next->state.temperature - from->state.temperature) <= LIKE)
                take(s, at);
        }
    }
}

/* Its position is the middle of its bounding box, which does not lean toward the side that was seen best. */
static covey_hot_spot_report describe(const search *s, const covey_frame *frame)
{
    covey_span span = COVEY_EMPTY_SPAN;
    covey_finder first = {UINT64_MAX};
    double weight = 0, sum = 0;
    COVEY_EACH (slot, s->spot) {
        const covey_read_cell *read = *slot;
        span = covey_span_join(span, (covey_span){read->cell, read->cell});
        first = read->first.epoch < first.epoch ? read->first : first;
        weight += 1 / read->state.variance;
        sum += read->state.temperature / read->state.variance;
    }
    int cells = 1 + COVEY_MAX(COVEY_MAX(span.max.x - span.min.x, span.max.y - span.min.y), span.max.z - span.min.z);
    return (covey_hot_spot_report){
        covey_vec3_between(covey_frame_centre(frame, span.min), covey_frame_centre(frame, span.max), 0.5),
        cells * frame->resolution,
        sum / weight,
        sqrt((double)s->spot.count / weight), /* a typical cell's: one camera's errors do not average out */
        first.epoch,
        first.robot};
}

static int compare_spots(const void *left, const void *right)
{
    const covey_hot_spot_report *a = left, *b = right;
    int kind = covey_thermal_is_body(b->temperature, b->size) - covey_thermal_is_body(a->temperature, a->size);
    if (kind || a->epoch != b->epoch)
        return kind ? kind : a->epoch < b->epoch ? -1 : 1;
    return (a->temperature < b->temperature) - (a->temperature > b->temperature);
}

void covey_hot_spots_report(const covey_heat *heat, covey_arena *arena, covey_report *report)
{
    const covey_frame *frame = covey_map_frame(covey_heat_map(heat));
    search s = {0};
    COVEY_ARRAY(covey_hot_spot_report) spots = {0};
    find_warm(heat, &s);
    for (size_t seed = 0; seed < s.cells.count; seed++) {
        if (!s.cells.items[seed])
            continue;
        grow(&s, seed, frame);
        covey_hot_spot_report spot = describe(&s, frame);
        if (spot.size >= LEAST_SIZE)
            COVEY_PUSH(spots, spot);
    }
    if (spots.count)
        qsort(spots.items, spots.count, sizeof *spots.items, compare_spots);
    report->hot_spots.count = COVEY_MIN(spots.count, COVEY_MOST_HOT_SPOTS);
    covey_hot_spot_report *kept = covey_arena_alloc(arena, report->hot_spots.count, sizeof *kept);
    for (size_t i = 0; i < report->hot_spots.count; i++)
        kept[i] = spots.items[i];
    report->hot_spots.items = kept;
    covey_index_release(&s.index);
    free(s.cells.items);
    free(s.spot.items);
    free(spots.items);
}
