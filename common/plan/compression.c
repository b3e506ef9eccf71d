#include "plan/compression.h"

#include "base/random.h"
#include "gain/beam/bottleneck.h"

enum {
    AUTO_LEVELS = 4, /* as in the thesis */
    FEWEST_RAYS = 3, /* across a sensor that is thinned */
};

struct covey_compression {
    covey_frame frame;
    covey_pyramid *pyramid;
    covey_bottleneck *bottleneck;
    covey_claims *claims;
    int level;

    covey_coarse coarse;
    covey_rig rig;
    uint64_t fitted; /* the rig and level that `rig` and the scale are for */
};

covey_compression *covey_compression_create(void)
{
    return covey_alloc(1, sizeof(covey_compression));
}

static void forget(covey_compression *compression)
{
    covey_pyramid_destroy(compression->pyramid);
    covey_bottleneck_destroy(compression->bottleneck);
    covey_claims_destroy(compression->claims);
    covey_rig_release(&compression->rig);
    *compression = (covey_compression){0};
}

void covey_compression_destroy(covey_compression *compression)
{
    if (!compression)
        return;
    forget(compression);
    free(compression);
}

int covey_compression_level(const covey_compression *compression)
{
    return compression->level;
}

static void follow_map(covey_compression *compression, const covey_problem *problem)
{
    const covey_frame *frame = covey_map_frame(problem->space.map);
    int wanted = problem->settings->compression;
    int levels = COVEY_MIN(wanted == COVEY_COMPRESSION_AUTO ? AUTO_LEVELS : wanted, covey_pyramid_most_levels(frame));
    compression->frame.bounds = frame->bounds; /* the pyramid follows these by itself */
    if (!compression->pyramid || covey_pyramid_levels(compression->pyramid) != levels ||
        !covey_frame_equal(&compression->frame, frame)) {
        covey_bottleneck_settings settings = COVEY_BOTTLENECK_DEFAULTS;
        settings.beta = problem->settings->beta;
        settings.prior = covey_evaluator_settings(problem->evaluator)->prior;
        forget(compression);
        compression->frame = *frame;
        compression->pyramid = covey_pyramid_create(frame, levels, COVEY_PYRAMID_ETA);
        compression->bottleneck = covey_bottleneck_create(&settings);
        compression->claims = covey_claims_create(covey_simd_best());
    }
    covey_pyramid_update(compression->pyramid, problem->space.map);
}

/* The thesis takes the scan at the end of a planned action. */
static int choose_level(covey_compression *compression, const covey_problem *problem)
{
    if (problem->settings->compression != COVEY_COMPRESSION_AUTO)
        return covey_pyramid_levels(compression->pyramid);
    covey_action last = problem->previous;
    covey_action scan = {last.count ? &last.poses[last.count - 1] : &problem->pose, 1};
    return covey_bottleneck_level(compression->bottleneck, problem->space.map, compression->pyramid, problem->rig,
                                  scan);
}

/* Leaves rays a cell apart at half their range, which is as far as most get indoors. */
static int thin(int rays, double angle, double range, double resolution)
{
    return (int)fmin(rays, fmax(FEWEST_RAYS, ceil(angle * range / 2 / resolution)));
}

static void thin_rig(covey_rig *thinned, const covey_rig *rig, double resolution)
{
    covey_sensor_spec specs[COVEY_MOST_SENSORS];
    for (size_t i = 0; i < rig->count; i++) {
        covey_sensor_spec *spec = &specs[i];
        *spec = rig->sensors[i].spec;
        spec->columns = thin(spec->columns, spec->width, spec->range, resolution);
        spec->rows = thin(spec->rows, spec->height, spec->range, resolution);
    }
    covey_rig_release(thinned);
    covey_rig_init(thinned, specs, rig->count);
}

static double blank_worth(const covey_problem *problem, const covey_map *like, const covey_rig *rig)
{
    return covey_blank_view_gain(covey_evaluator_settings(problem->evaluator), covey_map_frame(like), rig, 0);
}

/* No power of the cell size converts every objective: coverage goes with volume, but a beam stops after a few unknown
 * cells whatever their size. So the scale is measured. */
static void fit_level(covey_compression *compression, const covey_problem *problem)
{
    uint64_t wanted = covey_hash(problem->rig->id, (uint64_t)compression->level);
    if (compression->fitted == wanted)
        return;
    compression->fitted = wanted;
    const covey_map *map = covey_pyramid_level(compression->pyramid, compression->level);
    thin_rig(&compression->rig, problem->rig, covey_map_frame(map)->resolution);
    double worth = blank_worth(problem, map, &compression->rig);
    double scale = worth > 0 ? blank_worth(problem, problem->space.map, problem->rig) / worth : 1;
    compression->coarse = (covey_coarse){map, &compression->rig, compression->claims, scale};
}

static void claim_decisions(covey_compression *compression, const covey_problem *problem)
{
    covey_pose views[COVEY_MOST_POSES];
    covey_claims_clear(compression->claims);
    for (size_t i = 0; i < problem->decision_count; i++) {
        const covey_decision *decision = &problem->decisions[i];
        const covey_rig *rig = decision->rig->id == problem->rig->id ? &compression->rig : decision->rig;
        covey_evaluator_claim(problem->evaluator, compression->coarse.map, rig, compression->claims,
                              covey_coarse_views(&compression->coarse, decision->action, views));
    }
}

covey_problem covey_compression_apply(const covey_problem *problem)
{
    covey_compression *compression = problem->compression;
    covey_problem result = *problem;
    if (!compression)
        return result;
    compression->level = 0;
    if (problem->settings->compression) {
        follow_map(compression, problem);
        compression->level = choose_level(compression, problem);
    }
    if (compression->level) {
        fit_level(compression, problem);
        compression->coarse.parts =
            (int)ceil(covey_map_frame(compression->coarse.map)->resolution / problem->settings->step);
        claim_decisions(compression, problem);
        result.coarse = &compression->coarse;
    }
    return result;
}
