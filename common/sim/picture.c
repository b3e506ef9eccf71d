#include "sim/picture.h"

#include <stdio.h>

#include "map/thermal.h"
#include "sim/overhead.h"

#define PAPER ((covey_colour){255, 255, 255})
#define INK COVEY_WALL_COLOUR

/* The ends of the heat map's scale, in Celsius. It is fixed, so that a person is always the same colour. */
#define COOLEST 10.0
#define WARMEST 50.0

/* Pixels. */
enum {
    MAP_SIDE = 1200, /* the longer one */
    MARGIN = 28,
    FOOTER = 52,
    LEAST_WIDTH = 1000,
    LONGEST_BAR = 200,
    TEXT_SCALE = 2,
    SWATCH = 18,
    RING_SIDES = 48,
    SAMPLES = 3 /* across a pixel of the map */
};

typedef struct {
    covey_canvas canvas;
    const covey_frame *frame;
    covey_span span;
    covey_pixel corner; /* of the span's least x and y: the map's bottom left */
    double scale;       /* pixels along a cell */
} picture;

/* The known cells, and the paths as far as they are in bounds. */
static covey_span extent_of(const covey_map *map, const covey_path *paths, size_t count)
{
    const covey_frame *frame = covey_map_frame(map);
    covey_span span = covey_map_census(map).extent;
    for (size_t i = 0; i < count; i++) {
        COVEY_EACH (pose, paths[i]) {
            covey_cell cell = covey_frame_cell(frame, covey_pose_position(*pose));
            if (covey_span_contains(frame->bounds, cell))
                span = covey_span_join(span, (covey_span){cell, cell});
        }
    }
    return covey_span_empty(span) ? (covey_span){0} : span;
}

static picture lay_out(const covey_frame *frame, covey_span span)
{
    int across = span.max.x - span.min.x + 1, up = span.max.y - span.min.y + 1;
    double scale = (double)MAP_SIDE / COVEY_MAX(across, up);
    int map_width = (int)ceil(across * scale), map_height = (int)ceil(up * scale);
    int width = COVEY_MAX(map_width + 2 * MARGIN, LEAST_WIDTH), left = (width - map_width) / 2;
    covey_canvas canvas = covey_canvas_make(width, map_height + 2 * MARGIN + FOOTER, PAPER);
    covey_canvas_rectangle(&canvas, (covey_pixel){0, 0}, (covey_pixel){width, canvas.height - FOOTER},
                           COVEY_UNKNOWN_COLOUR);
    return (picture){canvas, frame, span, {left, MARGIN + map_height}, scale};
}

/* The mean of the overhead view under a pixel that lies (x, y) from the map's bottom left. */
static covey_colour resample(const covey_canvas *overhead, double scale, int x, int y)
{
    int red = 0, green = 0, blue = 0, count = SAMPLES * SAMPLES;
    for (int j = 0; j < SAMPLES; j++) {
        for (int i = 0; i < SAMPLES; i++) {
            int column = (int)((x + (i + 0.5) / SAMPLES) / scale), row = (int)((y + (j + 0.5) / SAMPLES) / scale);
            bool inside = column < overhead->width && row < overhead->height;
            covey_colour colour = inside ? overhead->pixels[row * overhead->width + column] : COVEY_UNKNOWN_COLOUR;
            red += colour.red;
            green += colour.green;
            blue += colour.blue;
        }
    }
    return (covey_colour){red / count, green / count, blue / count};
}

static void find_warmest(const covey_map *map, const covey_block *read, covey_span span, int bin, int width,
                         double *celsius)
{
    int shift = covey_frame_shift(covey_map_frame(map));
    for (unsigned slot = 0; slot < 64; slot++) {
        covey_cell brick = covey_cell_child(read->at, slot, shift);
        COVEY_EACH_BIT (bit, read->known[slot] & covey_span_mask(span, brick, shift)) {
            covey_cell cell = covey_cell_child(brick, bit, shift);
            double *column = &celsius[(cell.y - span.min.y) / bin * width + (cell.x - span.min.x) / bin];
            *column = fmax(*column, covey_thermal_get(map, cell).temperature - COVEY_ZERO_CELSIUS);
        }
    }
}

/* The plan shows through where it is cool, and not at all from 30 C. */
static covey_colour heat_over(covey_colour plan, double celsius)
{
    return covey_colour_mix(plan, covey_colour_heat((celsius - COOLEST) / (WARMEST - COOLEST)),
                            fmax(0.7, celsius / 30));
}

