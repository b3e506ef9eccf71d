/* Missions as YAML. */
#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "formats/mission.h"
#include "formats/yaml.h"

enum {
    FORMAT_VERSION = 1
};

#define DEGREES (M_PI / 180)

/* A sensor as a file describes it, with angles in degrees. */
typedef struct {
    covey_sensor_spec spec;
    covey_vec3 angles; /* roll, pitch, yaw */
} sensor_entry;

static const char *const patterns[] = {"camera", "lidar", NULL};
static const char *const modalities[] = {"range", "thermal", NULL};

#define SENSOR(name) offsetof(sensor_entry, name)

static const covey_option sensor_options[] = {
    {"pattern", .offset = SENSOR(spec.pattern), COVEY_OPTION_CHOICE, .choices = patterns},
    {"modality", .offset = SENSOR(spec.modality), COVEY_OPTION_CHOICE, .choices = modalities},
    {"columns", .offset = SENSOR(spec.columns), COVEY_OPTION_INTEGER, 1, COVEY_MOST_RAYS},
    {"rows", .offset = SENSOR(spec.rows), COVEY_OPTION_INTEGER, 1, COVEY_MOST_RAYS},
    {"width", .offset = SENSOR(spec.width), COVEY_OPTION_NUMBER, 0, 360},
    {"height", .offset = SENSOR(spec.height), COVEY_OPTION_NUMBER, 0, 180},
    {"min-range", .offset = SENSOR(spec.min_range), COVEY_OPTION_NUMBER, 0, COVEY_LONGEST_RANGE},
    {"range", .offset = SENSOR(spec.range), COVEY_OPTION_NUMBER, 0, COVEY_LONGEST_RANGE},
    {"position", .offset = SENSOR(spec.mount.position), COVEY_OPTION_POINT},
    {"angles", .offset = SENSOR(angles), COVEY_OPTION_POINT},
    {0},
};

static const covey_option region_options[] = {
    {"box", .offset = offsetof(covey_region, box), COVEY_OPTION_BOX},
    {"weight", .offset = offsetof(covey_region, weight), COVEY_OPTION_NUMBER, 0, 1e6},
    {0},
};

/* Keys that are read apart. They have rows so that a misspelling can be matched to them. */
static const covey_option mission_keys[] = {{"version"}, {"sensors"}, {"keep-out"}, {"regions"}, {0}};
static const covey_option sensor_keys[] = {{"preset"}, {0}};

/* A name that could be a built-in world's is left alone. */
static bool is_relative_path(const covey_option *option, const char *text)
{
    return option->kind == COVEY_OPTION_PATH && text[0] && text[0] != '/' &&
           (strcmp(option->name, "world") != 0 || strpbrk(text, "./"));
}

/* A list of scalars stands for the same with commas. */
static covey_status read_value(const covey_option *option, void *settings, const covey_yaml_node *node,
                               covey_error *error)
{
    covey_buffer text = {0};
    covey_buffer_printf(&text, "%s", node->text);
    bool flat = node->kind != COVEY_YAML_MAP;
    COVEY_EACH (item, *node) {
        flat &= item->kind == COVEY_YAML_SCALAR;
        covey_buffer_printf(&text, "%s%s", item == node->items ? "" : ",", item->text);
    }
    char *value =
        is_relative_path(option, text.data) ? covey_path_beside(node->path, text.data) : covey_strdup(text.data);
    covey_status status = flat ? covey_option_set(option, settings, value, error)
                               : covey_reject(error, "needs one value, not a nested list or map");
    if (status != COVEY_OK) {
        covey_error_locate(error, "%s", option->name);
        covey_yaml_locate(node, error);
    }
    free(value);
    covey_buffer_release(&text);
    return status;
}

