/* Charts of means and their errors, as SVG. */
#pragma once

#include <stdbool.h>

#include "base/buffer.h"
#include "base/memory.h"

typedef struct {
    double x, y;
    double error; /* drawn either side of y; NaN for none */
} covey_mark;

typedef struct {
    const char *name;
    size_t style; /* series of one style look alike in every chart */
    COVEY_ARRAY(covey_mark) marks;
} covey_series;

/* Borrows its text. Without categories, series are curves with bands. With them, x is a category's position, and
 * series are dots with whiskers. */
typedef struct {
    const char *title, *x_label, *y_label;
    COVEY_ARRAY(const char *) categories;
    bool joined;    /* the categories have an order, so lines join the dots */
    bool from_zero; /* the y axis */
    double rule;    /* a dashed line at this y; 0 for none */
    COVEY_ARRAY(covey_series) series;
} covey_chart;

/* Adds a mark to the series of this style, which is begun if need be. */
void covey_chart_add(covey_chart *chart, size_t style, const char *name, covey_mark mark);

/* Appends one <svg> element, which is also a whole file. The chart must have a mark. */
void covey_chart_draw(const covey_chart *chart, covey_buffer *svg);
void covey_chart_release(covey_chart *chart);
