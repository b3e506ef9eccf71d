#include "trial/grid.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/file.h"
#include "base/index.h"
#include "base/random.h"
#include "base/text.h"
#include "trial/rehearsal.h"

enum {
    FORMAT_VERSION = 1
};

/* Keys that are not flags. They have rows so that a misspelling can be matched to them. */
static const covey_option own_keys[] = {{"mission", .kind = COVEY_OPTION_PATH}, {"cases"}, {"version"}, {0}};
#define MISSION_KEY (&own_keys[0])
#define CASES_KEY (&own_keys[1])
#define VERSION_KEY (&own_keys[2])

/* A key's values, which stand together among the grid's choices. */
typedef struct {
    const covey_option *key;
    size_t first, count;
} axis;

/* A full product. A grid is one of these for each of its cases. */
typedef COVEY_ARRAY(axis) product;
typedef COVEY_ARRAY(product) products;

static const covey_option *find_key(covey_mission *mission, const char *name, void **settings, covey_error *error)
{
    covey_option_group groups[COVEY_MISSION_GROUPS + 2] = {0};
    *covey_mission_groups(mission, groups) = (covey_option_group){own_keys};
    return covey_option_find(groups, "key", name + strspn(name, "-"), settings, error);
}

const covey_option *covey_trial_grid_key(const char *name, covey_error *error)
{
    covey_mission mission;
    void *settings;
    return find_key(&mission, name, &settings, error);
}

/* As in a mission file, a name that could be a built-in world's is not a path. */
static bool is_path(const covey_option *key, const char *text)
{
    return key->kind == COVEY_OPTION_PATH && (strcmp(key->name, "world") != 0 || strpbrk(text, "./"));
}

static char *resolve(const covey_option *key, const covey_yaml_node *node, const char *text)
{
    if (!is_path(key, text))
        return covey_strdup(text);
    char *beside = covey_path_beside(node->path, text), *path = covey_path_absolute(beside);
    free(beside);
    return path;
}

/* A list of scalars stands for the same with commas. */
static covey_status read_text(const covey_option *key, const covey_yaml_node *node, covey_buffer *text,
                              covey_error *error)
{
    covey_buffer_printf(text, "%s", node->text);
    bool flat = node->kind != COVEY_YAML_MAP;
    COVEY_EACH (item, *node) {
        flat &= item->kind == COVEY_YAML_SCALAR;
        covey_buffer_printf(text, "%s%s", item == node->items ? "" : ",", item->text);
    }
    if (!flat || !text->size)
        return covey_reject(error, "needs a value, or a list of values");
    if (key == MISSION_KEY)
        return COVEY_OK;
    covey_mission mission = {0};
    void *settings;
    find_key(&mission, key->name, &settings, NULL);
    COVEY_TRY(covey_option_set(key, settings, text->data, error));
    covey_buffer_truncate(text, 0);
    covey_option_format(key, settings, text);
    if (!is_path(key, text->data)) /* the names of worlds and sensors */
        for (char *c = text->data; *c; c++)
            *c = (char)(*c == '_' ? '-' : tolower((unsigned char)*c));
    return COVEY_OK;
}

static covey_status add_choice(covey_trial_grid *grid, const covey_option *key, const covey_yaml_node *node,
                               covey_error *error)
{
    covey_buffer text = {0};
    covey_status status = read_text(key, node, &text, error);
    covey_choice *choice = covey_copy(&(covey_choice){key, node, text.data}, 1, sizeof *choice);
    COVEY_PUSH(grid->choices, choice);
    if (status != COVEY_OK)
        return covey_choice_blame(choice, error);
    char *value = resolve(key, node, choice->text);
    choice->word = key == MISSION_KEY ? covey_strdup(value) : covey_format("--%s=%s", key->name, value);
    free(value);
    return COVEY_OK;
}

/* `start: [1, 2]` is one point, as it is in a mission file. */
static bool is_one_value(const covey_option *key, const covey_yaml_node *node)
{
    double number;
    bool compound = key->kind == COVEY_OPTION_POINT || key->kind == COVEY_OPTION_BOX;
    return node->kind != COVEY_YAML_LIST || !node->count ||
           (compound && covey_text_number(node->items[0].text, &number));
}

static void note_key(covey_trial_grid *grid, const covey_option *key)
{
    COVEY_EACH (known, grid->keys)
        if (*known == key)
            return;
    COVEY_PUSH(grid->keys, key);
}

