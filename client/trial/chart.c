#include "trial/chart.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/quote.h"

/* In pixels, from the top left. */
enum {
    WIDTH = 520,
    LEFT = 62,
    RIGHT = WIDTH - 18,
    TOP = 32,
    BOTTOM = 262,
    LEGEND_TOP = BOTTOM + 56,
    LINE_HEIGHT = 17,
    LETTER_WIDTH = 7, /* on the wide side */
    SWATCH_WIDTH = 28,
    TICKS = 6 /* at most, about */
};

/* The first six are Okabe and Ito's, which stay apart for colour-blind readers. */
static const char *const colours[] = {"#0072b2", "#e69f00", "#009e73", "#d55e00",
                                      "#cc79a7", "#56b4e9", "#333333", "#8c6d31"};
static const char *const dashes[] = {"none", "6 3", "2 2", "8 3 2 3"};

typedef struct {
    double low, high, tick;
} axis;

typedef struct {
    const covey_chart *chart;
    axis x, y;
    covey_buffer *svg;
} easel;

void covey_chart_add(covey_chart *chart, size_t style, const char *name, covey_mark mark)
{
    size_t at = 0;
    while (at < chart->series.count && chart->series.items[at].style != style)
        at++;
    if (at == chart->series.count)
        COVEY_PUSH(chart->series, (covey_series){name, style});
    COVEY_PUSH(chart->series.items[at].marks, mark);
}

void covey_chart_release(covey_chart *chart)
{
    COVEY_EACH (series, chart->series)
        free(series->marks.items);
    free(chart->series.items);
    free(chart->categories.items);
}

/* Widens a range to whole ticks of 1, 2 or 5 times a power of ten. */
static axis round_out(double low, double high)
{
    if (high - low <= 1e-6 * fabs(high))
        high = low + (low != 0 ? fabs(low) / 10 : 1);
    double least = (high - low) / TICKS, power = pow(10, floor(log10(least)));
    double tick = power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
    return (axis){tick * floor(low / tick + 1e-9), tick * ceil(high / tick - 1e-9), tick};
}

static double spread(const covey_mark *mark)
{
    return fmax(mark->error, 0);
}

static void fit_axes(easel *e)
{
    const covey_chart *chart = e->chart;
    double right = 0, low = chart->from_zero ? 0 : INFINITY, high = chart->rule > 0 ? chart->rule : -INFINITY;
    COVEY_EACH (series, chart->series) {
        COVEY_EACH (mark, series->marks) {
            right = fmax(right, mark->x);
            low = fmin(low, mark->y - spread(mark));
            high = fmax(high, mark->y + spread(mark));
        }
    }
    e->x = chart->categories.count ? (axis){-0.5, (double)chart->categories.count - 0.5} : round_out(0, right);
    e->y = round_out(chart->rule > 0 ? fmin(low, chart->rule) : low, high);
}

static double across(const easel *e, double x)
{
    return LEFT + (RIGHT - LEFT) * (x - e->x.low) / (e->x.high - e->x.low);
}

static double down(const easel *e, double y)
{
    return BOTTOM - (BOTTOM - TOP) * (y - e->y.low) / (e->y.high - e->y.low);
}

/* Text that is too long for `room` pixels is squeezed into it. */
static void write_text(const easel *e, double x, double y, double room, const char *attributes, const char *text)
{
    covey_buffer_printf(e->svg, "<text x=\"%.1f\" y=\"%.1f\"%s", x, y, attributes);
    if ((double)strlen(text) * (LETTER_WIDTH - 1) > room)
        covey_buffer_printf(e->svg, " textLength=\"%.0f\" lengthAdjust=\"spacingAndGlyphs\"", room);
    covey_buffer_printf(e->svg, ">");
    covey_quote_markup(e->svg, text);
    covey_buffer_printf(e->svg, "</text>\n");
}

#define CENTRED " text-anchor=\"middle\""

static void draw_ticks(const easel *e, const axis *a)
{
    for (long i = lround(a->low / a->tick); i <= lround(a->high / a->tick); i++) {
        char number[32];
        double value = (double)i * a->tick;
        bool thousands = a->tick >= 2000; /* or the numbers would run into the axis's name */
        snprintf(number, sizeof number, thousands && i ? "%.7gk" : "%.7g", thousands ? value / 1000 : value);
        if (a == &e->x) {
            write_text(e, across(e, value), BOTTOM + 16, WIDTH, CENTRED, number);
            continue;
        }
        covey_buffer_printf(e->svg, "<path d=\"M%d %.1fH%d\" stroke=\"#e2e2e2\"/>", LEFT, down(e, value), RIGHT);
        write_text(e, LEFT - 6, down(e, value) + 4, LEFT - 22, " text-anchor=\"end\"", number);
    }
}

