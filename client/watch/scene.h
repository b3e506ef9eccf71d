/* A mission at one moment, and the updates that bring a page to it. A live mission and a replay both fill one in. */
#pragma once

#include "watch/history.h"
#include "watch/mirror.h"

/* All zeros is empty, but for `history`, which is borrowed and must be set. */
typedef struct {
    const covey_history *history;
    covey_mirror mirror;
    covey_message status; /* of no kind until there is one */
    covey_arena arena;
    const char *link;       /* "connecting", "live", "lost", "rejected" or "replay" */
    covey_error trouble;    /* why, or empty */
    size_t moment, moments; /* of a replay */
    uint64_t revision;      /* rises with every change outside the mirror and the history */
    uint64_t edition;       /* rises when the mirror starts afresh */
} covey_scene;

/* How much of a scene a page has. All zeros is nothing. */
typedef struct {
    uint64_t revision, edition;
    covey_mirror_place map;
    covey_history_place history;
} covey_scene_place;

void covey_scene_release(covey_scene *scene);

/* Copies a Status. */
void covey_scene_set_status(covey_scene *scene, const covey_message *status);
void covey_scene_set_link(covey_scene *scene, const char *link, const char *trouble);
/* For a map in another frame. */
void covey_scene_forget_map(covey_scene *scene);

bool covey_scene_has_news(const covey_scene *scene, const covey_scene_place *place);

/* Appends an update and moves the place on: the size of a JSON object as a uint32, the object, and the mirror's bytes.
 * `notice` is a line for the user, or empty. */
void covey_scene_send(const covey_scene *scene, covey_scene_place *place, const char *notice, covey_buffer *bytes);
