#include "slam/icp.h"

#define SPACING 0.06    /* metres between the surfels that are matched against */
#define BUCKET 0.4F     /* metres: the side of a bucket, and the farthest that partners lie apart */
#define ON_SURFACE 0.1F /* metres */
#define FACING 0.5F     /* the least cosine between partners' normals */
/* The deviation of one distance, in metres. It is above any lidar's because neighbouring errors are not independent. */
#define DEVIATION 0.06
/* The width of the Cauchy loss, in metres. It starts wide, to pull from afar, and narrows, to shed outliers. */
#define WIDEST_LOSS 0.25
#define NARROWEST_LOSS 0.05
#define NARROWING 0.7
#define SETTLED 3e-4 /* metres and radians */

enum {
    N = COVEY_PLANAR_AXES,
    MOST_STEPS = 25,
    SIDE = 132 /* buckets: twice COVEY_MATCH_RANGE, and a margin */
};

struct covey_icp {
    covey_surfel *surfels; /* sorted by bucket */
    unsigned starts[SIDE * SIDE + 2];
};

/* The normal equations of one step, and how many surfels lie on the surface. */
typedef struct {
    covey_matrix information;
    double gradient[N];
    size_t close;
} equations;

/* The bucket of a point, or -1 if not all its neighbours exist. */
static int bucket_of(covey_point2 p)
{
    float x = p.x / BUCKET + SIDE / 2.0F, y = p.y / BUCKET + SIDE / 2.0F;
    return x >= 1 && x < SIDE - 1 && y >= 1 && y < SIDE - 1 ? (int)y * SIDE + (int)x : -1;
}

covey_icp *covey_icp_create(const covey_sighting *sightings, size_t count)
{
    covey_surface merged = covey_surface_merge(sightings, count, SPACING, COVEY_MATCH_RANGE);
    covey_icp *icp = covey_alloc(1, sizeof *icp);
    icp->surfels = covey_alloc(merged.count, sizeof *icp->surfels);
    unsigned *next = icp->starts + 1;
    COVEY_EACH (surfel, merged)
        next[bucket_of(surfel->at) + 1]++;
    for (int i = 0; i < SIDE * SIDE; i++)
        next[i + 1] += next[i];
    COVEY_EACH (surfel, merged)
        icp->surfels[next[bucket_of(surfel->at)]++] = *surfel;
    free(merged.items);
    return icp;
}

void covey_icp_destroy(covey_icp *icp)
{
    if (icp)
        free(icp->surfels);
    free(icp);
}

/* The nearest surfel that does not face another way, as the far side of a thin wall does. */
static const covey_surfel *find_partner(const covey_icp *icp, covey_surfel surfel)
{
    const covey_surfel *partner = NULL;
    float least = BUCKET * BUCKET;
    int bucket = bucket_of(surfel.at);
    for (int row = bucket - SIDE; bucket >= 0 && row <= bucket + SIDE; row += SIDE)
        for (unsigned i = icp->starts[row - 1]; i < icp->starts[row + 2]; i++) {
            covey_point2 gap = covey_point2_sub(icp->surfels[i].at, surfel.at);
            float squared = covey_point2_dot(gap, gap);
            if (squared >= least)
                continue;
            float facing = covey_point2_dot(icp->surfels[i].normal, surfel.normal);
            if (facing == 0 || facing > FACING) {
                least = squared;
                partner = &icp->surfels[i];
            }
        }
    return partner;
}

static void add_distances(const covey_icp *icp, const covey_surface *surface, covey_transform pose, double loss,
                          equations *sums)
{
    covey_placer placer = covey_placer_make(covey_transform_pose(pose)), back = {0, 0, placer.cos, -placer.sin};
    COVEY_EACH (surfel, *surface) {
        covey_surfel placed = {covey_placer_move(placer, surfel->at), covey_placer_turn(placer, surfel->normal)};
        const covey_surfel *partner = find_partner(icp, placed);
        if (!partner)
            continue;
        covey_point2 gap = covey_point2_sub(placed.at, partner->at), normal = covey_placer_turn(back, partner->normal);
        if (covey_point2_dot(normal, normal) == 0) {
            sums->close += covey_point2_dot(gap, gap) < ON_SURFACE * ON_SURFACE;
            continue;
        }
        double distance = covey_point2_dot(gap, partner->normal);
        double weight = 1 / (DEVIATION * DEVIATION * (1 + distance * distance / (loss * loss)));
        double slope[N] = {normal.x, normal.y, surfel->at.x * normal.y - surfel->at.y * normal.x};
        sums->close += fabs(distance) < ON_SURFACE;
        for (int i = 0; i < N; i++) {
            sums->gradient[i] += weight * slope[i] * distance;
            for (int j = 0; j <= i; j++)
                sums->information.at[i * N + j] += weight * slope[i] * slope[j];
        }
    }
}

covey_match covey_icp_match(const covey_icp *icp, const covey_surface *surface, covey_transform start,
                            const covey_motion *prior)
{
    covey_match match = {{start, prior->covariance}};
    covey_matrix belief = {0};
    covey_matrix_invert(N, &prior->covariance, &belief);
    double loss = WIDEST_LOSS;
    for (int step = 0; step < MOST_STEPS; step++) {
        equations sums = {belief};
        double away[N], change[N] = {0};
        covey_motion_error(N, COVEY_IDENTITY, match.pose.mean, prior->mean, away);
        covey_dense_apply(N, sums.gradient, 1, COVEY_A_B, belief.at, away);
        add_distances(icp, surface, match.pose.mean, loss, &sums);
        if (!covey_matrix_invert(N, &sums.information, &match.pose.covariance))
            break;
        covey_dense_apply(N, change, -1, COVEY_A_B, match.pose.covariance.at, sums.gradient);
        match.pose.mean = covey_motion_nudge(N, match.pose.mean, change);
        match.overlap = (double)sums.close / (double)COVEY_MAX(surface->count, 1);
        if (loss == NARROWEST_LOSS && fabs(change[0]) + fabs(change[1]) + fabs(change[2]) < SETTLED)
            break;
        loss = fmax(loss * NARROWING, NARROWEST_LOSS);
    }
    return match;
}