static void draw_frame(const easel *e)
{
    const covey_chart *chart = e->chart;
    draw_ticks(e, &e->y);
    if (!chart->categories.count)
        draw_ticks(e, &e->x);
    for (size_t i = 0; i < chart->categories.count; i++)
        write_text(e, across(e, (double)i), BOTTOM + 16, 0.88 * (across(e, 1) - across(e, 0)), CENTRED,
                   chart->categories.items[i]);
    covey_buffer_printf(e->svg, "<path d=\"M%d %dV%dH%d\" fill=\"none\" stroke=\"#555\"/>\n", LEFT, TOP, BOTTOM, RIGHT);
    if (chart->rule > 0)
        covey_buffer_printf(e->svg, "<path d=\"M%d %.1fH%d\" stroke=\"#555\" stroke-dasharray=\"4 4\"/>\n", LEFT,
                            down(e, chart->rule), RIGHT);
    write_text(e, LEFT, TOP - 13, RIGHT - LEFT, " font-weight=\"bold\"", chart->title);
    write_text(e, (LEFT + RIGHT) / 2.0, BOTTOM + 34, WIDTH, CENTRED, chart->x_label);
    write_text(e, -(TOP + BOTTOM) / 2.0, 14, BOTTOM, CENTRED " transform=\"rotate(-90)\"", chart->y_label);
}

static void begin_style(const easel *e, size_t style)
{
    const char *colour = colours[style % COVEY_COUNT(colours)];
    covey_buffer_printf(e->svg, "<g stroke=\"%s\" fill=\"%s\" stroke-width=\"1.6\" stroke-dasharray=\"%s\">", colour,
                        colour, dashes[style / COVEY_COUNT(colours) % COVEY_COUNT(dashes)]);
}

static void draw_line(const easel *e, const covey_series *series, double shift)
{
    covey_buffer_printf(e->svg, "<polyline fill=\"none\" points=\"");
    COVEY_EACH (mark, series->marks)
        covey_buffer_printf(e->svg, "%.1f,%.1f ", across(e, mark->x + shift), down(e, mark->y));
    covey_buffer_printf(e->svg, "\"/>");
}

static void draw_band(const easel *e, const covey_series *series)
{
    size_t count = series->marks.count;
    covey_buffer_printf(e->svg, "<polygon stroke=\"none\" opacity=\".22\" points=\"");
    for (size_t i = 0; i < 2 * count; i++) {
        const covey_mark *mark = &series->marks.items[i < count ? i : 2 * count - 1 - i];
        covey_buffer_printf(e->svg, "%.1f,%.1f ", across(e, mark->x),
                            down(e, mark->y + (i < count ? 1 : -1) * spread(mark)));
    }
    covey_buffer_printf(e->svg, "\"/>");
}

static void draw_dots(const easel *e, const covey_series *series, double shift)
{
    COVEY_EACH (mark, series->marks) {
        double x = across(e, mark->x + shift);
        covey_buffer_printf(e->svg, "<path d=\"M%.1f %.1fV%.1f\"/><circle cx=\"%.1f\" cy=\"%.1f\" r=\"2.6\">", x,
                            down(e, mark->y - spread(mark)), down(e, mark->y + spread(mark)), x, down(e, mark->y));
        covey_buffer_printf(e->svg, "<title>%.4g</title></circle>", mark->y);
    }
}

static void draw_series(const easel *e, size_t index)
{
    const covey_chart *chart = e->chart;
    const covey_series *series = &chart->series.items[index];
    /* Within a category the series stand side by side, so that their whiskers can be told apart. */
    double width = !chart->categories.count ? 0 : chart->joined ? 0.3 : 0.6;
    double shift = width * (((double)index + 0.5) / (double)chart->series.count - 0.5);
    begin_style(e, series->style);
    if (chart->categories.count)
        draw_dots(e, series, shift);
    else
        draw_band(e, series);
    if (chart->joined || !chart->categories.count)
        draw_line(e, series, shift);
    covey_buffer_printf(e->svg, "</g>\n");
}

/* Returns the height of the whole chart. */
static int draw_legend(const easel *e)
{
    int x = LEFT, y = LEGEND_TOP;
    COVEY_EACH (series, e->chart->series) {
        int width = SWATCH_WIDTH + LETTER_WIDTH * (int)strlen(series->name);
        if (x > LEFT && x + width > WIDTH) {
            x = LEFT;
            y += LINE_HEIGHT;
        }
        begin_style(e, series->style);
        covey_buffer_printf(e->svg, "<path d=\"M%d %dh%d\" stroke-width=\"3\"/></g>", x, y - 4, SWATCH_WIDTH - 6);
        write_text(e, x + SWATCH_WIDTH, y, WIDTH - x - SWATCH_WIDTH, "", series->name);
        x += width + LETTER_WIDTH;
    }
    return y + LINE_HEIGHT / 2;
}

void covey_chart_draw(const covey_chart *chart, covey_buffer *svg)
{
    covey_buffer body = {0};
    easel e = {chart, .svg = &body};
    fit_axes(&e);
    draw_frame(&e);
    for (size_t i = 0; i < chart->series.count; i++)
        draw_series(&e, i);
    int height = draw_legend(&e);
    covey_buffer_printf(svg,
                        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" viewBox=\"0 0 %d %d\" "
                        "font-family=\"sans-serif\" font-size=\"12\" fill=\"#222\">\n"
                        "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n%s</svg>\n",
                        WIDTH, height, WIDTH, height, body.data);
    covey_buffer_release(&body);
}
