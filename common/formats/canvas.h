/* An RGB image to draw on, with smooth edges. Positions are in pixels from the top left corner, so the first pixel's
 * centre is (0.5, 0.5). Whatever falls outside the canvas, or is not finite, is left out. */
#pragma once

#include <stdint.h>

#include "base/error.h"

enum {
    COVEY_TEXT_HEIGHT = 9 /* pixels, at scale 1 */
};

/* sRGB. */
typedef struct {
    uint8_t red, green, blue;
} covey_colour;

typedef struct {
    double x, y;
} covey_pixel;

typedef struct {
    int width, height;
    covey_colour *pixels; /* row by row from the top */
} covey_canvas;

/* From `a` at 0 to `b` at 1. Here and below, a share is cut to that range, and NaN counts as 0. */
covey_colour covey_colour_mix(covey_colour a, covey_colour b, double share);

/* The heat-map ramp: from deep violet at 0 through red to pale yellow at 1, in even steps of perceived lightness. */
covey_colour covey_colour_heat(double share);

/* One of an endless series of colours that show on a pale ground. Those with nearby numbers differ most. */
covey_colour covey_colour_series(uint64_t number);

covey_canvas covey_canvas_make(int width, int height, covey_colour background);
void covey_canvas_release(covey_canvas *canvas);

void covey_canvas_rectangle(covey_canvas *canvas, covey_pixel min, covey_pixel max, covey_colour colour);
/* With round ends. */
void covey_canvas_line(covey_canvas *canvas, covey_pixel from, covey_pixel to, double width, covey_colour colour);
void covey_canvas_disc(covey_canvas *canvas, covey_pixel centre, double radius, covey_colour colour);

/* One line of text from its top left corner. Bytes that are not printable ASCII show as '?'. */
void covey_canvas_text(covey_canvas *canvas, covey_pixel corner, int scale, const char *text, covey_colour colour);
int covey_canvas_text_width(int scale, const char *text);

/* Writes a PNG file, atomically. */
covey_status covey_canvas_save(const covey_canvas *canvas, const char *path, covey_error *error);
