/* The course of a mission, a sample for each epoch seen: what trails and charts are drawn from. It is kept here, and
 * not in the page, so that a page that opens late has it too. Past 16,384 samples or a million positions, the older
 * half loses its positions and every other sample. */
#pragma once

#include "base/json.h"
#include "wire/message.h"

typedef struct covey_sample covey_sample;

/* All zeros is empty. */
typedef struct {
    COVEY_ARRAY(covey_sample *) samples;
    size_t positions;
    double steps, planning; /* so far, and the seconds that their rounds took */
    uint64_t edition;       /* rises whenever samples are removed */
} covey_history;

/* How much of a history a page has. All zeros is nothing. */
typedef struct {
    uint64_t edition;
    size_t count;
} covey_history_place;

/* Frees the samples; the history may be used again. */
void covey_history_clear(covey_history *history);

/* Takes a sample, unless the report's epoch already has one. */
void covey_history_add(covey_history *history, const covey_report *report);

bool covey_history_has_news(const covey_history *history, covey_history_place place);

/* Adds to `update` a bounded number of the `samples` that the page lacks, and how many of its own it has `kept`. */
void covey_history_send(const covey_history *history, covey_history_place *place, cJSON *update);
