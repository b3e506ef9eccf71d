#include "gain/beam/follower.h"

#include <string.h>

#include "map/occupancy.h"

#define INLINE static inline __attribute__((always_inline))

enum {
    MOST_NOTES = 1 << 14
};

/* What a beam has gathered so far. */
typedef struct {
    covey_map_run last; /* the run that is growing */
    covey_map_run *run; /* where it will go */
    covey_visit *visit; /* the next */
    float reach;
} progress;

void covey_follower_init(covey_follower *follower, double prior)
{
    *follower = (covey_follower){0};
    for (int value = INT8_MIN; value <= INT8_MAX; value++) {
        covey_beam_cell cell = covey_beam_cell_make(covey_cell_occupancy((int8_t)value, prior), 1);
        follower->entropy[(uint8_t)value] = (float)cell.entropy;
        follower->through[(uint8_t)value] = (float)(1 - cell.occupancy);
    }
}

void covey_follower_release(covey_follower *follower)
{
    free(follower->runs.items);
    free(follower->visits.items);
    free(follower->bricks.items);
    free(follower->notes.items);
    covey_index_release(&follower->index);
}

void covey_follower_begin(covey_follower *follower, const covey_map *map, double range)
{
    follower->most_cells = 2 * (size_t)(range / covey_map_frame(map)->resolution) + 8; /* sqrt(3) to a unit at most */
    COVEY_RESERVE(follower->runs, follower->most_cells);
    follower->map = map;
    follower->view++;
    follower->visits.count = follower->bricks.count = 0;
    if (follower->notes.count > MOST_NOTES) {
        follower->notes.count = 0;
        covey_index_clear(&follower->index);
    }
}

static void describe(covey_block_notes *notes, const covey_block *block)
{
    notes->digest = block->digest;
    notes->uniform = notes->empty = 0;
    for (unsigned slot = 0; slot < 64; slot++) {
        uint64_t uniform = !block->occupied[slot] && covey_cells_uniform(block->cells[slot], 64);
        notes->uniform |= uniform << slot;
        notes->empty |= (uniform & (block->cells[slot][0] == COVEY_FREE)) << slot;
    }
    notes->whole =
        notes->uniform == UINT64_MAX && covey_cells_uniform((const int8_t *)block->cells, sizeof block->cells);
}

static covey_block_notes *notes_on(covey_follower *follower, covey_cell at)
{
    uint32_t position = covey_index_intern(&follower->index, covey_cell_key(at), follower->notes.count);
    if (position == follower->notes.count)
        COVEY_PUSH(follower->notes, (covey_block_notes){.uniform = UINT64_MAX, .whole = true}); /* all unknown */
    covey_block_notes *notes = &follower->notes.items[position];
    if (notes->view == follower->view)
        return notes;
    covey_reader reader = covey_map_reader(follower->map);
    covey_reader_move(&reader, at);
    notes->view = follower->view;
    notes->block = reader.block;
    memset(notes->listed, 0xff, sizeof notes->listed);
    if (notes->digest != reader.block->digest)
        describe(notes, reader.block);
    return notes;
}

/* The time at which a ray has crossed `cells` more cells along an axis and leaves the last, or `end` if sooner. */
INLINE int32_t axis_exit(covey_ray_axis axis, int32_t cells, int32_t end)
{
    int64_t time = axis.next + (int64_t)cells * axis.period;
    return (int32_t)COVEY_MIN(time, end);
}

INLINE int32_t span_exit(const covey_ray *ray, covey_span span)
{
    covey_cell at = ray->cell;
    int32_t end = axis_exit(ray->x, ray->x.step > 0 ? span.max.x - at.x : at.x - span.min.x, COVEY_RAY_END);
    end = axis_exit(ray->y, ray->y.step > 0 ? span.max.y - at.y : at.y - span.min.y, end);
    return axis_exit(ray->z, ray->z.step > 0 ? span.max.z - at.z : at.z - span.min.z, end);
}

/* The same for the ray's brick or block, which is 2^shift cells wide. */
INLINE int32_t cube_exit(const covey_ray *ray, int shift, int32_t end)
{
    int32_t low = (1 << shift) - 1;
    end = axis_exit(ray->x, (ray->x.step > 0 ? ~ray->cell.x : ray->cell.x) & low, end);
    end = axis_exit(ray->y, (ray->y.step > 0 ? ~ray->cell.y : ray->cell.y) & low, end);
    return axis_exit(ray->z, (ray->z.step > 0 ? ~ray->cell.z : ray->cell.z) & low, end);
}

