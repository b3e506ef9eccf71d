#include "formats/ros_map.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "formats/decimal.h"

/* What map_saver writes. Unknown grey has occupancy 50/255 = 0.19608, just over the free threshold. */
enum {
    OCCUPIED_SHADE = 0,
    UNKNOWN_SHADE = 205,
    FREE_SHADE = 254
};
#define OCCUPIED_THRESHOLD 0.65
#define FREE_THRESHOLD 0.196

typedef enum {
    TRINARY,
    SCALE,
    RAW
} mode;

typedef struct {
    covey_frame frame;
    mode mode;
    bool negate;
    double free_below, occupied_above;
} legend;

static covey_status require(const covey_yaml_node *root, const char *key, const char *example,
                            const covey_yaml_node **node, covey_error *error)
{
    *node = covey_yaml_find(root, key);
    if (!*node)
        return covey_reject(error, "%s: \"%s\" is missing; a ROS map needs a line such as \"%s: %s\"", root->path, key,
                            key, example);
    return COVEY_OK;
}

static void warn_of_unknown_keys(const covey_yaml_node *root)
{
    static const char *const keys[] = {"image",  "resolution",  "origin",          "mode",
                                       "negate", "free_thresh", "occupied_thresh", NULL};
    covey_error problem;
    COVEY_EACH (node, *root)
        if (covey_text_choose("key", node->key, keys, &problem) < 0)
            covey_warn("%s:%zu: ignoring %s", node->path, node->line, problem.message);
}

static covey_status read_number(const covey_yaml_node *node, const char *what, double low, double high, double *value,
                                covey_error *error)
{
    if (!covey_text_number(node->text, value) || !(*value >= low && *value <= high))
        return covey_yaml_reject(node, error, "%s is \"%.40s\"; it must be a number from %g to %g", what, node->text,
                                 low, high);
    return COVEY_OK;
}

/* map_saver writes "-nan" for a map whose orientation was never set. */
static covey_status read_yaw(const covey_yaml_node *node, double *yaw, covey_error *error)
{
    if (covey_text_same_name(node->text, ".nan") || (covey_text_number(node->text, yaw) && isnan(*yaw))) {
        covey_warn("%s:%zu: the origin's yaw is %s; taking it as 0", node->path, node->line, node->text);
        *yaw = 0;
        return COVEY_OK;
    }
    if (!covey_text_number(node->text, yaw) || isinf(*yaw))
        return covey_yaml_reject(node, error, "the origin's yaw is \"%.40s\"; it must be in radians", node->text);
    return COVEY_OK;
}

static covey_status read_frame(const covey_yaml_node *root, covey_frame *frame, covey_error *error)
{
    const covey_yaml_node *resolution, *origin;
    *frame = covey_frame_make(0, true);
    COVEY_TRY(require(root, "resolution", "0.05", &resolution, error));
    COVEY_TRY(read_number(resolution, "the resolution", COVEY_FINEST_RESOLUTION, COVEY_COARSEST_RESOLUTION,
                          &frame->resolution, error));
    COVEY_TRY(require(root, "origin", "[0, 0, 0]", &origin, error));
    if (origin->kind != COVEY_YAML_LIST || origin->count != 3 ||
        !covey_text_number(origin->items[0].text, &frame->origin.x) ||
        !covey_text_number(origin->items[1].text, &frame->origin.y))
        return covey_yaml_reject(origin, error, "the origin must be three numbers: [x, y, yaw]");
    COVEY_TRY(read_yaw(&origin->items[2], &frame->yaw, error));
    covey_status status = covey_frame_check(frame, error);
    if (status != COVEY_OK)
        covey_yaml_locate(origin, error);
    return status;
}

/* Leaves `*choice` alone if the key is absent. */
static covey_status read_choice(const covey_yaml_node *root, const char *key, const char *const *names, int *choice,
                                covey_error *error)
{
    const covey_yaml_node *node = covey_yaml_find(root, key);
    if (!node || (*choice = covey_text_choose(key, node->text, names, error)) >= 0)
        return COVEY_OK;
    covey_yaml_locate(node, error);
    return COVEY_E_INPUT;
}

static covey_status read_thresholds(const covey_yaml_node *root, legend *key, covey_error *error)
{
    const covey_yaml_node *low = covey_yaml_find(root, "free_thresh"), *high = covey_yaml_find(root, "occupied_thresh");
    if (low)
        COVEY_TRY(read_number(low, "free_thresh", 0, 1, &key->free_below, error));
    if (high)
        COVEY_TRY(read_number(high, "occupied_thresh", 0, 1, &key->occupied_above, error));
    if (key->free_below > key->occupied_above)
        return covey_yaml_reject(low ? low : high, error, "free_thresh (%g) must not be above occupied_thresh (%g)",
                                 key->free_below, key->occupied_above);
    return COVEY_OK;
}

