#include "coordinator/folio.h"

#include "base/index.h"
#include "base/log.h"

/* The work of one seal is counted in cells, not timed, so that a replay gives the same maps. */
#define CELLS_A_SECOND 1e8
#define SHARE_OF_PERIOD 0.2
#define LOCKSTEP_SECONDS 1.0

#define UPHEAVAL 0.5 /* metres that a scan's returns may shift without the guide starting afresh */

typedef struct {
    covey_sketch sketch;
    covey_span blocks; /* empty until it is placed */
} entry;

struct covey_folio {
    const covey_mission *mission;
    const covey_frame *frame;
    covey_map *map;
    covey_map *first; /* as the map was before any scan */
    covey_integrator *integrator;
    covey_arena arena;
    COVEY_ARRAY(entry) entries;
    covey_index index; /* by key_of */
    covey_slam_moves moves;
    double range; /* the longest of any rig */
    bool full;

    /* The revision under way. */
    covey_map *draft;              /* NULL if there is none */
    COVEY_ARRAY(covey_span) stale; /* of blocks */
    size_t next;                   /* the entry to be drawn next */
    double arrears;                /* the work that has come in since the last seal */
    double shift;                  /* metres: the farthest that any return moves */
};

covey_folio *covey_folio_create(const covey_mission *mission, covey_map *map)
{
    covey_folio *folio = covey_alloc(1, sizeof *folio);
    *folio = (covey_folio){mission, covey_map_frame(map), map, covey_map_clone(map),
                           covey_integrator_create(mission->model)};
    return folio;
}

static void drop_draft(covey_folio *folio)
{
    covey_map_destroy(folio->draft);
    folio->draft = NULL;
    folio->stale.count = folio->next = 0;
    folio->shift = 0;
}

static void drop_scans(covey_folio *folio)
{
    drop_draft(folio);
    covey_arena_release(&folio->arena);
    covey_index_release(&folio->index);
    folio->entries.count = 0;
}

void covey_folio_destroy(covey_folio *folio)
{
    if (!folio)
        return;
    drop_scans(folio);
    covey_map_destroy(folio->first);
    covey_integrator_destroy(folio->integrator);
    free(folio->entries.items);
    free(folio->moves.items);
    free(folio->stale.items);
    free(folio);
}

static uint64_t key_of(uint32_t robot, uint64_t sequence)
{
    return sequence * COVEY_MOST_ROBOTS + robot;
}

static size_t most_bytes(const covey_folio *folio)
{
    return (size_t)folio->mission->map_memory * 1000000;
}

void covey_folio_add(covey_folio *folio, const covey_sketch *sketch, bool placed)
{
    if (folio->full)
        return;
    covey_index_intern(&folio->index, key_of(sketch->robot, sketch->sequence), folio->entries.count);
    COVEY_PUSH(folio->entries, (entry){covey_sketch_copy(sketch, &folio->arena),
                                       placed ? covey_sketch_blocks(sketch, folio->frame) : COVEY_EMPTY_SPAN});
    folio->range = fmax(folio->range, covey_rig_range(sketch->rig));
    folio->arrears += covey_sketch_work(sketch, folio->frame);
    folio->full = folio->arena.used + folio->entries.count * sizeof(entry) > most_bytes(folio);
    if (!folio->full)
        return;
    covey_warn("the scans have reached their limit of %d MB, so the map will not be drawn again when loops close; "
               "raise --map-memory",
               folio->mission->map_memory);
    drop_scans(folio);
}

static bool covers(covey_span outer, covey_span inner)
{
    return covey_span_contains(outer, inner.min) && covey_span_contains(outer, inner.max);
}

/* Scans that follow each other touch nearly the same blocks, so few spans are left when none covers another. */
static void mark_stale(covey_folio *folio, covey_span blocks)
{
    if (covey_span_empty(blocks))
        return;
    COVEY_EACH (span, folio->stale)
        if (covers(*span, blocks))
            return;
    size_t kept = 0;
    COVEY_EACH (span, folio->stale)
        if (!covers(blocks, *span))
            folio->stale.items[kept++] = *span;
    folio->stale.count = kept;
    COVEY_PUSH(folio->stale, blocks);
}

static bool is_stale(const covey_folio *folio, covey_span blocks)
{
    COVEY_EACH (span, folio->stale)
        if (!covey_span_empty(covey_span_intersect(*span, blocks)))
            return true;
    return false;
}