INLINE int32_t axis_skip(covey_ray_axis *axis, int32_t *at, int32_t time)
{
    int32_t crossings = (COVEY_MAX(time - axis->next, 0) + (axis->period - 1)) / axis->period;
    axis->next += crossings * axis->period;
    *at += crossings * axis->step;
    return crossings;
}

/* Moves to where single steps would be just before `time`. Returns how many cells that makes, with the present one. */
INLINE uint32_t skip(covey_ray *ray, int32_t time)
{
    return (uint32_t)(1 + axis_skip(&ray->x, &ray->cell.x, time) + axis_skip(&ray->y, &ray->cell.y, time) +
                      axis_skip(&ray->z, &ray->cell.z, time));
}

/* Here and in `visit`, values are as good as random to a branch predictor, so the writes are made regardless. */
INLINE void extend(progress *beam, int8_t value, uint32_t length)
{
    uint32_t changes = value != beam->last.value;
    *beam->run = beam->last;
    beam->run += changes;
    beam->last = (covey_map_run){value, (beam->last.length & (changes - 1)) + length};
}

static void list_brick(covey_follower *follower, uint32_t *listed, covey_cell brick)
{
    *listed = (uint32_t)follower->bricks.count;
    COVEY_PUSH(follower->bricks, brick);
}

INLINE void visit(covey_follower *follower, progress *beam, uint32_t cell, int8_t value)
{
    float entropy = follower->entropy[(uint8_t)value];
    *beam->visit = (covey_visit){cell, beam->reach * entropy};
    beam->visit += entropy > 0;
    beam->reach *= follower->through[(uint8_t)value];
}

/* Takes in the ray's cell or, if its brick is uniform and has nothing to claim, all its cells in that brick.
 * Returns false if the cell is occupied. */
INLINE bool take(covey_follower *follower, covey_block_notes *notes, covey_ray *ray, progress *beam, int shift,
                 int32_t exit)
{
    covey_cell brick = covey_cell_parent(ray->cell, shift);
    unsigned slot = covey_cell_slot(brick, shift), bit = covey_cell_slot(ray->cell, shift);
    int8_t value = notes->block->cells[slot][bit];
    bool claiming = beam->reach >= COVEY_LEAST_CLAIMED_REACH;
    if ((claiming ? notes->empty : notes->uniform) >> slot & 1) {
        extend(beam, value, skip(ray, notes->whole ? exit : cube_exit(ray, shift, exit)));
        return true;
    }
    extend(beam, value, 1);
    if (claiming) {
        if (notes->listed[slot] == COVEY_NONE)
            list_brick(follower, &notes->listed[slot], brick);
        visit(follower, beam, 64 * notes->listed[slot] + bit, value);
    }
    return value <= 0;
}

INLINE void follow(covey_follower *follower, covey_ray *ray, progress *beam, int shift, int32_t end)
{
    do {
        covey_block_notes *notes = notes_on(follower, covey_cell_parent(ray->cell, 2 * shift));
        int32_t exit = cube_exit(ray, 2 * shift, end);
        do {
            if (!take(follower, notes, ray, beam, shift, exit))
                return;
        } while (covey_ray_advance(ray, exit));
    } while (covey_ray_advance(ray, end));
}

covey_cell covey_follower_run(covey_follower *follower, covey_ray start)
{
    const covey_frame *frame = covey_map_frame(follower->map);
    COVEY_RESERVE(follower->visits, follower->visits.count + follower->most_cells);
    progress beam = {{COVEY_FREE, 0}, follower->runs.items, follower->visits.items + follower->visits.count, 1};
    covey_ray ray = start;
    int32_t end = span_exit(&ray, frame->bounds);
    if (frame->planar)
        follow(follower, &ray, &beam, 3, end);
    else
        follow(follower, &ray, &beam, 2, end);
    *beam.run = beam.last;
    follower->runs.count = (size_t)(beam.run - follower->runs.items) + 1;
    if (!follower->runs.items->length) /* the beam did not begin in a free cell after all */
        memmove(follower->runs.items, follower->runs.items + 1, --follower->runs.count * sizeof *beam.run);
    follower->visits.count = (size_t)(beam.visit - follower->visits.items);
    return ray.cell;
}
