#include "watch/replay.h"

#include <string.h>

#include "store/store.h"

enum {
    BATCH = 64, /* epochs sampled in one turn of the loop */
    SURVEY_MS = 1000
};

#define LATEST UINT64_MAX

struct covey_replay {
    uv_timer_t timer;
    char *path;
    covey_store *store;
    covey_store_facts facts;
    covey_history history;
    uint64_t sampled;
    void (*changed)(void *context);
    void *context;
};

struct covey_reel {
    const covey_replay *replay;
    covey_store *store;
    covey_scene scene;
    uint64_t wanted;
    bool finished; /* the mission was, when the scene was read */
};

/* An epoch that cannot be read leaves a gap in the charts; a reel that is wound to it reports the cause. */
static void sample(covey_replay *replay, uint64_t epoch)
{
    covey_arena arena = {0};
    covey_report report;
    if (covey_store_report(replay->store, epoch, &arena, &report, NULL) == COVEY_OK)
        covey_history_add(&replay->history, &report);
    covey_arena_release(&arena);
}

static void on_timer(uv_timer_t *timer)
{
    covey_replay *replay = timer->data;
    if (covey_store_survey(replay->store, &replay->facts, NULL) != COVEY_OK)
        replay->facts = (covey_store_facts){.outcome = "", .epochs = replay->sampled};
    for (size_t i = 0; i < BATCH && replay->sampled < replay->facts.epochs; i++)
        sample(replay, ++replay->sampled);
    uv_timer_start(timer, on_timer, replay->sampled < replay->facts.epochs ? 1 : SURVEY_MS, 0);
    replay->changed(replay->context);
}

covey_status covey_replay_open(uv_loop_t *loop, const char *path, void (*changed)(void *context), void *context,
                               covey_replay **out, covey_error *error)
{
    covey_replay *replay = *out = covey_alloc(1, sizeof *replay);
    *replay = (covey_replay){.path = covey_strdup(path), .changed = changed, .context = context};
    uv_timer_init(loop, &replay->timer);
    replay->timer.data = replay;
    COVEY_TRY(covey_store_open(path, &replay->store, error));
    COVEY_TRY(covey_store_survey(replay->store, &replay->facts, error));
    uv_timer_start(&replay->timer, on_timer, 0, 0);
    return COVEY_OK;
}

static void release(uv_handle_t *timer)
{
    covey_replay *replay = timer->data;
    covey_store_close(replay->store);
    covey_history_clear(&replay->history);
    free(replay->path);
    free(replay);
}

void covey_replay_close(covey_replay *replay)
{
    if (replay)
        uv_close((uv_handle_t *)&replay->timer, release);
}

covey_reel *covey_reel_create(const covey_replay *replay)
{
    covey_reel *reel = covey_alloc(1, sizeof *reel);
    *reel = (covey_reel){replay, .scene.history = &replay->history, .wanted = LATEST};
    covey_scene_set_link(&reel->scene, "replay", "The store holds no epoch yet.");
    return reel;
}

void covey_reel_destroy(covey_reel *reel)
{
    if (!reel)
        return;
    covey_store_close(reel->store);
    covey_scene_release(&reel->scene);
    free(reel);
}

void covey_reel_wind(covey_reel *reel, uint64_t epoch)
{
    reel->wanted = epoch < reel->replay->facts.epochs ? COVEY_MAX(epoch, 1) : LATEST;
}

static covey_status show(covey_reel *reel, uint64_t epoch, covey_arena *arena, covey_error *error)
{
    const covey_store_facts *facts = &reel->replay->facts;
    covey_message status = {COVEY_REPORT};
    const covey_map *map;
    if (!reel->store)
        COVEY_TRY(covey_store_open(reel->replay->path, &reel->store, error));
    COVEY_TRY(covey_store_report(reel->store, epoch, arena, &status.report, error));
    COVEY_TRY(covey_store_map(reel->store, epoch, &map, error));
    if (epoch == facts->epochs && facts->outcome[0]) {
        status.report.state = "finished";
        status.report.outcome = facts->outcome;
    }
    if (!covey_frame_equal(&status.report.grid, &reel->scene.status.report.grid))
        covey_scene_forget_map(&reel->scene);
    covey_scene_set_status(&reel->scene, &status);
    covey_mirror_reflect(&reel->scene.mirror, map);
    return COVEY_OK;
}

const covey_scene *covey_reel_scene(covey_reel *reel)
{
    const covey_store_facts *facts = &reel->replay->facts;
    covey_scene *scene = &reel->scene;
    uint64_t epoch = COVEY_MIN(reel->wanted, facts->epochs);
    bool finished = facts->outcome[0];
    if (!epoch || (epoch == scene->moment && facts->epochs == scene->moments && finished == reel->finished))
        return scene;
    covey_arena arena = {0};
    covey_error error;
    covey_scene_set_link(scene, "replay", show(reel, epoch, &arena, &error) == COVEY_OK ? "" : error.message);
    covey_arena_release(&arena);
    scene->moment = epoch;
    scene->moments = facts->epochs;
    reel->finished = finished;
    return scene;
}
