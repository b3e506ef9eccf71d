/* A stored mission, which may still be growing. Each page has a reel of its own, so each may be at any epoch. */
#pragma once

#include <uv.h>

#include "watch/scene.h"

typedef struct covey_replay covey_replay;
typedef struct covey_reel covey_reel;

/* `changed` is called from the loop as more of the mission is read. Close `replay` also when this fails. */
covey_status covey_replay_open(uv_loop_t *loop, const char *path, void (*changed)(void *context), void *context,
                               covey_replay **replay, covey_error *error);
/* The memory is released when the loop next runs. */
void covey_replay_close(covey_replay *replay);

/* A reel follows the last epoch until it is wound to an earlier one. */
covey_reel *covey_reel_create(const covey_replay *replay);
void covey_reel_destroy(covey_reel *reel);

/* Only notes the epoch, so that of many in a row none but the last is read. */
void covey_reel_wind(covey_reel *reel, uint64_t epoch);

/* The scene at that epoch. If it cannot be read, the scene's trouble says why. */
const covey_scene *covey_reel_scene(covey_reel *reel);
