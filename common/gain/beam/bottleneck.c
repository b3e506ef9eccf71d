/* Eq. 4.3 of Nelson's thesis picks the level C that minimises I(m; C(m)) - beta I(C(m); z), for the map m near a
 * planned scan z. Both terms are taken as shares of their values on the base map, so that one beta suits any sensor. */
#include "gain/beam/bottleneck.h"

#include "gain/beam/batch.h"
#include "gain/beam/redundancy.h"

/* Cells from the action along each axis, however long the range: they bound the time that a call can take. */
enum {
    FARTHEST_2D = 1024,
    FARTHEST_3D = 100
};

/* Range noise is half a cell at every level. In metres it would make coarse cells seem the more informative. */
#define NOMINAL_WIDTH (2 * COVEY_BEAM_DEFAULTS.sigma)

struct covey_bottleneck {
    covey_bottleneck_settings settings;
    covey_follower follower;
    covey_batch *batch;
    int level;
    double entropy;
    uint64_t choices;
};

covey_bottleneck *covey_bottleneck_create(const covey_bottleneck_settings *settings)
{
    covey_bottleneck *bottleneck = covey_alloc(1, sizeof *bottleneck);
    bottleneck->settings = *settings;
    covey_follower_init(&bottleneck->follower, settings->prior);
    bottleneck->batch = covey_batch_create(COVEY_BEAM_APPROX_CSQMI, NOMINAL_WIDTH, &COVEY_BEAM_DEFAULTS,
                                           settings->prior, COVEY_SIMD_PORTABLE);
    return bottleneck;
}

void covey_bottleneck_destroy(covey_bottleneck *bottleneck)
{
    if (!bottleneck)
        return;
    covey_follower_release(&bottleneck->follower);
    covey_batch_destroy(bottleneck->batch);
    free(bottleneck);
}

uint64_t covey_bottleneck_choices(const covey_bottleneck *bottleneck)
{
    return bottleneck->choices;
}

static covey_span surroundings(const covey_frame *frame, const covey_rig *rig, covey_action action)
{
    double radius = fmin(covey_rig_range(rig), frame->resolution * (frame->planar ? FARTHEST_2D : FARTHEST_3D));
    covey_span span = COVEY_EMPTY_SPAN;
    for (size_t i = 0; i < action.count; i++)
        span = covey_span_join(span, covey_frame_around(frame, covey_pose_position(action.poses[i]), radius));
    return span;
}

static double scan_information(covey_bottleneck *bottleneck, const covey_map *map, const covey_sensor *sensor,
                               covey_pose pose)
{
    const covey_frame *frame = covey_map_frame(map);
    covey_follower *follower = &bottleneck->follower;
    covey_transform place = covey_sensor_place(sensor, covey_transform_from_pose(pose));
    covey_aim aim = covey_aim_make(frame, place, sensor->spec.range);
    if (sensor->spec.modality != COVEY_RANGE || !covey_span_contains(frame->bounds, aim.cell))
        return 0;
    covey_follower_begin(follower, map, sensor->spec.range);
    double total = 0;
    for (size_t i = 0; i < sensor->count; i++) {
        float value;
        covey_follower_run(follower, covey_ray_of(&aim, sensor, i));
        covey_batch_add(bottleneck->batch, follower->runs.items, follower->runs.count, &value);
        covey_batch_finish(bottleneck->batch);
        total += value;
    }
    return total;
}

static double action_information(covey_bottleneck *bottleneck, const covey_map *map, const covey_rig *rig,
                                 covey_action action)
{
    double total = 0;
    for (size_t step = 0; step < action.count; step++)
        for (size_t i = 0; i < rig->count; i++)
            total += scan_information(bottleneck, map, &rig->sensors[i], action.poses[step]);
    return total;
}

/* Compression cannot add information, so a level that promises more than the base has lost a wall: that counts as
 * distortion too. */
static double share_kept(double coarse, double base)
{
    return coarse == base ? 1 : fmin(coarse, base) / fmax(coarse, base);
}

static int choose(covey_bottleneck *bottleneck, const covey_map *base, const covey_pyramid *pyramid,
                  const covey_rig *rig, covey_action action, covey_span cells)
{
    const covey_bottleneck_settings *settings = &bottleneck->settings;
    double whole = covey_level_redundancy(base, base, 0, cells, settings->prior, settings->weight);
    double seen = action_information(bottleneck, base, rig, action), least = 1 - settings->beta;
    int best = 0;
    for (int level = 1; level <= covey_pyramid_levels(pyramid); level++) {
        const covey_map *coarse = covey_pyramid_level(pyramid, level);
        double redundancy = covey_level_redundancy(base, coarse, level, cells, settings->prior, settings->weight);
        double kept = share_kept(action_information(bottleneck, coarse, rig, action), seen);
        double cost = (whole > 0 ? redundancy / whole : 0) - settings->beta * kept;
        if (cost < least) {
            least = cost;
            best = level;
        }
    }
    return best;
}

int covey_bottleneck_level(covey_bottleneck *bottleneck, const covey_map *base, const covey_pyramid *pyramid,
                           const covey_rig *rig, covey_action action)
{
    if (!action.count)
        return bottleneck->level;
    covey_span cells = surroundings(covey_map_frame(base), rig, action);
    double entropy = covey_mean_entropy(base, cells, bottleneck->settings.prior);
    if (!bottleneck->choices || fabs(entropy - bottleneck->entropy) >= bottleneck->settings.trigger) { /* eq. 4.7 */
        bottleneck->level = choose(bottleneck, base, pyramid, rig, action, cells);
        bottleneck->entropy = entropy;
        bottleneck->choices++;
    }
    return bottleneck->level;
}
