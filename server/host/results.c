#include "host/results.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/file.h"
#include "coordinator/atlas.h"
#include "formats/g2o.h"
#include "formats/map_file.h"
#include "host/thermal_results.h"
#include "plan/frontier.h"
#include "sim/picture.h"

void covey_history_add_pose(covey_history *history, uint32_t robot, covey_pose pose)
{
    while (history->tracks.count <= robot)
        COVEY_PUSH(history->tracks, (covey_track){0});
    covey_track *track = &history->tracks.items[robot];
    if (!track->path.count)
        track->first_step = (uint32_t)history->steps.count;
    while (track->first_step + track->path.count <= history->steps.count)
        COVEY_PUSH(track->path, pose);
}

void covey_history_release(covey_history *history)
{
    COVEY_EACH (track, history->tracks)
        free(track->path.items);
    free(history->tracks.items);
    free(history->steps.items);
    *history = (covey_history){0};
}

static const covey_map *map_of(const covey_coordinator *coordinator)
{
    const covey_atlas *atlas = covey_coordinator_atlas(coordinator);
    return atlas ? covey_atlas_map(atlas) : NULL;
}

cJSON *covey_results_summary(const covey_coordinator *coordinator)
{
    covey_arena arena = {0};
    covey_report report = covey_coordinator_report(coordinator, &(covey_status_query){0}, &arena);
    cJSON *summary = cJSON_CreateObject();
    cJSON_AddNumberToObject(summary, "version", 1);
    cJSON_AddStringToObject(summary, "outcome", report.outcome[0] ? report.outcome : report.state);
    COVEY_EACH (figure, report.figures)
        cJSON_AddNumberToObject(summary, figure->name, figure->value);
    char digest[17];
    snprintf(digest, sizeof digest, "%016" PRIx64, report.map_digest);
    cJSON_AddStringToObject(summary, "map_digest", digest);
    cJSON_AddBoolToObject(summary, "replicas_match", covey_coordinator_replicas_match(coordinator));
    cJSON_AddStringToObject(summary, "simd", covey_simd_name(covey_simd_best()));
    covey_frontiers *frontiers = map_of(coordinator) ? covey_frontiers_find(map_of(coordinator)) : NULL;
    cJSON_AddNumberToObject(summary, "frontier_cells", frontiers ? (double)covey_frontiers_cell_count(frontiers) : 0);
    covey_frontiers_destroy(frontiers);
    covey_arena_release(&arena);
    return summary;
}

/* What the files are made from. */
typedef struct {
    const covey_coordinator *coordinator;
    const covey_history *history;
    const covey_map *map;
    const covey_heat *heat; /* NULL without thermal cameras */
} source;

static covey_status write_text(const char *path, covey_buffer *text, covey_error *error)
{
    covey_status status = covey_file_write(path, text->data, text->size, error);
    covey_buffer_release(text);
    return status;
}

static covey_status save_paths(const source *s, const char *path, covey_error *error)
{
    covey_buffer text = {0};
    covey_buffer_printf(&text, "step,robot,x,y,z,yaw\n");
    for (size_t step = 0; step < s->history->steps.count; step++) {
        for (size_t robot = 0; robot < s->history->tracks.count; robot++) {
            const covey_track *track = &s->history->tracks.items[robot];
            if (step < track->first_step || step - track->first_step >= track->path.count)
                continue;
            covey_pose p = track->path.items[step - track->first_step];
            covey_buffer_printf(&text, "%zu,%zu,%.9f,%.9f,%.9f,%.9f\n", step, robot, p.x, p.y, p.z, p.yaw);
        }
    }
    return write_text(path, &text, error);
}

static void add_share(covey_buffer *text, double share, char after)
{
    if (!isnan(share))
        covey_buffer_printf(text, "%.6f", share);
    covey_buffer_append(text, &after, 1);
}

static covey_status save_coverage(const source *s, const char *path, covey_error *error)
{
    covey_buffer text = {0};
    covey_buffer_printf(&text, "step,robot_iterations,coverage,bound\n");
    COVEY_EACH (step, s->history->steps) {
        covey_buffer_printf(&text, "%td,%.0f,", step - s->history->steps.items, step->robot_iterations);
        add_share(&text, step->coverage, ',');
        add_share(&text, step->bound, '\n');
    }
    return write_text(path, &text, error);
}