static void tint(covey_canvas *overhead, const covey_map *map, covey_span span, int bin)
{
    const covey_map *read = covey_map_layer(map, COVEY_LAYER_CERTAINTY);
    size_t count = (size_t)overhead->width * (size_t)overhead->height;
    double *celsius = covey_alloc(count, sizeof *celsius);
    for (size_t i = 0; i < count; i++)
        celsius[i] = NAN;
    for (size_t i = 0; read && i < covey_map_block_count(read); i++)
        find_warmest(map, covey_map_block(read, i), span, bin, overhead->width, celsius);
    for (size_t i = 0; i < count; i++)
        if (!isnan(celsius[i]))
            overhead->pixels[i] = heat_over(overhead->pixels[i], celsius[i]);
    free(celsius);
}

static void draw_map(picture *page, const covey_map *map, bool with_heat)
{
    int bin = (int)fmax(1, round(1 / page->scale)), left = (int)page->corner.x, bottom = (int)page->corner.y;
    covey_canvas overhead = covey_overhead_draw(map, page->span, bin), *canvas = &page->canvas;
    if (with_heat)
        tint(&overhead, map, page->span, bin);
    for (int y = MARGIN; y < bottom; y++)
        for (int x = left; x < canvas->width - left; x++)
            canvas->pixels[y * canvas->width + x] = resample(&overhead, page->scale * bin, x - left, bottom - 1 - y);
    covey_canvas_release(&overhead);
}

static covey_pixel pixel_of(const picture *page, covey_pose pose)
{
    covey_vec3 grid = covey_frame_to_grid(page->frame, covey_pose_position(pose));
    return (covey_pixel){page->corner.x + (grid.x - page->span.min.x) * page->scale,
                         page->corner.y - (grid.y - page->span.min.y) * page->scale};
}

static void mark_start(covey_canvas *canvas, covey_pixel at, double radius, covey_colour colour)
{
    covey_canvas_disc(canvas, at, radius, colour);
    covey_canvas_disc(canvas, at, 0.55 * radius, PAPER);
}

static void mark_end(covey_canvas *canvas, covey_pixel at, double radius, covey_colour colour)
{
    covey_canvas_disc(canvas, at, 1.3 * radius, PAPER);
    covey_canvas_disc(canvas, at, radius, colour);
}

static void draw_paths(picture *page, const covey_path *paths, size_t count)
{
    /* Lines thin as the team grows, so that the map still shows through. */
    double width = fmax(1, 3.2 - 0.25 * log2((double)count + 1)), radius = 1 + 2.2 * width;
    for (size_t i = 0; i < count; i++) {
        covey_colour colour = covey_colour_series(i);
        for (size_t step = 1; step < paths[i].count; step++)
            covey_canvas_line(&page->canvas, pixel_of(page, paths[i].items[step - 1]),
                              pixel_of(page, paths[i].items[step]), width, colour);
    }
    for (size_t i = 0; i < count; i++) {
        if (!paths[i].count)
            continue;
        mark_start(&page->canvas, pixel_of(page, paths[i].items[0]), radius, covey_colour_series(i));
        mark_end(&page->canvas, pixel_of(page, paths[i].items[paths[i].count - 1]), radius, covey_colour_series(i));
    }
}

/* Writes beside a symbol that ends at `*cursor`, and moves on to where the next begins. */
static void caption(covey_canvas *canvas, covey_pixel *cursor, const char *text)
{
    covey_canvas_text(canvas, (covey_pixel){cursor->x + 8, cursor->y - 4 * TEXT_SCALE}, TEXT_SCALE, text, INK);
    cursor->x += 8 + covey_canvas_text_width(TEXT_SCALE, text) + 24;
}

/* The greatest of 1, 2 or 5 times a power of ten that is no more than `most`. */
static double round_length(double most)
{
    double decade = pow(10, floor(log10(most)));
    return decade * (most >= 5 * decade ? 5 : most >= 2 * decade ? 2 : 1);
}

static void draw_scale_bar(picture *page, covey_pixel *cursor)
{
    double per_metre = page->scale / page->frame->resolution, metres = round_length(LONGEST_BAR / per_metre);
    double left = cursor->x, right = left + metres * per_metre, y = cursor->y;
    covey_canvas_rectangle(&page->canvas, (covey_pixel){left, y - 1}, (covey_pixel){right, y + 1}, INK);
    covey_canvas_rectangle(&page->canvas, (covey_pixel){left, y - 6}, (covey_pixel){left + 2, y + 6}, INK);
    covey_canvas_rectangle(&page->canvas, (covey_pixel){right - 2, y - 6}, (covey_pixel){right, y + 6}, INK);
    char label[32];
    snprintf(label, sizeof label, "%g m", metres);
    cursor->x = round(right);
    caption(&page->canvas, cursor, label);
}

