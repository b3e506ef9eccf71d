/* The potential is kept negated, as an attraction u >= 0. It equals the field wherever that is within CROP of its peak,
 * and elsewhere is the mean of its four neighbours. Behind an obstacle, a neighbour is the mirror image u / w:
 *
 *     u = (sum of the open neighbours) / (4 - (closed sides) / w)
 *
 * Gauss-Seidel sweeps from zero only ever raise u, and never to more than the mean of the open neighbours. So after any
 * number of sweeps each spot has a better neighbour, and there is no local minimum to be trapped in. */
#include "base/index.h"
#include "plan/ede/routes.h"

#define CROP 0.6      /* v */
#define REPULSION 4.0 /* w: 1 lets the route run along walls, and more pushes it away from them */

enum {
    SWEEPS = 64 /* enough to smooth the potential over a metre or two */
};

typedef struct {
    uint32_t spot;
    uint32_t beside[COVEY_SIDES]; /* a closed side names one spot past the last, whose attraction stays 0 */
    double scale;
} stencil;

static stencil make_stencil(const covey_reach *reach, uint32_t spot)
{
    stencil made = {spot};
    int closed = 0;
    for (int side = 0; side < COVEY_SIDES; side++) {
        uint32_t next = reach->spots.items[spot].beside[side];
        closed += next == COVEY_NONE;
        made.beside[side] = next == COVEY_NONE ? (uint32_t)reach->spots.count : next;
    }
    made.scale = 1 / (COVEY_SIDES - closed / REPULSION);
    return made;
}

/* Sweeps outward from the attractors, so that the very first sweep reaches every spot. The caller frees the result. */
static double *relax(const covey_reach *reach, const float *values, double least)
{
    size_t count = reach->spots.count, queued = 0;
    double *u = covey_alloc(count + 1, sizeof *u);
    stencil *order = covey_alloc(count, sizeof *order);
    bool *seen = covey_alloc(count + 1, sizeof *seen);
    seen[count] = true;
    for (uint32_t spot = 0; spot < count; spot++)
        if (values[spot] >= least) {
            u[spot] = values[spot];
            seen[spot] = true;
            order[queued++] = make_stencil(reach, spot);
        }
    const stencil *first = order + queued;
    for (size_t i = 0; i < queued; i++)
        for (const uint32_t *next = order[i].beside; next < order[i].beside + COVEY_SIDES; next++)
            if (!seen[*next]) {
                seen[*next] = true;
                order[queued++] = make_stencil(reach, *next);
            }
    for (int sweep = 0; sweep < SWEEPS; sweep++)
        for (const stencil *s = first; s < order + queued; s++)
            u[s->spot] = s->scale * ((u[s->beside[0]] + u[s->beside[1]]) + (u[s->beside[2]] + u[s->beside[3]]));
    free(seen);
    free(order);
    return u;
}

/* Of the eight neighbours; the spot itself at a summit. */
static uint32_t steepest(const covey_reach *reach, const double *u, uint32_t from)
{
    const covey_spot *spots = reach->spots.items;
    uint32_t best = from;
    double most = 0;
    for (int side = 0; side < COVEY_SIDES; side++) {
        uint32_t next = spots[from].beside[side];
        if (next == COVEY_NONE)
            continue;
        if (u[next] - u[from] > most) {
            most = u[next] - u[from];
            best = next;
        }
        uint32_t corner = spots[next].beside[side < 2 ? side + 2 : 3 - side]; /* after a left turn */
        if (corner != COVEY_NONE && (u[corner] - u[from]) * M_SQRT1_2 > most &&
            covey_reach_allows(reach, spots[from].centre, spots[corner].centre)) {
            most = (u[corner] - u[from]) * M_SQRT1_2;
            best = corner;
        }
    }
    return best;
}

void covey_route_by_gradient(const covey_reach *reach, const float *values, uint32_t peak, covey_route *route)
{
    double *u = relax(reach, values, CROP * values[peak]);
    route->count = 0;
    for (uint32_t spot = 0, last = COVEY_NONE; spot != last; spot = steepest(reach, u, spot)) {
        COVEY_PUSH(*route, spot);
        last = spot;
    }
    free(u);
}
