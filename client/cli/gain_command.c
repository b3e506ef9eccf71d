/* covey gain: conditional gains of actions, from a map file or a coordinator. */
#include <stdio.h>

#include "base/json.h"
#include "base/text.h"
#include "cli/command.h"
#include "cli/open_map.h"
#include "formats/map_file.h"
#include "gain/query.h"
#include "wire/connection.h"
#include "wire/lists.h"

#define ANSWER_SECONDS 60.0

typedef struct {
    char map[COVEY_TEXT_SIZE], sensor[COVEY_TEXT_SIZE];
    double resolution;
    covey_objective_settings objective;
    covey_connection_settings connection;
} gain_settings;

static const covey_option options[] = {
    {"map", "FILE", "The map; or give --connect to use a coordinator's", offsetof(gain_settings, map),
     COVEY_OPTION_PATH},
    {"sensor", "NAME", "A preset, or several with commas; depth in 3D, lidar2d in 2D", offsetof(gain_settings, sensor),
     COVEY_OPTION_TEXT},
    {0},
};

static bool read_pose(const cJSON *json, covey_pose *pose)
{
    double n[4];
    if (!cJSON_IsArray(json) || cJSON_GetArraySize(json) != 4)
        return false;
    for (int i = 0; i < 4; i++)
        if (!(fabs(n[i] = cJSON_GetNumberValue(cJSON_GetArrayItem(json, i))) <= COVEY_FARTHEST))
            return false;
    *pose = (covey_pose){n[0], n[1], n[2], n[3]};
    return true;
}

static covey_status read_actions(const cJSON *list, covey_arena *arena, covey_action_list *out, covey_error *error)
{
    if (!cJSON_IsArray(list))
        return covey_reject(error, "\"%s\" must be a list of actions", list->string);
    covey_action *actions = covey_arena_alloc(arena, (size_t)cJSON_GetArraySize(list), sizeof *actions);
    *out = (covey_action_list){actions, 0};
    for (const cJSON *action = list->child; action; action = action->next, out->count++) {
        if (!cJSON_IsArray(action))
            return covey_reject(error, "%s[%zu] must be a list of poses", list->string, out->count);
        covey_pose *poses = covey_arena_alloc(arena, (size_t)cJSON_GetArraySize(action), sizeof *poses);
        size_t count = 0;
        for (const cJSON *pose = action->child; pose; pose = pose->next, count++)
            if (!read_pose(pose, &poses[count]))
                return covey_reject(error, "%s[%zu][%zu] must be [x, y, z, yaw]: four numbers within %g", list->string,
                                    out->count, count, COVEY_FARTHEST);
        actions[out->count] = (covey_action){poses, count};
    }
    return COVEY_OK;
}

static covey_status read_members(const cJSON *json, covey_arena *arena, covey_gain_query *query, covey_error *error)
{
    static const char *const keys[] = {"given", "actions", NULL};
    for (const cJSON *member = cJSON_IsObject(json) ? json->child : NULL; member; member = member->next) {
        int key = covey_text_choose("key", member->string, keys, error);
        if (key < 0)
            return COVEY_E_INPUT;
        COVEY_TRY(read_actions(member, arena, key ? &query->actions : &query->given, error));
    }
    return query->actions.items ? COVEY_OK : covey_reject(error, "expected {\"given\": [...], \"actions\": [...]}");
}

static covey_status read_query(const char *path, covey_arena *arena, covey_gain_query *query, covey_error *error)
{
    cJSON *json;
    COVEY_TRY(covey_json_read(path, &json, error));
    covey_status status = read_members(json, arena, query, error);
    if (status != COVEY_OK)
        covey_error_locate(error, "%s", path);
    cJSON_Delete(json);
    return status;
}

static void print_gains(const double *gains, size_t count, bool json)
{
    if (!json) {
        for (size_t i = 0; i < count; i++)
            printf("%.10g\n", gains[i]);
        return;
    }
    cJSON *result = cJSON_CreateObject(), *list = cJSON_AddArrayToObject(result, "gains");
    for (size_t i = 0; i < count; i++)
        cJSON_AddItemToArray(list, cJSON_CreateNumber(gains[i]));
    covey_json_print(result);
}

static covey_status answer_here(const gain_settings *settings, const covey_gain_query *asked, bool json,
                                covey_error *error)
{
    covey_map *map;
    COVEY_TRY(covey_map_open(settings->map, settings->resolution, &map, error));
    covey_sensor_spec specs[COVEY_MOST_SENSORS];
    size_t count;
    covey_status status = covey_sensor_presets(settings->sensor, covey_map_frame(map)->planar, specs, &count, error);
    if (status == COVEY_OK) {
        covey_rig rig;
        covey_rig_init(&rig, specs, count);
        covey_query query = {map,
                             &rig,
                             settings->objective,
                             NULL,
                             0,
                             asked->given.items,
                             asked->actions.items,
                             asked->given.count,
                             asked->actions.count};
        double *gains = covey_alloc(query.action_count, sizeof *gains);
        covey_query_answer(&query, gains);
        print_gains(gains, query.action_count, json);
        free(gains);
        covey_rig_release(&rig);
    }
    covey_map_destroy(map);
    return status;
}

static covey_status ask_coordinator(gain_settings *settings, covey_gain_query query, covey_arena *arena, bool json,
                                    covey_error *error)
{
    covey_sensor_spec specs[COVEY_MOST_SENSORS];
    query.sensors.items = specs;
    if (settings->sensor[0])
        COVEY_TRY(covey_sensor_presets(settings->sensor, false, specs, &query.sensors.count, error));
    query.settings =
        covey_list_settings((covey_option_group[]){{covey_objective_options, &settings->objective}, {0}}, arena);
    covey_message question = {COVEY_GAIN_QUERY, .gain_query = query}, answer;
    COVEY_TRY(covey_message_check(&question, error));
    COVEY_TRY(covey_ask(&settings->connection, &question, COVEY_GAINS, ANSWER_SECONDS, arena, &answer, error));
    print_gains(answer.gains.gains.items, answer.gains.gains.count, json);
    return COVEY_OK;
}

static covey_status run(const covey_usage *usage, int argc, char **argv, covey_error *error)
{
    gain_settings settings = {.resolution = COVEY_CLOUD_RESOLUTION, .objective = covey_objective_defaults()};
    covey_option_group groups[] = {{options, &settings},
                                   {covey_objective_options, &settings.objective},
                                   {covey_cloud_options, &settings.resolution},
                                   {covey_connection_options, &settings.connection},
                                   {0}};
    covey_arguments arguments;
    COVEY_TRY(covey_flags_parse(usage, groups, argc, argv, &arguments, error));
    if (arguments.help)
        return COVEY_OK;
    if (!settings.map[0] == !settings.connection.endpoint[0])
        return covey_reject(error, "give either --map FILE or --connect ENDPOINT");
    covey_arena arena = {0};
    covey_gain_query query = {0};
    covey_status status = read_query(arguments.operands[0], &arena, &query, error);
    if (status == COVEY_OK)
        status = settings.map[0] ? answer_here(&settings, &query, arguments.json, error)
                                 : ask_coordinator(&settings, query, &arena, arguments.json, error);
    covey_arena_release(&arena);
    return status;
}

const covey_command covey_gain_command = {
    {"covey gain", "QUERY.json", "Scores actions, given teammates' decisions.",
     "covey gain --map room.bt --sensor depth --objective coverage query.json --json", 1, 1},
    run};