static void follow(covey_folio *folio, const covey_slam_move *move)
{
    uint32_t at = covey_index_find(&folio->index, key_of(move->key.robot, move->key.sequence));
    if (at == COVEY_NONE)
        return;
    entry *e = &folio->entries.items[at];
    covey_transform change = covey_motion_between(e->sketch.pose, move->after);
    double shift = covey_vec3_length(change.position) + covey_motion_angle(change) * folio->range;
    folio->shift = fmax(folio->shift, move->was_aligned ? shift : 0);
    mark_stale(folio, e->blocks);
    covey_sketch_move(&e->sketch, move->after);
    e->blocks = covey_sketch_blocks(&e->sketch, folio->frame);
    mark_stale(folio, e->blocks);
}

/* A scan is left where it is until it has shifted by a cell, or turned enough to move its farthest return by one. */
static void begin_draft(covey_folio *folio, covey_slam *slam)
{
    double cell = folio->frame->resolution;
    covey_slam_take_moves(slam, cell, cell / fmax(folio->range, cell), &folio->moves);
    COVEY_EACH (move, folio->moves)
        follow(folio, move);
    if (!folio->stale.count)
        return;
    folio->draft = covey_map_clone(folio->first);
    covey_map_set_limit(folio->draft, most_bytes(folio));
}

/* Returns whether the draft is complete. */
static bool extend_draft(covey_folio *folio, double work)
{
    for (; folio->next < folio->entries.count && work > 0; folio->next++) {
        const entry *e = &folio->entries.items[folio->next];
        if (!is_stale(folio, e->blocks))
            continue;
        covey_sketch_draw(&e->sketch, folio->integrator, folio->draft);
        work -= covey_sketch_work(&e->sketch, folio->frame);
    }
    return folio->next == folio->entries.count;
}

/* The map notes only the cells whose value changes, so the delta is no larger than the difference. */
static void copy_block(covey_folio *folio, covey_cell at)
{
    static const int8_t unknown[64];
    const covey_block *drafted = covey_map_find(folio->draft, at), *old = covey_map_find(folio->map, at);
    for (unsigned slot = 0; slot < 64; slot++)
        covey_map_write(folio->map, covey_cell_child(at, slot, covey_frame_shift(folio->frame)),
                        (drafted ? drafted->known[slot] : 0) | (old ? old->known[slot] : 0),
                        drafted ? drafted->cells[slot] : unknown);
}

static void adopt_draft(covey_folio *folio)
{
    for (size_t i = 0; i < covey_map_block_count(folio->map); i++) {
        covey_cell at = covey_map_block(folio->map, i)->at;
        if (is_stale(folio, (covey_span){at, at}))
            copy_block(folio, at);
    }
    for (size_t i = 0; i < covey_map_block_count(folio->draft); i++) {
        covey_cell at = covey_map_block(folio->draft, i)->at;
        if (!covey_map_find(folio->map, at) && is_stale(folio, (covey_span){at, at}))
            copy_block(folio, at);
    }
}

/* A pixel is placed by the walls of the map, so the images follow once those stand. */
static void expose_again(const covey_folio *folio, covey_heat *heat)
{
    covey_index blocks = {0};
    for (size_t i = 0; i < covey_map_block_count(folio->map); i++) {
        covey_cell at = covey_map_block(folio->map, i)->at;
        if (is_stale(folio, (covey_span){at, at}))
            covey_index_intern(&blocks, covey_cell_key(at), 0);
    }
    covey_heat_forget(heat, &blocks);
    COVEY_EACH (e, folio->entries)
        if (is_stale(folio, e->blocks))
            covey_sketch_expose(&e->sketch, heat, &blocks);
    covey_index_release(&blocks);
}

bool covey_folio_revise(covey_folio *folio, covey_slam *slam, covey_heat *heat)
{
    const covey_mission *mission = folio->mission;
    double seconds = mission->clock == COVEY_REAL_TIME ? SHARE_OF_PERIOD * mission->period : LOCKSTEP_SECONDS;
    /* With twice the new work on top, a draft gains on the scans however fast they come. */
    double work = seconds * CELLS_A_SECOND + 2 * folio->arrears;
    folio->arrears = 0;
    if (!folio->draft && !folio->full)
        begin_draft(folio, slam);
    if (!folio->draft || !extend_draft(folio, work))
        return false;
    adopt_draft(folio);
    if (heat)
        expose_again(folio, heat);
    bool upheaval = folio->shift > UPHEAVAL;
    drop_draft(folio);
    return upheaval;
}
