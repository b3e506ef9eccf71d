/* covey map surface: draws a map's information surface as a heat map. */
#include <inttypes.h>
#include <stdio.h>

#include "base/file.h"
#include "base/json.h"
#include "cli/command.h"
#include "cli/open_map.h"
#include "formats/canvas.h"
#include "formats/map_file.h"
#include "gain/beam/surface.h"

/* In pixels, but for the first. */
enum {
    MARGIN_CELLS = 16, /* of unknown space around the known part of a map that has no bounds */
    LEAST_SIDE = 400,  /* small maps are magnified to about this */
    LEGEND_HEIGHT = 28,
    LEGEND_WIDTH = 260,
    RAMP_WIDTH = 100,
};

static const covey_colour paper = {255, 255, 255}, ink = {0, 0, 0}, wall = {120, 200, 220};

typedef struct {
    char out[COVEY_TEXT_SIZE];
    double prior, z;
    int directions;
} request;

typedef struct {
    const covey_map *map;
    covey_span slice;
    float *values;
    float best; /* in a free cell, where a robot could stand; 0 if there is none */
    float most; /* in any cell */
    covey_cell best_cell;
} surface;

static const covey_option options[] = {
    {"out", "FILE", "The PNG file to write", offsetof(request, out), COVEY_OPTION_PATH},
    {"prior", "P", "The chance that an unknown cell is occupied", offsetof(request, prior), COVEY_OPTION_NUMBER, 0, 1},
    {"directions", "N", "Beams from each cell", offsetof(request, directions), COVEY_OPTION_INTEGER, 1, 3600},
    {"z", "M", "The height of the slice through a 3D map; its middle if not given", offsetof(request, z),
     COVEY_OPTION_NUMBER, -1e8, 1e8},
    {0},
};

static covey_status choose_slice(const covey_map *map, double z, covey_span *slice, covey_error *error)
{
    const covey_frame *frame = covey_map_frame(map);
    *slice = frame->bounds;
    if (!covey_frame_bounded(frame)) {
        *slice = covey_map_census(map).extent;
        if (covey_span_empty(*slice))
            return covey_reject(error, "the map has no known cells, so there is nothing to draw");
        slice->min = covey_cell_add(slice->min, (covey_cell){-MARGIN_CELLS, -MARGIN_CELLS, 0});
        slice->max = covey_cell_add(slice->max, (covey_cell){MARGIN_CELLS, MARGIN_CELLS, 0});
    }
    int32_t layer = isnan(z) ? (slice->min.z + slice->max.z) / 2 : covey_frame_cell(frame, (covey_vec3){0, 0, z}).z;
    if (layer < slice->min.z || layer > slice->max.z)
        return covey_reject(error, "--z %g is outside the map, which reaches from %g to %g m", z,
                            frame->origin.z + slice->min.z * frame->resolution,
                            frame->origin.z + (slice->max.z + 1) * frame->resolution);
    slice->min.z = slice->max.z = layer;
    if (covey_span_volume(*slice) > COVEY_SURFACE_MOST_CELLS)
        return covey_reject(error, "a layer has %" PRIu64 " cells, and the limit is %d; use covey map compress first",
                            covey_span_volume(*slice), COVEY_SURFACE_MOST_CELLS);
    return COVEY_OK;
}

static void find_peaks(surface *heat)
{
    covey_reader reader = covey_map_reader(heat->map);
    const float *value = heat->values;
    COVEY_EACH_CELL (cell, heat->slice) {
        heat->most = fmaxf(heat->most, *value);
        if (*value > heat->best && covey_reader_get(&reader, cell) < 0) {
            heat->best = *value;
            heat->best_cell = cell;
        }
        value++;
    }
}

static void draw_cells(covey_canvas *canvas, const surface *heat, int zoom)
{
    covey_reader reader = covey_map_reader(heat->map);
    const float *next = heat->values;
    COVEY_EACH_CELL (cell, heat->slice) {
        float value = *next++;
        covey_colour colour = covey_reader_get(&reader, cell) > 0 ? wall : covey_colour_heat(value / heat->most);
        covey_pixel min = {(cell.x - heat->slice.min.x) * zoom, (heat->slice.max.y - cell.y) * zoom};
        covey_canvas_rectangle(canvas, min, (covey_pixel){min.x + zoom, min.y + zoom}, colour);
    }
}