static covey_status read_legend(const covey_yaml_node *root, legend *key, covey_error *error)
{
    static const char *const modes[] = {"trinary", "scale", "raw", NULL};
    static const char *const truths[] = {"0", "1", "false", "true", "no", "yes", "off", "on", NULL};
    int chosen = TRINARY, truth = 0;
    COVEY_TRY(read_choice(root, "mode", modes, &chosen, error));
    COVEY_TRY(read_choice(root, "negate", truths, &truth, error));
    *key = (legend){.mode = chosen, .negate = truth % 2, FREE_THRESHOLD, OCCUPIED_THRESHOLD};
    COVEY_TRY(read_frame(root, &key->frame, error));
    warn_of_unknown_keys(root);
    return key->mode == RAW ? COVEY_OK : read_thresholds(root, key, error);
}

/* ROS has known cells at exactly 50%. Log-odds 0 would be unknown, so they count as barely occupied. */
static int8_t percent_cell(double percent)
{
    if (percent <= 0 || percent >= 100)
        return percent <= 0 ? COVEY_FREE : COVEY_OCCUPIED;
    long steps = lround(log(percent / (100 - percent)) / COVEY_LOG_ODDS_UNIT);
    return (int8_t)(steps ? steps : 1);
}

/* Red + green + blue. */
static unsigned colour_sum(const covey_image *image, size_t pixel)
{
    unsigned first = covey_image_sample(image, pixel, 0);
    if (image->channels < 3)
        return 3 * first;
    return first + covey_image_sample(image, pixel, 1) + covey_image_sample(image, pixel, 2);
}

static int8_t pixel_cell(const legend *key, const covey_image *image, size_t pixel)
{
    bool has_alpha = image->channels % 2 == 0;
    unsigned alpha = has_alpha ? covey_image_sample(image, pixel, image->channels - 1) : image->white;
    double sum = colour_sum(image, pixel), full = 3.0 * image->white;
    if (key->mode == RAW) {
        double percent = round(sum / full * 255);
        return percent > 100 ? COVEY_UNKNOWN : percent_cell(percent);
    }
    if (key->mode == SCALE && alpha != image->white)
        return COVEY_UNKNOWN;
    if (key->mode == TRINARY && has_alpha) { /* map_server averages opacity in with the colours */
        sum += alpha;
        full += image->white;
    }
    double occupancy = (key->negate ? sum : full - sum) / full, between = key->occupied_above - key->free_below;
    if (occupancy > key->occupied_above || occupancy < key->free_below)
        return occupancy < key->free_below ? COVEY_FREE : COVEY_OCCUPIED;
    if (key->mode == TRINARY || between == 0)
        return COVEY_UNKNOWN;
    return percent_cell(rint((occupancy - key->free_below) / between * 100));
}

/* Returns how many cells became free though their pixels have the grey that stands for unknown. */
static size_t draw_brick(covey_map *map, covey_cell brick, const legend *key, const covey_image *image)
{
    int shift = covey_frame_shift(&key->frame);
    uint64_t inside = covey_span_mask(key->frame.bounds, brick, shift);
    int8_t values[64] = {0};
    size_t trapped = 0;
    COVEY_EACH_BIT (bit, inside) {
        covey_cell cell = covey_cell_child(brick, bit, shift);
        size_t pixel = (size_t)(image->height - 1 - cell.y) * (size_t)image->width + (size_t)cell.x;
        values[bit] = pixel_cell(key, image, pixel);
        trapped += values[bit] < 0 && colour_sum(image, pixel) * UINT8_MAX == 3 * UNKNOWN_SHADE * image->white;
    }
    covey_map_write(map, brick, inside, values);
    return trapped;
}

static void warn_of_trap(const covey_yaml_node *root, const legend *key, size_t trapped)
{
    const covey_yaml_node *threshold = covey_yaml_find(root, "free_thresh");
    bool threshold_at_fault = threshold && key->free_below > 1 - UNKNOWN_SHADE / 255.0;
    covey_warn("%s:%zu: %zu pixels of grey %d, which usually means unknown, are free here as in map_server; %s",
               root->path, (threshold_at_fault ? threshold : root)->line, trapped, UNKNOWN_SHADE,
               threshold_at_fault ? "set free_thresh to 0.196 to keep them unknown"
                                  : "save the image without an alpha channel to keep them unknown");
}

covey_status covey_ros_map_make(const covey_yaml_node *root, const covey_image *image, covey_map **map,
                                covey_error *error)
{
    legend key;
    *map = NULL;
    COVEY_TRY(read_legend(root, &key, error));
    if (COVEY_MAX(image->width, image->height) > COVEY_REACH_XY)
        return covey_reject(error, "%s: the image is past the limit of %d pixels a side", root->path, COVEY_REACH_XY);
    key.frame.bounds = (covey_span){.max = {image->width - 1, image->height - 1, 0}};
    *map = covey_map_create(&key.frame);
    covey_span bricks = covey_span_parents(key.frame.bounds, covey_frame_shift(&key.frame));
    size_t trapped = 0;
    COVEY_EACH_CELL (brick, bricks)
        trapped += draw_brick(*map, brick, &key, image);
    if (trapped && key.mode == TRINARY && !key.negate)
        warn_of_trap(root, &key, trapped);
    return COVEY_OK;
}

