#include "slam/raster.h"

#include <string.h>

#include "base/heap.h"

#define RIVAL_SHARE 0.85  /* of the best score */
#define RIVAL_CELLS 4     /* how far a rival lies from the best pose: in cells, or in steps of angle */
#define TYPICAL_RANGE 6.0 /* metres: a step of angle moves a point this far away by one cell */

enum {
    EMPTY = 0,
    UNSEEN = 80,
    BESIDE_WALL = 165,
    WALL = 255,
    RETURN_VOTES = 6, /* for a wall; a ray that passes through is one against */
    LEVELS = 4,
    MARGIN = (1 << LEVELS) + 2, /* unseen cells around the edge, so that every level is unseen beyond it */
    MOST_POINTS = 200
};

/* Cell (x, y) of level k holds the greatest value in the square of side 2^k that begins there. */
struct covey_raster {
    float cell;
    covey_point2 corner;
    int width, height;
    uint8_t *levels[LEVELS];
};

typedef struct {
    int x, y;
} offset;

/* A square of positions, in cells from the window's centre, at one angle. */
typedef struct {
    int x, y, angle, score;
} branch;

typedef struct {
    const covey_raster *raster;
    int count, angles; /* of points; of steps to each side */
    double step;
    offset low, high; /* the window, inclusive */
    offset *cells;    /* of each point at each angle, from the window's centre */
    branch best;
    const branch *shunned; /* the pose whose rivals are sought, or NULL */
} search;

static covey_point2 to_grid(const covey_raster *raster, covey_point2 p)
{
    return (covey_point2){(p.x - raster->corner.x) / raster->cell, (p.y - raster->corner.y) / raster->cell};
}

static bool in_range(const covey_surfel *surfel)
{
    return covey_point2_dot(surfel->at, surfel->at) < COVEY_RASTER_RANGE * COVEY_RASTER_RANGE;
}

static void take_in(covey_point2 *low, covey_point2 *high, covey_point2 p)
{
    *low = (covey_point2){COVEY_MIN(low->x, p.x), COVEY_MIN(low->y, p.y)};
    *high = (covey_point2){COVEY_MAX(high->x, p.x), COVEY_MAX(high->y, p.y)};
}

static void lay_out(covey_raster *raster, const covey_sighting *sightings, size_t count)
{
    covey_point2 low = {0}, high = {0};
    for (size_t i = 0; i < count; i++) {
        covey_placer placer = covey_placer_make(sightings[i].pose);
        take_in(&low, &high, (covey_point2){placer.x, placer.y});
        COVEY_EACH (surfel, *sightings[i].surface)
            if (in_range(surfel))
                take_in(&low, &high, covey_placer_move(placer, surfel->at));
    }
    raster->corner = (covey_point2){low.x - MARGIN * raster->cell, low.y - MARGIN * raster->cell};
    raster->width = (int)to_grid(raster, high).x + MARGIN;
    raster->height = (int)to_grid(raster, high).y + MARGIN;
}

static void cast_votes(int *votes, int width, covey_point2 from, covey_point2 to)
{
    covey_point2 along = covey_point2_sub(to, from);
    float length = COVEY_MAX(fabsf(along.x), fabsf(along.y));
    along = (covey_point2){along.x / length, along.y / length};
    for (int i = 0; i < (int)length - 1; i++)
        votes[(int)(from.y + along.y * (float)i) * width + (int)(from.x + along.x * (float)i)]--;
    votes[(int)to.y * width + (int)to.x] += RETURN_VOTES;
}

