#include "formats/canvas.h"

#include <stb_easy_font.h>

#include "base/geometry.h"
#include "formats/image.h"

#define GOLDEN_ANGLE 2.399963229728653

enum {
    MOST_STROKES = 64 /* in one letter */
};

_Static_assert(sizeof(covey_colour) == 3, "pixels are saved as they lie");

static double unit(double share)
{
    return share > 0 ? COVEY_MIN(share, 1) : 0;
}

static uint8_t mix_channel(uint8_t a, uint8_t b, double share)
{
    return (uint8_t)(a + (b - a) * share + 0.5); /* NOLINT(bugprone-incorrect-roundings): never negative */
}

covey_colour covey_colour_mix(covey_colour a, covey_colour b, double share)
{
    share = unit(share);
    return (covey_colour){mix_channel(a.red, b.red, share), mix_channel(a.green, b.green, share),
                          mix_channel(a.blue, b.blue, share)};
}

static uint8_t encode_srgb(double linear)
{
    linear = unit(linear);
    return (uint8_t)lround(255 * (linear <= 0.0031308 ? 12.92 * linear : 1.055 * pow(linear, 1 / 2.4) - 0.055));
}

/* Ottosson's Oklab space, in polar form: equal steps in it look about equal. */
static covey_colour from_oklch(double lightness, double chroma, double hue)
{
    double a = chroma * cos(hue), b = chroma * sin(hue);
    double l = pow(lightness + 0.3963377774 * a + 0.2158037573 * b, 3);
    double m = pow(lightness - 0.1055613458 * a - 0.0638541728 * b, 3);
    double s = pow(lightness - 0.0894841775 * a - 1.2914855480 * b, 3);
    return (covey_colour){encode_srgb(4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s),
                          encode_srgb(-1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s),
                          encode_srgb(-0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s)};
}

covey_colour covey_colour_heat(double share)
{
    share = unit(share);
    return from_oklch(0.24 + 0.71 * share, 0.1 + 0.07 * sin(M_PI * share), (-75 + 180 * share) * M_PI / 180);
}

covey_colour covey_colour_series(uint64_t number)
{
    static const double lightness[] = {0.56, 0.64, 0.68, 0.5};
    return from_oklch(lightness[number % COVEY_COUNT(lightness)], 0.17, 4.5 + GOLDEN_ANGLE * (double)number);
}

covey_canvas covey_canvas_make(int width, int height, covey_colour background)
{
    size_t count = (size_t)width * (size_t)height;
    covey_canvas canvas = {width, height, covey_alloc(count, sizeof(covey_colour))};
    for (size_t i = 0; i < count; i++)
        canvas.pixels[i] = background;
    return canvas;
}

void covey_canvas_release(covey_canvas *canvas)
{
    free(canvas->pixels);
    *canvas = (covey_canvas){0};
}

static void blend(covey_canvas *canvas, int x, int y, covey_colour colour, double cover)
{
    covey_colour *pixel = &canvas->pixels[(size_t)y * (size_t)canvas->width + (size_t)x];
    *pixel = covey_colour_mix(*pixel, colour, cover);
}

/* The whole part of a position, cut to 0 .. size. */
static int clip(double position, int size)
{
    return position > 0 ? (int)COVEY_MIN(position, size) : 0;
}

static double overlap(int pixel, double min, double max)
{
    return unit(COVEY_MIN(pixel + 1, max) - COVEY_MAX(pixel, min));
}

void covey_canvas_rectangle(covey_canvas *canvas, covey_pixel min, covey_pixel max, covey_colour colour)
{
    for (int y = clip(min.y, canvas->height); y < clip(max.y + 1, canvas->height); y++)
        for (int x = clip(min.x, canvas->width); x < clip(max.x + 1, canvas->width); x++)
            blend(canvas, x, y, colour, overlap(x, min.x, max.x) * overlap(y, min.y, max.y));
}

/* The x at which the segment is nearest to a height. */
static double x_at(covey_pixel from, covey_pixel to, double y)
{
    return from.x + (to.x - from.x) * unit((y - from.y) / (to.y - from.y));
}

void covey_canvas_line(covey_canvas *canvas, covey_pixel from, covey_pixel to, double width, covey_colour colour)
{
    if (!isfinite(from.x + from.y + to.x + to.y + width))
        return;
    double reach = width / 2 + 0.5;
    covey_vec3 a = {from.x, from.y, 0}, b = {to.x, to.y, 0};
    int last_row = clip(fmax(from.y, to.y) + reach + 1, canvas->height);
    for (int y = clip(fmin(from.y, to.y) - reach, canvas->height); y < last_row; y++) {
        /* Only the stretch of the line that is within reach of this row can colour it. */
        bool level = from.y == to.y;
        double above = level ? from.x : x_at(from, to, y - reach), below = level ? to.x : x_at(from, to, y + 1 + reach);
        int end = clip(fmax(above, below) + reach + 1, canvas->width);
        for (int x = clip(fmin(above, below) - reach, canvas->width); x < end; x++)
            blend(canvas, x, y, colour, reach - covey_segment_point_distance(a, b, (covey_vec3){x + 0.5, y + 0.5, 0}));
    }
}

void covey_canvas_disc(covey_canvas *canvas, covey_pixel centre, double radius, covey_colour colour)
{
    covey_canvas_line(canvas, centre, centre, 2 * radius, colour);
}

static char printable(char byte)
{
    return byte >= ' ' && byte <= '~' ? byte : '?';
}

static int letter_width(char byte)
{
    return stb_easy_font_width((char[]){printable(byte), '\0'});
}

/* The font gives each stroke of a letter as a rectangle's four corners. */
static void draw_letter(covey_canvas *canvas, covey_pixel corner, int scale, char byte, covey_colour colour)
{
    struct {
        float x, y, z;
        uint8_t colour[4];
    } strokes[MOST_STROKES][4] = {0};
    int count = stb_easy_font_print(0, 0, (char[]){printable(byte), '\0'}, NULL, strokes, sizeof strokes);
    for (int i = 0; i < count; i++) {
        covey_pixel min = {corner.x + scale * (double)strokes[i][0].x, corner.y + scale * (double)strokes[i][0].y};
        covey_pixel max = {corner.x + scale * (double)strokes[i][2].x, corner.y + scale * (double)strokes[i][2].y};
        covey_canvas_rectangle(canvas, min, max, colour);
    }
}

void covey_canvas_text(covey_canvas *canvas, covey_pixel corner, int scale, const char *text, covey_colour colour)
{
    corner = (covey_pixel){round(corner.x), round(corner.y)};
    for (; *text; text++) {
        draw_letter(canvas, corner, scale, *text, colour);
        corner.x += scale * letter_width(*text);
    }
}

int covey_canvas_text_width(int scale, const char *text)
{
    int width = 0;
    for (; *text; text++)
        width += letter_width(*text);
    return scale * width;
}

covey_status covey_canvas_save(const covey_canvas *canvas, const char *path, covey_error *error)
{
    return covey_png_save((const uint8_t *)canvas->pixels, canvas->width, canvas->height, 3, path, error);
}
