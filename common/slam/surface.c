#include "slam/surface.h"

#include "base/index.h"

#define SPACING 0.06F       /* metres between the surfels that are kept */
#define PATCH_RADIUS 0.25F  /* metres: the neighbours to which a line is fitted */
#define LONGEST_GAP 1.5F    /* metres between returns from one wall, seen from afar or at a slant */
#define PATCH_FLATNESS 0.25 /* the greatest ratio of variances, across the line to along it */
#define GAP_FLATNESS 0.005

enum {
    MOST_NEIGHBOURS = 64 /* on each side */
};

static bool within(covey_point2 a, covey_point2 b, float distance)
{
    covey_point2 gap = covey_point2_sub(a, b);
    return covey_point2_dot(gap, gap) < distance * distance;
}

/* The normal of the line through some points, by principal components; zero if they are not flat enough. */
static covey_point2 fit_normal(const covey_point2 *points, size_t count, double flatness)
{
    double x = 0, y = 0, xx = 0, xy = 0, yy = 0, n = (double)count;
    for (size_t i = 0; i < count; i++) {
        covey_point2 p = covey_point2_sub(points[i], points[0]);
        x += p.x;
        y += p.y;
        xx += p.x * p.x;
        xy += p.x * p.y;
        yy += p.y * p.y;
    }
    xx -= x * x / n;
    xy -= x * y / n;
    yy -= y * y / n;
    double mean = (xx + yy) / 2, spread = sqrt((xx - yy) * (xx - yy) / 4 + xy * xy), along = mean + spread;
    if (along < 1e-9 || mean - spread > flatness * along)
        return (covey_point2){0};
    double nx = xx > yy ? -xy : along - xx, ny = xx > yy ? along - yy : -xy;
    double scale = copysign(1 / sqrt(nx * nx + ny * ny), -(nx * points->x + ny * points->y));
    return (covey_point2){(float)(nx * scale), (float)(ny * scale)};
}

static covey_point2 find_normal(const covey_point2 *points, size_t count, size_t at)
{
    size_t first = at, last = at;
    while (first > 0 && at - first < MOST_NEIGHBOURS && within(points[first - 1], points[at], PATCH_RADIUS))
        first--;
    while (last + 1 < count && last - at < MOST_NEIGHBOURS && within(points[last + 1], points[at], PATCH_RADIUS))
        last++;
    if (last - first >= 2)
        return fit_normal(points + first, last - first + 1, PATCH_FLATNESS);
    bool flanked = at > 0 && at + 1 < count && within(points[at - 1], points[at], LONGEST_GAP) &&
                   within(points[at + 1], points[at], LONGEST_GAP);
    return flanked ? fit_normal(points + at - 1, 3, GAP_FLATNESS) : (covey_point2){0};
}

covey_surface covey_surface_from_scan(const covey_point2 *points, size_t count)
{
    covey_point2 *sound = covey_alloc(count, sizeof *sound);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (within(points[i], (covey_point2){0}, COVEY_MATCH_RANGE))
            sound[kept++] = points[i];
    covey_surface surface = {0};
    for (size_t i = 0; i < kept; i++)
        if (!surface.count || !within(sound[i], surface.items[surface.count - 1].at, SPACING))
            COVEY_PUSH(surface, (covey_surfel){sound[i], find_normal(sound, kept, i)});
    free(sound);
    return surface;
}

covey_surface covey_surface_merge(const covey_sighting *sightings, size_t count, double spacing, double range)
{
    covey_surface merged = {0};
    covey_index squares = {0};
    COVEY_RESERVE(merged, 1);
    for (size_t i = 0; i < count; i++) {
        covey_placer placer = covey_placer_make(sightings[i].pose);
        COVEY_EACH (surfel, *sightings[i].surface) {
            covey_point2 at = covey_placer_move(placer, surfel->at);
            if (!within(at, (covey_point2){0}, (float)range))
                continue;
            uint64_t square = (uint64_t)((at.x + range) / spacing) << 32 | (uint32_t)((at.y + range) / spacing);
            covey_surfel placed = {at, covey_placer_turn(placer, surfel->normal)};
            uint32_t holder = covey_index_intern(&squares, square, merged.count);
            if (holder == merged.count)
                COVEY_PUSH(merged, placed);
            else if (covey_point2_dot(merged.items[holder].normal, merged.items[holder].normal) == 0)
                merged.items[holder] = placed;
        }
    }
    covey_index_release(&squares);
    return merged;
}
