/* covey map field: draws the entropy-decrease field of a 2D map. */
#include <inttypes.h>
#include <stdio.h>

#include "base/file.h"
#include "base/json.h"
#include "base/text.h"
#include "cli/command.h"
#include "cli/open_map.h"
#include "formats/g2o.h"
#include "formats/map_file.h"
#include "plan/ede/field.h"
#include "sim/overhead.h"

enum {
    MOST_SQUARES = 1 << 22,
    LEAST_SIDE = 700, /* pixels: small maps are magnified to about this */
    CAPTION_HEIGHT = 24,
    CAPTION_WIDTH = 300,
};

static const covey_colour wall = {120, 200, 220};

typedef struct {
    char graph[COVEY_TEXT_SIZE];
    int sensor;
    double heading, map_weight;
} request;

typedef struct {
    float value;
    covey_pose pose;
} peak;

static const covey_option options[] = {
    {"graph", "FILE", "A g2o graph in the map's frame, whose last pose is the robot's; adds the loops",
     offsetof(request, graph), COVEY_OPTION_PATH},
    {"sensor", "NAME", "What the robot sees with", offsetof(request, sensor), COVEY_OPTION_CHOICE,
     .choices = covey_sensor_names},
    {"heading", "RAD", "The layer to draw; the best at each place if not given", offsetof(request, heading),
     COVEY_OPTION_NUMBER, -2 * M_PI, 2 * M_PI},
    {"map-weight", "W", "The weight of the map term", offsetof(request, map_weight), COVEY_OPTION_NUMBER, 1e-9, 1e12},
    {0},
};

static float value_at(const covey_field *field, uint32_t square, double heading)
{
    return isnan(heading) ? covey_field_best(field, square) : covey_field_at(field, square, heading);
}

static peak find_peak(const covey_field *field, double heading)
{
    uint32_t best = 0;
    for (uint32_t square = 1; square < covey_grid_count(field->grid); square++)
        best = value_at(field, square, heading) > value_at(field, best, heading) ? square : best;
    double yaw = isnan(heading) ? covey_field_best_yaw(field, best, 0) : heading;
    return (peak){value_at(field, best, heading), covey_pose_at(covey_grid_centre(field->grid, best), yaw)};
}

static covey_status save(const covey_field *field, double heading, float most, const char *path, covey_error *error)
{
    const covey_grid *grid = field->grid;
    int zoom = 1 + LEAST_SIDE / COVEY_MAX(grid->width, grid->height), bottom = grid->height * zoom;
    covey_canvas canvas =
        covey_canvas_make(COVEY_MAX(grid->width * zoom, CAPTION_WIDTH), bottom + CAPTION_HEIGHT, COVEY_WALL_COLOUR);
    for (int square = 0; square < (int)covey_grid_count(grid); square++) {
        int column = square % grid->width, row = square / grid->width;
        bool rim = column % (grid->width - 1) == 0 || row % (grid->height - 1) == 0;
        covey_colour colour = grid->squares[square] == COVEY_SQUARE_WALL && !rim ? wall : COVEY_UNKNOWN_COLOUR;
        if (grid->squares[square] == COVEY_SQUARE_OPEN)
            colour = covey_colour_heat(value_at(field, (uint32_t)square, heading) / most);
        covey_pixel min = {column * zoom, bottom - (row + 1) * zoom};
        covey_canvas_rectangle(&canvas, min, (covey_pixel){min.x + zoom, min.y + zoom}, colour);
    }
    char *caption = covey_format("Entropy decrease: 0 (dark) to %.3g nats", most);
    covey_canvas_text(&canvas, (covey_pixel){8, bottom + 8}, 1, caption, COVEY_FREE_COLOUR);
    free(caption);
    covey_status status = covey_canvas_save(&canvas, path, error);
    covey_canvas_release(&canvas);
    return status;
}