/* Keys of a group with no settings are skipped. */
static covey_status read_settings(const covey_option_group *groups, const covey_yaml_node *map, covey_error *error)
{
    if (map->kind != COVEY_YAML_MAP)
        return covey_yaml_reject(map, error, "expected settings here, one to a line, as in \"%s: ...\"",
                                 groups->options->name);
    COVEY_EACH (node, *map) {
        void *settings;
        const covey_option *option = covey_option_find(groups, "setting", node->key, &settings, error);
        if (!option) {
            covey_yaml_locate(node, error);
            return COVEY_E_INPUT;
        }
        if (settings)
            COVEY_TRY(read_value(option, settings, node, error));
    }
    return COVEY_OK;
}

static covey_status locate(covey_status status, const covey_yaml_node *node, covey_error *error)
{
    if (status != COVEY_OK)
        covey_yaml_locate(node, error);
    return status;
}

static covey_status read_sensor(const covey_yaml_node *node, void *item, covey_error *error)
{
    sensor_entry entry = {{.columns = 1, .rows = 1}};
    covey_sensor_spec *spec = &entry.spec;
    const covey_yaml_node *preset = node->kind == COVEY_YAML_SCALAR ? node : covey_yaml_find(node, "preset");
    if (preset)
        COVEY_TRY(locate(covey_sensor_preset(preset->text, spec, error), preset, error));
    spec->width /= DEGREES;
    spec->height /= DEGREES;
    if (preset != node)
        COVEY_TRY(read_settings((covey_option_group[]){{sensor_options, &entry}, {sensor_keys}, {0}}, node, error));
    spec->width *= DEGREES;
    spec->height *= DEGREES;
    if (isnan(entry.angles.z))
        return covey_yaml_reject(node, error, "angles needs roll, pitch and yaw, in degrees");
    spec->mount.position.z = isnan(spec->mount.position.z) ? 0 : spec->mount.position.z;
    spec->mount.rotation =
        covey_quat_from_euler(entry.angles.x * DEGREES, entry.angles.y * DEGREES, entry.angles.z * DEGREES);
    *(covey_sensor_spec *)item = *spec;
    return locate(covey_sensor_check(spec, error), node, error);
}

static covey_status read_zone(const covey_yaml_node *node, void *item, covey_error *error)
{
    return read_value(&(covey_option){"keep-out", .kind = COVEY_OPTION_BOX}, item, node, error);
}

static covey_status read_region(const covey_yaml_node *node, void *item, covey_error *error)
{
    COVEY_TRY(read_settings((covey_option_group[]){{region_options, item}, {0}}, node, error));
    if (!covey_yaml_find(node, "box") || !covey_yaml_find(node, "weight"))
        return covey_yaml_reject(node, error, "a region needs a box and a weight");
    return COVEY_OK;
}

typedef covey_status item_reader(const covey_yaml_node *node, void *item, covey_error *error);

static covey_status read_list(const covey_yaml_node *list, item_reader *read, void *items, size_t size, size_t most,
                              size_t *count, covey_error *error)
{
    if (!list)
        return COVEY_OK;
    if ((list->kind != COVEY_YAML_LIST && (list->count || list->text[0])) || list->count > most)
        return covey_yaml_reject(list, error, "%s needs a list of at most %zu items, each after a \"- \"", list->key,
                                 most);
    for (*count = 0; *count < list->count; ++*count)
        COVEY_TRY(read(&list->items[*count], (char *)items + *count * size, error));
    return COVEY_OK;
}

static covey_status read_mission(covey_mission *m, const covey_yaml_node *root, covey_error *error)
{
    COVEY_TRY(covey_yaml_check_version(root, "missions", FORMAT_VERSION, error));
    if (covey_yaml_find(root, "image"))
        return covey_yaml_reject(root, error, "this is a map, not a mission; give it with --world");
    covey_option_group groups[COVEY_MISSION_GROUPS + 2] = {0};
    *covey_mission_groups(m, groups) = (covey_option_group){mission_keys};
    COVEY_TRY(read_settings(groups, root, error));
    COVEY_TRY(read_list(covey_yaml_find(root, "sensors"), read_sensor, m->sensors, sizeof *m->sensors,
                        COVEY_MOST_SENSORS, &m->sensor_count, error));
    COVEY_TRY(read_list(covey_yaml_find(root, "keep-out"), read_zone, m->zones, sizeof *m->zones, COVEY_MOST_ZONES,
                        &m->zone_count, error));
    return read_list(covey_yaml_find(root, "regions"), read_region, m->regions, sizeof *m->regions, COVEY_MOST_REGIONS,
                     &m->region_count, error);
}