/* A case's key replaces the same one from further out. */
static void set_axis(product *axes, axis values)
{
    COVEY_EACH (old, *axes) {
        if (old->key == values.key) {
            *old = values;
            return;
        }
    }
    COVEY_PUSH(*axes, values);
}

static covey_status read_axis(covey_trial_grid *grid, const covey_option *key, const covey_yaml_node *node,
                              product *axes, covey_error *error)
{
    if (strcmp(key->name, "out") == 0 || strcmp(key->name, "store") == 0)
        return covey_yaml_reject(node, error,
                                 "a grid cannot set %s, for each run has its own; see --%s in covey "
                                 "trial --help",
                                 key->name, key->name[0] == 'o' ? "out" : "keep-stores");
    bool one = is_one_value(key, node);
    axis values = {key, grid->choices.count, one ? 1 : node->count};
    for (size_t i = 0; i < values.count; i++)
        COVEY_TRY(add_choice(grid, key, one ? node : &node->items[i], error));
    note_key(grid, key);
    set_axis(axes, values);
    return COVEY_OK;
}

static covey_status read_axes(covey_trial_grid *grid, const covey_yaml_node *map, product *axes,
                              const covey_yaml_node **cases, covey_error *error)
{
    if (map->kind != COVEY_YAML_MAP)
        return covey_yaml_reject(map, error, "expected flags of covey run here, as in \"robots: [4, 8]\"");
    COVEY_TRY(covey_yaml_check_version(map, "grids", FORMAT_VERSION, error));
    COVEY_EACH (node, *map) {
        const covey_option *key = covey_trial_grid_key(node->key, error);
        if (!key) {
            covey_yaml_locate(node, error);
            return COVEY_E_INPUT;
        }
        if (key == CASES_KEY && (node->kind != COVEY_YAML_LIST || !node->count))
            return covey_yaml_reject(node, error, "cases needs a list of grids, as in \"- {planner: myopic}\"");
        if (key == CASES_KEY)
            *cases = node;
        else if (key != VERSION_KEY)
            COVEY_TRY(read_axis(grid, key, node, axes, error));
    }
    return COVEY_OK;
}

// NOLINTNEXTLINE(misc-no-recursion): no deeper than COVEY_YAML_MOST_DEPTH
static covey_status read_products(covey_trial_grid *grid, const covey_yaml_node *map, const product *outer,
                                  products *all, covey_error *error)
{
    product axes = {0};
    COVEY_EACH (inherited, *outer)
        COVEY_PUSH(axes, *inherited);
    const covey_yaml_node *cases = NULL;
    covey_status status = read_axes(grid, map, &axes, &cases, error);
    if (!cases) {
        COVEY_PUSH(*all, axes);
        return status;
    }
    for (size_t i = 0; i < cases->count && status == COVEY_OK; i++)
        status = read_products(grid, &cases->items[i], &axes, all, error);
    free(axes.items);
    return status;
}

/* A double, so that no grid can overflow it. */
static double size_of(const product *axes)
{
    double size = 1;
    COVEY_EACH (values, *axes)
        size *= (double)values->count;
    return size;
}

/* The last key changes fastest. */
static covey_run combination(const covey_trial_grid *grid, const product *axes, size_t number)
{
    covey_run run = {""};
    COVEY_RESIZE(run.choices, axes->count);
    for (size_t i = axes->count; i-- > 0; number /= axes->items[i].count)
        run.choices.items[i] = grid->choices.items[axes->items[i].first + number % axes->items[i].count];
    return run;
}

/* Neither the order of the keys nor the place of the files matters, so a trial survives edits and moves. */
static uint64_t identify(const covey_run *run, uint64_t inputs)
{
    uint64_t sum = 0;
    COVEY_EACH (choice, run->choices)
        sum += covey_hash_text(covey_hash_text(0, (*choice)->option->name), (*choice)->text);
    return covey_hash_text(covey_hash(sum, inputs), COVEY_VERSION);
}