/* By vote, since otherwise every passer-by would leave a wall, and in time any scan would fit anywhere. */
static void draw(covey_raster *raster, const covey_sighting *sightings, size_t count)
{
    int width = raster->width, size = width * raster->height, *votes = covey_alloc(size, sizeof *votes);
    for (size_t i = 0; i < count; i++) {
        covey_placer placer = covey_placer_make(sightings[i].pose);
        covey_point2 sensor = to_grid(raster, (covey_point2){placer.x, placer.y});
        COVEY_EACH (surfel, *sightings[i].surface)
            if (in_range(surfel))
                cast_votes(votes, width, sensor, to_grid(raster, covey_placer_move(placer, surfel->at)));
    }
    uint8_t *cells = raster->levels[0];
    for (int i = 0; i < size; i++) {
        if (votes[i] < 0 && cells[i] == UNSEEN)
            cells[i] = EMPTY;
        for (int y = -width; votes[i] > 0 && y <= width; y += width)
            for (int x = -1; x <= 1; x++)
                cells[i + y + x] = COVEY_MAX(cells[i + y + x], x || y ? BESIDE_WALL : WALL);
    }
    free(votes);
}

static void pool(uint8_t *restrict coarse, const uint8_t *restrict fine, size_t size, size_t right, size_t up)
{
    for (size_t i = 0; i + up + right < size; i++) {
        uint8_t lower = COVEY_MAX(fine[i], fine[i + right]), upper = COVEY_MAX(fine[i + up], fine[i + up + right]);
        coarse[i] = COVEY_MAX(lower, upper);
    }
}

covey_raster *covey_raster_create(const covey_sighting *sightings, size_t count, double cell)
{
    covey_raster *raster = covey_alloc(1, sizeof *raster);
    raster->cell = (float)cell;
    lay_out(raster, sightings, count);
    size_t size = (size_t)raster->width * raster->height;
    for (int k = 0; k < LEVELS; k++)
        raster->levels[k] = memset(covey_alloc(size, 1), UNSEEN, size);
    draw(raster, sightings, count);
    for (int k = 0; k + 1 < LEVELS; k++)
        pool(raster->levels[k + 1], raster->levels[k], size, (size_t)1 << k, (size_t)raster->width << k);
    return raster;
}

void covey_raster_destroy(covey_raster *raster)
{
    for (int k = 0; raster && k < LEVELS; k++)
        free(raster->levels[k]);
    free(raster);
}

static inline int value_at(const covey_raster *raster, int level, int x, int y)
{
    bool inside = (unsigned)x < (unsigned)raster->width && (unsigned)y < (unsigned)raster->height;
    return inside ? raster->levels[level][y * raster->width + x] : UNSEEN;
}

static offset cell_of(const covey_raster *raster, covey_point2 p)
{
    covey_point2 grid = to_grid(raster, p);
    return (offset){(int)floorf(COVEY_CLAMP(grid.x, -1e6F, 1e6F)), (int)floorf(COVEY_CLAMP(grid.y, -1e6F, 1e6F))};
}

/* A bound on the scores in a branch. It gives up, with a low value, once it cannot beat the best. */
static branch bound(const search *s, int level, int x, int y, int angle)
{
    const offset *cells = s->cells + (size_t)(angle + s->angles) * s->count;
    int score = WALL * s->count;
    for (int i = 0; i < s->count && score > s->best.score; i++)
        score -= WALL - value_at(s->raster, level, cells[i].x + x, cells[i].y + y);
    return (branch){x, y, angle, score};
}

static bool is_shunned(const search *s, branch leaf)
{
    const branch *other = s->shunned;
    return other && abs(leaf.x - other->x) <= RIVAL_CELLS && abs(leaf.y - other->y) <= RIVAL_CELLS &&
           fabs(covey_angle_wrap((leaf.angle - other->angle) * s->step)) < (RIVAL_CELLS + 0.5) * s->step;
}