static void draw_swatch(covey_canvas *canvas, covey_pixel *cursor, covey_colour colour, const char *meaning)
{
    covey_pixel min = {cursor->x, cursor->y - SWATCH / 2.0}, max = {min.x + SWATCH, min.y + SWATCH};
    covey_canvas_rectangle(canvas, min, max, covey_colour_mix(INK, PAPER, 0.5));
    covey_canvas_rectangle(canvas, (covey_pixel){min.x + 1, min.y + 1}, (covey_pixel){max.x - 1, max.y - 1}, colour);
    cursor->x = max.x;
    caption(canvas, cursor, meaning);
}

static void draw_key(picture *page, bool with_paths)
{
    covey_canvas *canvas = &page->canvas;
    covey_pixel cursor = {MARGIN, canvas->height - FOOTER / 2.0};
    draw_scale_bar(page, &cursor);
    draw_swatch(canvas, &cursor, COVEY_FREE_COLOUR, "free");
    draw_swatch(canvas, &cursor, COVEY_UNKNOWN_COLOUR, "unknown");
    draw_swatch(canvas, &cursor, COVEY_WALL_COLOUR, "wall");
    if (!page->frame->planar)
        draw_swatch(canvas, &cursor, COVEY_RAISED_COLOUR, "raised");
    if (!with_paths)
        return;
    mark_start(canvas, (covey_pixel){cursor.x + 7, cursor.y}, 7, INK);
    cursor.x += 14;
    caption(canvas, &cursor, "start");
    mark_end(canvas, (covey_pixel){cursor.x + 7, cursor.y}, 7, INK);
    cursor.x += 14;
    caption(canvas, &cursor, "end");
}

static covey_status finish(picture *page, const char *file, covey_error *error)
{
    covey_status status = covey_canvas_save(&page->canvas, file, error);
    covey_canvas_release(&page->canvas);
    return status;
}

covey_status covey_picture_save(const covey_map *map, const covey_path *paths, size_t count, const char *file,
                                covey_error *error)
{
    picture page = lay_out(covey_map_frame(map), extent_of(map, paths, count));
    draw_map(&page, map, false);
    draw_paths(&page, paths, count);
    draw_key(&page, count > 0);
    return finish(&page, file, error);
}

static void draw_ring(covey_canvas *canvas, covey_pixel at, double radius, double width, covey_colour colour)
{
    covey_pixel from = {at.x + radius, at.y};
    for (int side = 1; side <= RING_SIDES; side++) {
        double angle = 2 * M_PI * side / RING_SIDES;
        covey_pixel to = {at.x + radius * cos(angle), at.y + radius * sin(angle)};
        covey_canvas_line(canvas, from, to, width, colour);
        from = to;
    }
}

static void draw_mark(picture *page, const covey_picture_mark *mark)
{
    covey_canvas *canvas = &page->canvas;
    covey_pixel at = pixel_of(page, covey_pose_at(mark->position, 0));
    double radius = SWATCH / 2.0 + mark->size / 2 / page->frame->resolution * page->scale;
    draw_ring(canvas, at, radius, 5, INK);
    draw_ring(canvas, at, radius, 2.5, PAPER);
    double width = covey_canvas_text_width(TEXT_SCALE, mark->label) + 10, height = COVEY_TEXT_HEIGHT * TEXT_SCALE + 6;
    covey_pixel corner = {round(COVEY_CLAMP(at.x - width / 2, 0, canvas->width - width)),
                          round(fmax(0, at.y - radius - height))};
    covey_canvas_rectangle(canvas, corner, (covey_pixel){corner.x + width, corner.y + height}, INK);
    covey_canvas_text(canvas, (covey_pixel){corner.x + 5, corner.y + 4}, TEXT_SCALE, mark->label, PAPER);
}

static void draw_heat_key(picture *page)
{
    covey_canvas *canvas = &page->canvas;
    covey_pixel cursor = {MARGIN, canvas->height - FOOTER / 2.0};
    draw_scale_bar(page, &cursor);
    draw_swatch(canvas, &cursor, COVEY_FREE_COLOUR, "not read");
    for (int step = 0; step <= 4; step++) {
        double celsius = COOLEST + step * (WARMEST - COOLEST) / 4;
        char label[32];
        snprintf(label, sizeof label, step < 4 ? "%g" : "%g C or more", celsius);
        draw_swatch(canvas, &cursor, heat_over(COVEY_FREE_COLOUR, celsius), label);
    }
}

covey_status covey_picture_save_heat(const covey_map *map, const covey_picture_mark *marks, size_t count,
                                     const char *file, covey_error *error)
{
    picture page = lay_out(covey_map_frame(map), extent_of(map, NULL, 0));
    draw_map(&page, map, true);
    for (size_t i = count; i-- > 0;)
        draw_mark(&page, &marks[i]);
    draw_heat_key(&page);
    return finish(&page, file, error);
}