static covey_status reject_missing_image(const covey_yaml_node *name, const char *path, covey_error *error)
{
    const char *slash = strrchr(path, '/');
    return covey_yaml_reject(name, error,
                             "image \"%s\" not found (looked in %.*s); fix the path or put the image beside the file",
                             name->text, slash ? (int)(slash - path) + 1 : 2, slash ? path : "./");
}

static covey_status load_image(const covey_yaml_node *root, covey_image *image, covey_error *error)
{
    const covey_yaml_node *name;
    COVEY_TRY(require(root, "image", "map.pgm", &name, error));
    if (!name->text[0])
        return covey_yaml_reject(name, error, "\"image\" must name a PGM, PNG or BMP file");
    char *path = covey_path_beside(root->path, name->text);
    bool missing = access(path, F_OK) != 0 && (errno == ENOENT || errno == ENOTDIR);
    covey_status status = missing ? reject_missing_image(name, path, error) : covey_image_load(path, image, error);
    if (status != COVEY_OK && !missing)
        covey_yaml_locate(name, error);
    free(path);
    return status;
}

covey_status covey_ros_map_load(const char *path, covey_map **map, covey_error *error)
{
    covey_yaml yaml;
    covey_image image = {0};
    *map = NULL;
    COVEY_TRY(covey_yaml_load(path, &yaml, error));
    covey_status status = load_image(&yaml.root, &image, error);
    if (status == COVEY_OK)
        status = covey_ros_map_make(&yaml.root, &image, map, error);
    covey_image_release(&image);
    covey_yaml_release(&yaml);
    return status;
}

char *covey_ros_map_image_in(const char *path)
{
    covey_yaml yaml;
    if (covey_yaml_load(path, &yaml, NULL) != COVEY_OK)
        return NULL;
    const covey_yaml_node *name = covey_yaml_find(&yaml.root, "image");
    char *image = name ? covey_path_beside(path, name->text) : NULL;
    covey_yaml_release(&yaml);
    return image;
}

char *covey_ros_map_image_out(const char *path)
{
    const char *dot = strrchr(basename(path), '.');
    return covey_format("%.*s.pgm", (int)(dot ? (size_t)(dot - path) : strlen(path)), path);
}

static covey_status save_image(const covey_map *map, covey_span span, const char *path, covey_error *error)
{
    int width = span.max.x - span.min.x + 1, height = span.max.y - span.min.y + 1;
    if (covey_image_check_size(width, height, error) != COVEY_OK) {
        covey_error_locate(error, "%s", path);
        return COVEY_E_INPUT;
    }
    uint8_t *pixels = covey_alloc((size_t)width, (size_t)height);
    covey_reader reader = covey_map_reader(map);
    COVEY_EACH_CELL (cell, span) {
        int8_t value = covey_reader_get(&reader, cell);
        size_t pixel = (size_t)(span.max.y - cell.y) * (size_t)width + (size_t)(cell.x - span.min.x);
        pixels[pixel] = value > 0 ? OCCUPIED_SHADE : value < 0 ? FREE_SHADE : UNKNOWN_SHADE;
    }
    covey_status status = covey_pgm_save(pixels, width, height, path, error);
    free(pixels);
    return status;
}

static covey_status save_legend(const covey_frame *frame, covey_cell first, const char *image, const char *path,
                                covey_error *error)
{
    covey_vec3 origin = covey_frame_to_world(frame, (covey_vec3){first.x, first.y, 0});
    covey_buffer text = {0};
    covey_buffer_printf(&text, "image: ");
    covey_yaml_quote(&text, image);
    covey_buffer_printf(&text, "\nmode: trinary\nresolution: %s\norigin: [%s, %s, %s]\n",
                        covey_decimal_make(frame->resolution).text, covey_decimal_make(origin.x).text,
                        covey_decimal_make(origin.y).text, covey_decimal_make(frame->yaw).text);
    covey_buffer_printf(&text, "negate: 0\noccupied_thresh: %g\nfree_thresh: %g\n", OCCUPIED_THRESHOLD, FREE_THRESHOLD);
    covey_status status = covey_file_write(path, text.data, text.size, error);
    covey_buffer_release(&text);
    return status;
}

covey_status covey_ros_map_save(const covey_map *map, const char *path, covey_error *error)
{
    if (!covey_text_is_utf8(basename(path)))
        return covey_reject(error, "%s: YAML cannot hold a name that is not UTF-8; choose another", path);
    const covey_frame *frame = covey_map_frame(map);
    covey_span span = covey_frame_bounded(frame) ? frame->bounds : covey_map_census(map).extent;
    if (covey_span_empty(span))
        span = (covey_span){0}; /* an image needs a pixel */
    /* The image goes first, so that the YAML file never names one that is missing. */
    char *image = covey_ros_map_image_out(path);
    covey_status status = save_image(map, span, image, error);
    if (status == COVEY_OK)
        status = save_legend(frame, span.min, basename(image), path, error);
    free(image);
    return status;
}