covey_status covey_mission_parse(covey_mission *mission, const void *bytes, size_t size, const char *path,
                                 covey_error *error)
{
    covey_yaml yaml;
    COVEY_TRY(covey_yaml_parse(bytes, size, path, &yaml, error));
    covey_status status = read_mission(mission, &yaml.root, error);
    covey_yaml_release(&yaml);
    return status;
}

/* The first line begins with `first`, and the others with `indent`. */
static void write_settings(const covey_option *options, const void *settings, const char *first, const char *indent,
                           covey_buffer *text)
{
    char folder[PATH_MAX];
    for (const covey_option *option = options; option->name; option++) {
        covey_buffer value = {0};
        covey_option_format(option, settings, &value);
        bool relative = is_relative_path(option, value.data) && getcwd(folder, sizeof folder);
        char *whole = covey_format("%s%s%s", relative ? folder : "", relative ? "/" : "", value.data);
        if (value.size) {
            covey_buffer_printf(text, "%s%s: ", option == options ? first : indent, option->name);
            if (option->kind == COVEY_OPTION_TEXT || option->kind == COVEY_OPTION_PATH)
                covey_yaml_quote(text, whole);
            else
                covey_buffer_printf(text, "%s", whole);
            covey_buffer_printf(text, "\n");
        }
        free(whole);
        covey_buffer_release(&value);
    }
}

static sensor_entry entry_of(const covey_sensor_spec *spec)
{
    covey_vec3 forward = covey_quat_rotate(spec->mount.rotation, (covey_vec3){1, 0, 0});
    double yaw = atan2(forward.y, forward.x), pitch = atan2(-forward.z, hypot(forward.x, forward.y));
    covey_quat unrolled = covey_quat_from_euler(0, pitch, yaw);
    covey_quat roll =
        covey_quat_multiply((covey_quat){-unrolled.x, -unrolled.y, -unrolled.z, unrolled.w}, spec->mount.rotation);
    sensor_entry entry = {
        *spec, covey_vec3_scale((covey_vec3){covey_angle_wrap(2 * atan2(roll.x, roll.w)), pitch, yaw}, 1 / DEGREES)};
    entry.spec.width = fmin(spec->width / DEGREES, 360);
    entry.spec.height = fmin(spec->height / DEGREES, 180);
    return entry;
}

void covey_mission_format(const covey_mission *mission, covey_buffer *text)
{
    covey_buffer_printf(text, "version: %d\n", FORMAT_VERSION);
    covey_option_group groups[COVEY_MISSION_GROUPS];
    covey_mission_groups((covey_mission *)mission, groups);
    for (size_t i = 0; i < COVEY_MISSION_GROUPS; i++)
        write_settings(groups[i].options, groups[i].settings, "", "", text);
    for (size_t i = 0; i < mission->sensor_count; i++) {
        sensor_entry entry = entry_of(&mission->sensors[i]);
        write_settings(sensor_options, &entry, i ? "  - " : "sensors:\n  - ", "    ", text);
    }
    for (size_t i = 0; i < mission->region_count; i++)
        write_settings(region_options, &mission->regions[i], i ? "  - " : "regions:\n  - ", "    ", text);
    for (size_t i = 0; i < mission->zone_count; i++) {
        covey_buffer_printf(text, "%s  - [", i ? "" : "keep-out:\n");
        covey_option_format(&(covey_option){.kind = COVEY_OPTION_BOX}, &mission->zones[i], text);
        covey_buffer_printf(text, "]\n");
    }
}
