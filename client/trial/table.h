/* A trial's results, with a row for each run that has ended. */
#pragma once

#include "trial/trial.h"

typedef struct {
    size_t run;
    const cJSON *result;
    covey_buffer *settings; /* one for each of the table's keys */
    double until;
} covey_row;

/* Borrows from the trial. */
typedef struct {
    const covey_trial *trial;
    COVEY_ARRAY(const covey_option *) keys; /* the grid's, and a few that every table has */
    covey_words figures;                    /* every key of any summary */
    COVEY_ARRAY(covey_row) rows;
} covey_table;

void covey_table_init(covey_table *table, const covey_trial *trial);
void covey_table_release(covey_table *table);

/* The row's value of one of the table's keys. */
const char *covey_table_setting(const covey_table *table, const covey_row *row, const char *key);

/* A number in the row's summary, or "cpu_seconds". NaN if it has none. */
double covey_row_figure(const covey_row *row, const char *name);

void covey_table_csv(const covey_table *table, covey_buffer *csv);
