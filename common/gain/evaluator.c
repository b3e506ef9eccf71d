#include "gain/evaluator.h"

#include <string.h>

#include "base/index.h"

/* The cache is emptied when it passes either: about 30 MB in all. */
enum {
    MOST_PATCHES = 1 << 20,
    MOST_ENTRIES = 1 << 14
};

#define POSE_GRAIN 0x1p-20

typedef struct {
    size_t first, count; /* in `patches` */
    covey_span blocks;
    uint64_t digest;  /* of those blocks when the view was cast */
    uint64_t checked; /* the digest of the last whole map on which the footprint was known to hold */
} cache_entry;

struct covey_evaluator {
    covey_objective_settings settings;
    const covey_objective *objective;
    void *state;
    covey_caster *caster;
    bool wary;
    covey_region *regions;
    size_t region_count;

    covey_index index;
    COVEY_ARRAY(cache_entry) entries;
    covey_footprint patches;
    uint64_t casts;

    covey_index seen_index; /* the items of the action being predicted */
    COVEY_ARRAY(uint64_t) seen;
    covey_prospect scratch;
};

covey_evaluator *covey_evaluator_create(const covey_objective_settings *settings, covey_simd simd)
{
    covey_evaluator *evaluator = covey_alloc(1, sizeof *evaluator);
    evaluator->settings = *settings;
    evaluator->objective = covey_objective_get(settings);
    evaluator->state = evaluator->objective->create ? evaluator->objective->create(settings) : NULL;
    evaluator->caster = covey_caster_create(simd);
    COVEY_RESERVE(evaluator->patches, 1);
    return evaluator;
}

void covey_evaluator_destroy(covey_evaluator *evaluator)
{
    if (!evaluator)
        return;
    if (evaluator->objective->destroy)
        evaluator->objective->destroy(evaluator->state);
    covey_caster_destroy(evaluator->caster);
    covey_index_release(&evaluator->index);
    covey_index_release(&evaluator->seen_index);
    covey_prospect_release(&evaluator->scratch);
    free(evaluator->regions);
    free(evaluator->entries.items);
    free(evaluator->patches.items);
    free(evaluator->seen.items);
    free(evaluator);
}

const covey_objective_settings *covey_evaluator_settings(const covey_evaluator *evaluator)
{
    return &evaluator->settings;
}

uint64_t covey_evaluator_casts(const covey_evaluator *evaluator)
{
    return evaluator->casts;
}

void covey_evaluator_set_wary(covey_evaluator *evaluator, bool wary)
{
    evaluator->wary = wary;
    covey_caster_set_wary(evaluator->caster, wary);
}

void covey_evaluator_forget(covey_evaluator *evaluator)
{
    covey_index_clear(&evaluator->index);
    evaluator->entries.count = evaluator->patches.count = 0;
}

void covey_evaluator_set_regions(covey_evaluator *evaluator, const covey_region *regions, size_t count)
{
    const void *old = evaluator->regions;
    if (count == evaluator->region_count && (!count || memcmp(old, regions, count * sizeof *regions) == 0))
        return;
    free(evaluator->regions);
    evaluator->regions = covey_copy(regions, count, sizeof *regions);
    evaluator->region_count = count;
    covey_evaluator_forget(evaluator);
}

/* Rounds a coordinate, and folds it into the key. */
static double snap(double value, uint64_t *key)
{
    int64_t grains = (int64_t)(COVEY_CLAMP(value, -1e12, 1e12) / POSE_GRAIN + (value < 0 ? -0.5 : 0.5));
    *key = covey_mix(*key ^ (uint64_t)grains);
    return (double)grains * POSE_GRAIN;
}

static void cast(covey_evaluator *evaluator, const covey_map *map, const covey_rig *rig, covey_pose pose,
                 cache_entry *entry)
{
    const covey_frame *frame = covey_map_frame(map);
    covey_look look = {&evaluator->settings,           evaluator->state, evaluator->caster, map, rig,
                       covey_transform_from_pose(pose)};
    entry->first = evaluator->patches.count;
    covey_span span = evaluator->objective->look(&look, &evaluator->patches);
    covey_regions_apply(evaluator->regions, evaluator->region_count, frame, &evaluator->patches, entry->first);
    entry->count = evaluator->patches.count - entry->first;
    entry->blocks = covey_span_parents(span, 2 * covey_frame_shift(frame));
    entry->digest = covey_map_digest_blocks(map, entry->blocks);
    evaluator->casts++;
}

