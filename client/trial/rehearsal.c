#include "trial/rehearsal.h"

#include <string.h>

#include "base/file.h"
#include "base/random.h"
#include "formats/map_file.h"
#include "sim/stage.h"

/* The keys on which a stage depends. */
static const char *const staging[] = {"mission",     "world",  "unknown", "resolution", "bounds", "sensor",
                                      "start",       "map",    "robots",  "spread",     "radius", "separation",
                                      "free-radius", "margin", "noise",   "slam"};

covey_status covey_choice_blame(const covey_choice *choice, covey_error *error)
{
    covey_error_locate(error, "%s", choice->option->name);
    covey_yaml_locate(choice->node, error);
    return COVEY_E_INPUT;
}

/* A value that the grid does not give comes from its mission file, or is a default that does not suit the rest. */
static covey_status blame(const covey_run *run, const char *key, covey_error *error)
{
    const char *suspects[] = {key, "mission", "bounds", "radius", "spread", "separation", "world"};
    for (size_t i = 0; i < COVEY_COUNT(suspects); i++)
        if (covey_run_choice(run, suspects[i]))
            return covey_choice_blame(covey_run_choice(run, suspects[i]), error);
    return COVEY_E_INPUT;
}

/* The key at fault, or NULL. */
static const char *set_stage(covey_stage *stage, const covey_mission *mission, covey_error *error)
{
    if (covey_stage_open(stage, mission, error) == COVEY_OK)
        return covey_stage_place(stage, mission, (size_t)mission->robots, error) == COVEY_OK ? NULL : "robots";
    if (!stage->world.map)
        return "world";
    if (covey_span_empty(stage->frame.bounds))
        return "bounds";
    bool sensed =
        covey_mission_sensors(mission, stage->frame.planar, stage->sensors, &stage->sensor_count, NULL) == COVEY_OK;
    return sensed ? "start" : "sensor";
}

static covey_status digest_known_map(const covey_mission *mission, uint64_t *digest, covey_error *error)
{
    covey_map *map;
    COVEY_TRY(covey_map_load(mission->map, mission->resolution > 0 ? mission->resolution : COVEY_CLOUD_RESOLUTION, &map,
                             error));
    *digest = covey_hash(*digest, covey_map_digest(map));
    covey_map_destroy(map);
    return COVEY_OK;
}

static covey_status digest_text(const char *path, uint64_t *digest, covey_error *error)
{
    covey_buffer text = {0};
    COVEY_TRY(covey_file_read_text(path, COVEY_YAML_MOST_BYTES, &text, error));
    *digest = covey_hash_text(*digest, text.size ? text.data : "");
    covey_buffer_release(&text);
    return COVEY_OK;
}

static covey_status rehearse(const covey_run *run, uint64_t *digest, covey_error *error)
{
    covey_mission mission;
    const covey_choice *file = covey_run_choice(run, "mission");
    if (covey_run_mission(run, &mission, error) != COVEY_OK || (file && digest_text(file->word, digest, error)))
        return blame(run, "mission", error);
    covey_stage stage;
    const char *fault = set_stage(&stage, &mission, error);
    if (!fault)
        *digest = covey_hash(*digest, covey_map_digest(stage.world.map));
    covey_stage_close(&stage);
    if (!fault && mission.map[0] && digest_known_map(&mission, digest, error) != COVEY_OK)
        fault = "map";
    return fault ? blame(run, fault, error) : COVEY_OK;
}

covey_status covey_rehearse(covey_rehearsals *done, const covey_run *run, uint64_t *inputs, covey_error *error)
{
    uint64_t key = 0;
    for (size_t i = 0; i < COVEY_COUNT(staging); i++) {
        const covey_choice *choice = covey_run_choice(run, staging[i]);
        key = covey_hash_text(key, choice ? choice->word : "");
    }
    if (covey_index_find(&done->index, key) == COVEY_NONE) {
        uint64_t digest = 0;
        COVEY_TRY(rehearse(run, &digest, error));
        covey_index_intern(&done->index, key, done->digests.count);
        COVEY_PUSH(done->digests, digest);
    }
    *inputs = done->digests.items[covey_index_find(&done->index, key)];
    return COVEY_OK;
}

void covey_rehearsals_release(covey_rehearsals *done)
{
    covey_index_release(&done->index);
    free(done->digests.items);
}
