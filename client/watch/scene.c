#include "watch/scene.h"

#include <string.h>

#include "watch/describe.h"

void covey_scene_release(covey_scene *scene)
{
    covey_mirror_release(&scene->mirror);
    covey_arena_release(&scene->arena);
}

void covey_scene_set_status(covey_scene *scene, const covey_message *status)
{
    covey_arena_release(&scene->arena);
    covey_message_copy(status, &scene->arena, &scene->status);
    scene->revision++;
}

void covey_scene_set_link(covey_scene *scene, const char *link, const char *trouble)
{
    scene->link = link;
    covey_error_set(&scene->trouble, "%s", trouble);
    scene->revision++;
}

void covey_scene_forget_map(covey_scene *scene)
{
    covey_mirror_release(&scene->mirror);
    scene->edition++;
    scene->revision++;
}

bool covey_scene_has_news(const covey_scene *scene, const covey_scene_place *place)
{
    return place->revision != scene->revision || place->map.stamp != scene->mirror.stamp ||
           covey_history_has_news(scene->history, place->history);
}

static cJSON *describe_scene(const covey_scene *scene, const char *notice)
{
    cJSON *update = cJSON_CreateObject();
    cJSON_AddStringToObject(update, "link", scene->link);
    covey_json_add_text(update, "trouble", scene->trouble.message);
    covey_json_add_text(update, "notice", notice);
    cJSON_AddNumberToObject(update, "moment", (double)scene->moment);
    cJSON_AddNumberToObject(update, "moments", (double)scene->moments);
    if (scene->status.kind == COVEY_REPORT)
        cJSON_AddItemToObject(update, "status", covey_describe_report(&scene->status.report));
    return update;
}

static void add_heat_scale(cJSON *update)
{
    double kelvin[UINT8_MAX + 1];
    for (size_t i = 0; i < COVEY_COUNT(kelvin); i++)
        kelvin[i] = round(100 * covey_mirror_kelvin((uint8_t)i)) / 100;
    cJSON_AddItemToObject(update, "kelvin", cJSON_CreateDoubleArray(kelvin, COVEY_COUNT(kelvin)));
}

void covey_scene_send(const covey_scene *scene, covey_scene_place *place, const char *notice, covey_buffer *bytes)
{
    cJSON *update = describe_scene(scene, notice);
    bool afresh = !place->revision || place->edition != scene->edition;
    if (afresh) {
        place->map = (covey_mirror_place){0};
        add_heat_scale(update);
    }
    place->edition = scene->edition;
    place->revision = scene->revision;
    cJSON_AddBoolToObject(update, "afresh", afresh);
    covey_history_send(scene->history, &place->history, update);
    char *text = cJSON_PrintUnformatted(update);
    uint32_t size = (uint32_t)strlen(text);
    covey_buffer_append(bytes, &size, sizeof size);
    covey_buffer_append(bytes, text, size);
    covey_mirror_send(&scene->mirror, &place->map, bytes);
    cJSON_free(text);
    cJSON_Delete(update);
}