static covey_status expand(covey_trial_grid *grid, const products *all, bool rehearse, covey_error *error)
{
    covey_rehearsals rehearsals = {0};
    covey_index seen = {0};
    covey_status status = COVEY_OK;
    COVEY_EACH (axes, *all) {
        for (size_t i = 0; i < (size_t)size_of(axes) && status == COVEY_OK; i++) {
            covey_run run = combination(grid, axes, i);
            uint64_t inputs = 0;
            status = rehearse ? covey_rehearse(&rehearsals, &run, &inputs, error) : COVEY_OK;
            uint64_t id = identify(&run, inputs);
            snprintf(run.id, sizeof run.id, "%016" PRIx64, id);
            if (covey_index_intern(&seen, id, grid->runs.count) == grid->runs.count)
                COVEY_PUSH(grid->runs, run);
            else
                free(run.choices.items);
        }
    }
    covey_index_release(&seen);
    covey_rehearsals_release(&rehearsals);
    return status;
}

static covey_status read_grid(const char *path, covey_trial_grid *grid, bool rehearse, covey_error *error)
{
    products all = {0};
    covey_status status = read_products(grid, &grid->yaml.root, &(product){0}, &all, error);
    double count = 0;
    COVEY_EACH (axes, all)
        count += size_of(axes);
    if (status == COVEY_OK && !grid->keys.count)
        status =
            covey_reject(error, "%s:1: the grid is empty; give flags of covey run, as in \"robots: [4, 8]\"", path);
    if (status == COVEY_OK && count > COVEY_MOST_RUNS)
        status = covey_yaml_reject(&grid->yaml.root, error, "%.10g runs are past the limit of %d; split the grid",
                                   count, COVEY_MOST_RUNS);
    status = status == COVEY_OK ? expand(grid, &all, rehearse, error) : status;
    COVEY_EACH (axes, all)
        free(axes->items);
    free(all.items);
    return status;
}

covey_status covey_trial_grid_load(const char *path, covey_trial_grid *grid, covey_error *error)
{
    *grid = (covey_trial_grid){0};
    COVEY_TRY(covey_yaml_load(path, &grid->yaml, error));
    return read_grid(path, grid, true, error);
}

covey_status covey_trial_grid_parse(const void *bytes, size_t size, const char *path, covey_trial_grid *grid,
                                    covey_error *error)
{
    *grid = (covey_trial_grid){0};
    COVEY_TRY(covey_yaml_parse(bytes, size, path, &grid->yaml, error));
    return read_grid(path, grid, false, error);
}

void covey_trial_grid_release(covey_trial_grid *grid)
{
    COVEY_EACH (run, grid->runs)
        free(run->choices.items);
    COVEY_EACH (choice, grid->choices) {
        free((*choice)->text);
        free((*choice)->word);
        free(*choice);
    }
    free(grid->runs.items);
    free(grid->choices.items);
    free(grid->keys.items);
    covey_yaml_release(&grid->yaml);
}

const covey_choice *covey_run_choice(const covey_run *run, const char *key)
{
    COVEY_EACH (choice, run->choices)
        if (strcmp((*choice)->option->name, key) == 0)
            return *choice;
    return NULL;
}

char *covey_run_describe(const covey_run *run)
{
    covey_buffer text = {0};
    COVEY_EACH (choice, run->choices)
        covey_buffer_printf(&text, "%s%s %s", text.size ? ", " : "", (*choice)->option->name, (*choice)->text);
    return text.size ? text.data : covey_strdup("the defaults");
}

void covey_run_words(const covey_run *run, covey_words *words)
{
    COVEY_PUSH(*words, "--threads=1"); /* first, so that the grid may say otherwise */
    COVEY_EACH (choice, run->choices)
        COVEY_PUSH(*words, (*choice)->word);
}

covey_status covey_run_mission(const covey_run *run, covey_mission *mission, covey_error *error)
{
    covey_words words = {0};
    COVEY_PUSH(words, "run");
    covey_run_words(run, &words);
    covey_arguments arguments;
    covey_status status =
        covey_mission_configure(mission, &(covey_usage){"covey run", .most = 1}, (covey_option_group[]){{0}},
                                (int)words.count, (char **)words.items, &arguments, error);
    free(words.items);
    if (!mission->world[0])
        snprintf(mission->world, sizeof mission->world, "boxes");
    return status;
}

void covey_run_setting(const covey_run *run, const covey_mission *mission, const covey_option *key, covey_buffer *text)
{
    const covey_choice *choice = covey_run_choice(run, key->name);
    covey_buffer_printf(text, "%s", choice ? choice->text : "");
    void *settings;
    find_key((covey_mission *)mission, key->name, &settings, NULL);
    bool applies = strcmp(key->name, "rounds") != 0 || mission->planner == COVEY_PLANNER_RSP;
    if (!choice && settings && applies)
        covey_option_format(key, settings, text);
}