static covey_status save_map(const source *s, const char *path, covey_error *error)
{
    return covey_map_save(s->map, path, error);
}

static const covey_graph *graph_of(const source *s)
{
    return s->map ? covey_atlas_graph(covey_coordinator_atlas(s->coordinator)) : NULL;
}

static covey_status save_graph(const source *s, const char *path, covey_error *error)
{
    return covey_g2o_save(path, graph_of(s), error);
}

static covey_status save_picture(const source *s, const char *path, covey_error *error)
{
    size_t count = s->history->tracks.count;
    covey_path *paths = covey_alloc(count, sizeof *paths);
    for (size_t i = 0; i < count; i++)
        paths[i] = s->history->tracks.items[i].path;
    covey_status status = covey_picture_save(s->map, paths, count, path, error);
    free(paths);
    return status;
}

static covey_status save_thermal_cloud(const source *s, const char *path, covey_error *error)
{
    return covey_thermal_save_cloud(s->heat, path, error);
}

static covey_status save_thermal_picture(const source *s, const char *path, covey_error *error)
{
    return covey_thermal_save_picture(s->heat, path, error);
}

static covey_status save_hot_spots(const source *s, const char *path, covey_error *error)
{
    return covey_thermal_save_hot_spots(s->heat, path, error);
}

static covey_status save_summary(const source *s, const char *path, covey_error *error)
{
    cJSON *summary = covey_results_summary(s->coordinator);
    covey_status status = covey_json_write(path, summary, error);
    cJSON_Delete(summary);
    return status;
}

covey_status covey_results_save(const covey_coordinator *coordinator, const covey_history *history, const char *folder,
                                covey_error *error)
{
    const covey_atlas *atlas = covey_coordinator_atlas(coordinator);
    const source s = {coordinator, history, map_of(coordinator), atlas ? covey_atlas_heat(atlas) : NULL};
    bool mapped = s.map && covey_map_block_count(s.map);
    const struct {
        const char *name;
        covey_status (*save)(const source *s, const char *path, covey_error *error);
        bool wanted;
    } files[] = {
        {"paths.csv", save_paths, true},
        {"coverage.csv", save_coverage, true},
        {mapped && covey_map_frame(s.map)->planar ? "map.yaml" : "map.bt", save_map, mapped},
        {"map.png", save_picture, mapped},
        {"thermal.pcd", save_thermal_cloud, s.heat != NULL},
        {"thermal.png", save_thermal_picture, s.heat != NULL},
        {"hotspots.csv", save_hot_spots, s.heat != NULL},
        {"graph.g2o", save_graph, graph_of(&s) != NULL},
        {"summary.json", save_summary, true},
    };
    /* One file that cannot be written is no reason to lose the others. */
    covey_status first = COVEY_OK;
    for (size_t i = 0; i < COVEY_COUNT(files); i++) {
        char *path = covey_format("%s/%s", folder, files[i].name);
        covey_status status = files[i].wanted ? files[i].save(&s, path, first == COVEY_OK ? error : NULL) : COVEY_OK;
        first = first == COVEY_OK ? status : first;
        free(path);
    }
    return first == COVEY_OK ? COVEY_OK : COVEY_E_FAILED;
}

static bool would_replace(const char *folder, const char *name, const char *input)
{
    char *path = covey_format("%s/%s", folder, name);
    bool same = covey_path_same_file(path, input);
    free(path);
    return same;
}

covey_status covey_results_prepare(const covey_mission *mission, covey_error *error)
{
    const char *inputs[] = {mission->world, mission->map};
    for (size_t i = 0; i < COVEY_COUNT(inputs); i++)
        if (would_replace(mission->out, "map.yaml", inputs[i]) || would_replace(mission->out, "map.bt", inputs[i]) ||
            would_replace(mission->out, "thermal.pcd", inputs[i]))
            return covey_reject(error, "--out: the results would replace %s; choose another folder", inputs[i]);
    return covey_folder_create(mission->out, error);
}