static void report(peak best, size_t loops, const char *path, bool json)
{
    covey_pose at = best.pose;
    if (json) {
        cJSON *result = cJSON_CreateObject();
        covey_json_add_text(result, "file", path);
        cJSON_AddNumberToObject(result, "best", best.value);
        cJSON_AddItemToObject(result, "best_at",
                              best.value > 0 ? cJSON_CreateDoubleArray((double[]){at.x, at.y, at.z, at.yaw}, 4)
                                             : cJSON_CreateNull());
        cJSON_AddNumberToObject(result, "loops", (double)loops);
        covey_json_print(result);
    } else if (best.value > 0) {
        printf("%s: the peak is %.3g nats, at %g, %g with heading %.3g\n", path, best.value, at.x, at.y, at.yaw);
    } else {
        printf("%s: the field is zero, with no frontier in sight and no loop to close\n", path);
    }
}

static covey_status load_belief(const char *path, covey_belief *belief, covey_error *error)
{
    covey_graph graph = {0};
    COVEY_TRY(covey_g2o_load(&path, 1, &graph, error));
    covey_slam_settings settings = covey_slam_defaults(true);
    covey_status status = covey_belief_from_graph(belief, &graph, &settings, error);
    if (status != COVEY_OK)
        covey_error_locate(error, "%s", path);
    covey_graph_release(&graph);
    return status;
}

static covey_status check_map(const covey_map *map, covey_span known, const char *name, covey_error *error)
{
    if (!covey_map_frame(map)->planar)
        return covey_reject(error, "%s: the field needs a 2D map, and this one is 3D", name);
    if (covey_span_empty(known))
        return covey_reject(error, "%s: the map has no known cells, so there is nothing to draw", name);
    uint64_t size = covey_grid_size(covey_map_frame(map), known);
    if (size > MOST_SQUARES)
        return covey_reject(error, "%s: the field would have %" PRIu64 " squares, and the limit is %d; crop the map",
                            name, size, MOST_SQUARES);
    return COVEY_OK;
}

static covey_status draw(const covey_map *map, const request *asked, const covey_arguments *arguments,
                         covey_error *error)
{
    covey_span known = covey_map_census(map).extent;
    covey_sensor_spec spec;
    covey_belief belief = {.confidence = 1};
    COVEY_TRY(check_map(map, known, arguments->operands[0], error));
    COVEY_TRY(covey_sensor_preset(covey_sensor_names[asked->sensor], &spec, error));
    if (*asked->graph)
        COVEY_TRY(load_belief(asked->graph, &belief, error));
    covey_rig rig;
    covey_rig_init(&rig, &spec, 1);
    covey_grid grid = covey_grid_make(map, known);
    covey_field field = covey_field_make(&grid, &rig, NULL, &belief, asked->map_weight);
    peak best = find_peak(&field, asked->heading);
    covey_status status = save(&field, asked->heading, best.value, arguments->operands[1], error);
    if (status == COVEY_OK)
        report(best, belief.loops.count, arguments->operands[1], arguments->json);
    covey_field_release(&field);
    covey_grid_release(&grid);
    covey_rig_release(&rig);
    covey_belief_release(&belief);
    return status;
}

static covey_status run(const covey_usage *usage, int argc, char **argv, covey_error *error)
{
    request asked = {"", covey_text_choose("sensor", "lidar2d", covey_sensor_names, error), NAN, COVEY_MAP_WEIGHT};
    covey_arguments arguments;
    COVEY_TRY(covey_flags_parse(usage, (covey_option_group[]){{options, &asked}, {0}}, argc, argv, &arguments, error));
    if (arguments.help)
        return COVEY_OK;
    if (!covey_path_has_extension(arguments.operands[1], ".png"))
        return covey_reject(error, "\"%s\" must end in .png", arguments.operands[1]);
    covey_map *map;
    COVEY_TRY(covey_map_open(arguments.operands[0], COVEY_CLOUD_RESOLUTION, &map, error));
    covey_status status = draw(map, &asked, &arguments, error);
    covey_map_destroy(map);
    return status;
}

const covey_command covey_map_field_command = {
    {"covey map field", "MAP OUT.png", "Draws how far map and path entropy would fall at each pose in a 2D map.",
     "covey map field lab.yaml lab-field.png --graph lab.g2o", 2, 2},
    run,
};