const covey_patch *covey_evaluator_view(covey_evaluator *evaluator, const covey_map *map, const covey_rig *rig,
                                        covey_pose pose, size_t *count)
{
    if (evaluator->patches.count > MOST_PATCHES || evaluator->entries.count > MOST_ENTRIES)
        covey_evaluator_forget(evaluator);
    uint64_t key = rig->id + evaluator->wary, digest = covey_map_digest(map);
    snap(covey_map_frame(map)->resolution, &key);
    pose.x = snap(pose.x, &key);
    pose.y = snap(pose.y, &key);
    pose.z = snap(pose.z, &key);
    pose.yaw = snap(covey_angle_wrap(pose.yaw), &key);
    uint32_t at = covey_index_intern(&evaluator->index, key, evaluator->entries.count);
    bool fresh = at == evaluator->entries.count;
    if (fresh)
        COVEY_PUSH(evaluator->entries, (cache_entry){0});
    cache_entry *entry = &evaluator->entries.items[at];
    if (fresh || (entry->checked != digest && entry->digest != covey_map_digest_blocks(map, entry->blocks)))
        cast(evaluator, map, rig, pose, entry);
    entry->checked = digest;
    *count = entry->count;
    return evaluator->patches.items + entry->first;
}

/* Appends the items that the action has not seen at an earlier step. */
static void append_unseen(covey_evaluator *evaluator, const covey_patch *patches, size_t count, covey_footprint *out)
{
    COVEY_RESERVE(*out, out->count + count);
    COVEY_RESERVE(evaluator->seen, evaluator->seen.count + count + 1);
    uint64_t *seen = evaluator->seen.items;
    size_t known = evaluator->seen.count, kept = out->count;
    for (size_t i = 0; i < count; i++) {
        covey_patch patch = patches[i];
        seen[known] = 0;
        uint32_t at = covey_index_intern(&evaluator->seen_index, patch.key, known);
        known += at == known;
        patch.mask &= ~seen[at];
        seen[at] |= patch.mask;
        out->items[kept] = patch;
        kept += patch.mask != 0;
    }
    evaluator->seen.count = known;
    out->count = kept;
}

void covey_evaluator_predict(covey_evaluator *evaluator, const covey_map *map, const covey_rig *rig,
                             covey_action action, covey_prospect *prospect)
{
    covey_index_clear(&evaluator->seen_index);
    evaluator->seen.count = prospect->patches.count = prospect->steps.count = 0;
    double chance = 1;
    for (size_t step = 0; step < action.count; step++) {
        size_t count;
        const covey_patch *patches = covey_evaluator_view(evaluator, map, rig, action.poses[step], &count);
        append_unseen(evaluator, patches, count, &prospect->patches);
        COVEY_PUSH(prospect->steps, (covey_prospect_step){prospect->patches.count, chance});
        chance *= evaluator->settings.discount;
    }
}

double covey_evaluator_gain(covey_evaluator *evaluator, const covey_map *map, const covey_rig *rig,
                            const covey_claims *claims, covey_action action)
{
    if (action.count == 1 && rig->count == 1) { /* nothing can be seen twice */
        size_t count;
        const covey_patch *patches = covey_evaluator_view(evaluator, map, rig, action.poses[0], &count);
        return covey_claims_worth(claims, patches, count);
    }
    covey_evaluator_predict(evaluator, map, rig, action, &evaluator->scratch);
    return covey_claims_gain(claims, &evaluator->scratch);
}

void covey_evaluator_claim(covey_evaluator *evaluator, const covey_map *map, const covey_rig *rig, covey_claims *claims,
                           covey_action action)
{
    covey_evaluator_predict(evaluator, map, rig, action, &evaluator->scratch);
    covey_claims_add(claims, &evaluator->scratch);
}

double covey_blank_view_gain(const covey_objective_settings *settings, const covey_frame *like, const covey_rig *rig,
                             double yaw)
{
    covey_frame frame = covey_frame_make(like->resolution, like->planar);
    covey_map *blank = covey_map_create(&frame);
    covey_evaluator *evaluator = covey_evaluator_create(settings, covey_simd_best());
    covey_claims *none = covey_claims_create(covey_simd_best());
    covey_pose pose = covey_pose_at(covey_frame_centre(&frame, (covey_cell){0}), yaw);
    double gain = covey_evaluator_gain(evaluator, blank, rig, none, (covey_action){&pose, 1});
    covey_claims_destroy(none);
    covey_evaluator_destroy(evaluator);
    covey_map_destroy(blank);
    return gain;
}