static void draw_legend(covey_canvas *canvas, double most)
{
    double left = 20, top = canvas->height - (LEGEND_HEIGHT + COVEY_TEXT_HEIGHT) / 2.0 - 0.5;
    for (int x = 0; x < RAMP_WIDTH; x++)
        covey_canvas_rectangle(canvas, (covey_pixel){left + x, top},
                               (covey_pixel){left + x + 1, top + COVEY_TEXT_HEIGHT},
                               covey_colour_heat(x / (RAMP_WIDTH - 1.0)));
    char *label = covey_format("%.3g nats per beam", most);
    covey_canvas_text(canvas, (covey_pixel){8, top}, 1, "0", ink);
    covey_canvas_text(canvas, (covey_pixel){left + RAMP_WIDTH + 6, top}, 1, label, ink);
    free(label);
}

static covey_status save(const surface *heat, const char *path, covey_error *error)
{
    int width = heat->slice.max.x - heat->slice.min.x + 1, height = heat->slice.max.y - heat->slice.min.y + 1;
    int zoom = 1 + LEAST_SIDE / COVEY_MAX(width, height);
    covey_canvas canvas =
        covey_canvas_make(COVEY_MAX(width * zoom, LEGEND_WIDTH), height * zoom + LEGEND_HEIGHT, paper);
    draw_cells(&canvas, heat, zoom);
    draw_legend(&canvas, heat->most);
    covey_status status = covey_canvas_save(&canvas, path, error);
    covey_canvas_release(&canvas);
    return status;
}

static void report(const surface *heat, const char *path, bool json)
{
    covey_vec3 at = covey_frame_centre(covey_map_frame(heat->map), heat->best_cell);
    if (json) {
        cJSON *result = cJSON_CreateObject();
        covey_json_add_text(result, "file", path);
        cJSON_AddNumberToObject(result, "max", heat->most);
        cJSON_AddNumberToObject(result, "best", heat->best);
        cJSON_AddItemToObject(result, "best_at",
                              heat->best > 0 ? cJSON_CreateDoubleArray((double[]){at.x, at.y, at.z}, 3)
                                             : cJSON_CreateNull());
        covey_json_print(result);
    } else if (heat->best > 0) {
        printf("%s: the best free cell is at %g, %g, %g, with %.3g nats per beam\n", path, at.x, at.y, at.z,
               heat->best);
    } else {
        printf("%s: no free cell has anything uncertain in sight\n", path);
    }
}

static covey_status draw(const covey_map *map, const request *asked, const covey_arguments *arguments,
                         covey_error *error)
{
    surface heat = {map};
    if (choose_slice(map, asked->z, &heat.slice, error) != COVEY_OK) {
        covey_error_locate(error, "%s", arguments->operands[0]);
        return COVEY_E_INPUT;
    }
    heat.values = covey_surface_noiseless(map, heat.slice, asked->prior, asked->directions);
    find_peaks(&heat);
    covey_status status = save(&heat, asked->out, error);
    if (status == COVEY_OK)
        report(&heat, asked->out, arguments->json);
    free(heat.values);
    return status;
}

static covey_status run(const covey_usage *usage, int argc, char **argv, covey_error *error)
{
    request asked = {"surface.png", 0.125, NAN, 200};
    double resolution = COVEY_CLOUD_RESOLUTION;
    covey_option_group groups[] = {{options, &asked}, {covey_cloud_options, &resolution}, {0}};
    covey_arguments arguments;
    COVEY_TRY(covey_flags_parse(usage, groups, argc, argv, &arguments, error));
    if (arguments.help)
        return COVEY_OK;
    if (!covey_path_has_extension(asked.out, ".png"))
        return covey_reject(error, "--out: \"%s\" must end in .png", asked.out);
    covey_map *map;
    COVEY_TRY(covey_map_open(arguments.operands[0], resolution, &map, error));
    covey_status status = draw(map, &asked, &arguments, error);
    covey_map_destroy(map);
    return status;
}

const covey_command covey_map_surface_command = {
    {"covey map surface", "MAP", "Draws how much a range sensor would learn from each cell of a map.",
     "covey map surface lab.yaml --out lab-surface.png", 1, 1},
    run,
};