static void descend(search *s, int level, branch parent)
{
    if (parent.score <= s->best.score)
        return;
    if (level == 0) {
        s->best = is_shunned(s, parent) ? s->best : parent;
        return;
    }
    branch children[4];
    int count = 0, half = 1 << (level - 1);
    for (int y = parent.y; y <= COVEY_MIN(parent.y + half, s->high.y); y += half)
        for (int x = parent.x; x <= COVEY_MIN(parent.x + half, s->high.x); x += half) {
            branch child = bound(s, level - 1, x, y, parent.angle);
            int at = count++;
            for (; at > 0 && children[at - 1].score < child.score; at--)
                children[at] = children[at - 1];
            children[at] = child;
        }
    for (int i = 0; i < count; i++)
        descend(s, level - 1, children[i]);
}

/* Looks for a mean score above `least`, taking the most promising branches first. */
static bool find_best(search *s, double least)
{
    int floor = (int)((UNSEEN + least * (WALL - UNSEEN)) * s->count), top = LEVELS - 1;
    s->best.score = floor;
    COVEY_ARRAY(branch) roots = {0};
    covey_heap heap = {0};
    for (int angle = -s->angles; angle <= s->angles; angle++)
        for (int y = s->low.y; y <= s->high.y; y += 1 << top)
            for (int x = s->low.x; x <= s->high.x; x += 1 << top) {
                branch root = bound(s, top, x, y, angle);
                if (root.score > floor) {
                    covey_heap_push(&heap, -root.score, (uint32_t)roots.count);
                    COVEY_PUSH(roots, root);
                }
            }
    for (covey_heap_entry entry; roots.items && covey_heap_pop(&heap, &entry);)
        descend(s, top, roots.items[entry.id]);
    free(roots.items);
    free(heap.items);
    return s->best.score > floor;
}

static search prepare(const covey_raster *raster, const covey_surface *surface, covey_search_area window)
{
    search s = {raster, (int)COVEY_MIN(surface->count, MOST_POINTS), .step = raster->cell / TYPICAL_RANGE};
    s.angles = (int)ceil(fmin(window.turn, M_PI) / s.step);
    offset centre = cell_of(raster, (covey_point2){(float)window.centre.x, (float)window.centre.y});
    int reach = (int)ceil(fmin(window.reach / raster->cell, 1e6));
    s.low = (offset){COVEY_MAX(-reach, -centre.x), COVEY_MAX(-reach, -centre.y)};
    s.high = (offset){COVEY_MIN(reach, raster->width - centre.x), COVEY_MIN(reach, raster->height - centre.y)};
    offset *cell = s.cells = covey_alloc((size_t)(2 * s.angles + 1) * s.count, sizeof *s.cells);
    for (int angle = -s.angles; angle <= s.angles; angle++) {
        covey_pose pose = window.centre;
        pose.yaw += angle * s.step;
        covey_placer placer = covey_placer_make(pose);
        for (int i = 0; i < s.count; i++)
            *cell++ = cell_of(raster, covey_placer_move(placer, surface->items[i * surface->count / s.count].at));
    }
    return s;
}

bool covey_raster_search(const covey_raster *raster, const covey_surface *surface, covey_search_area window,
                         double least, bool unique, covey_pose *found)
{
    search s = prepare(raster, surface, window);
    bool good = s.count && find_best(&s, least);
    branch best = s.best;
    s.shunned = &best;
    if (good && unique)
        good = !find_best(&s, RIVAL_SHARE * ((double)best.score / s.count - UNSEEN) / (WALL - UNSEEN));
    *found = (covey_pose){window.centre.x + (double)best.x * raster->cell,
                          window.centre.y + (double)best.y * raster->cell, 0, window.centre.yaw + best.angle * s.step};
    free(s.cells);
    return good;
}

double covey_raster_conflict(const covey_raster *raster, const covey_surface *surface, covey_pose pose)
{
    covey_placer placer = covey_placer_make(pose);
    size_t conflicts = 0;
    COVEY_EACH (surfel, *surface) {
        offset cell = cell_of(raster, covey_placer_move(placer, surfel->at));
        conflicts += value_at(raster, 0, cell.x, cell.y) == EMPTY;
    }
    return (double)conflicts / (double)COVEY_MAX(surface->count, 1);
}
