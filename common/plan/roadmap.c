#include "plan/roadmap.h"

#include <string.h>

#include "base/heap.h"
#include "base/index.h"

enum {
    DIRECTIONS = 10,
    PLANAR_DIRECTIONS = 8,
    SELF = 1 << DIRECTIONS,
    LINK_NODES = 2
};

/* Nodes stand a little off their cells' centres, where round radii and axis-parallel rays would tie with the grid. */
#define NODE_OFFSET 0.5625

/* Each beside its opposite, so that d ^ 1 reverses d. */
static const covey_cell directions[DIRECTIONS] = {{1, 0, 0},   {-1, 0, 0}, {0, 1, 0},  {0, -1, 0}, {1, 1, 0},
                                                  {-1, -1, 0}, {1, -1, 0}, {-1, 1, 0}, {0, 0, 1},  {0, 0, -1}};

typedef struct {
    covey_cell at;
    uint16_t checked, open; /* a bit for each direction, and SELF for the node */
    uint32_t neighbours[DIRECTIONS];
    uint32_t search; /* the fields below belong to this search */
    uint32_t parent, label;
    float cost;
} node;

struct covey_roadmap {
    const covey_space *space;
    const covey_frame *frame;
    int stride; /* cells between nodes */
    covey_index index;
    COVEY_ARRAY(node) nodes;

    uint32_t search;
    covey_heap heap;
    const covey_capsule *avoid;
    size_t avoid_count;
    double avoid_within; /* the cost past which the search has left `avoid` behind */
};

covey_roadmap *covey_roadmap_create(const covey_space *space, double spacing)
{
    covey_roadmap *roadmap = covey_alloc(1, sizeof *roadmap);
    roadmap->space = space;
    roadmap->frame = covey_map_frame(space->map);
    roadmap->stride = (int)fmax(1, spacing / roadmap->frame->resolution + 1e-6);
    return roadmap;
}

void covey_roadmap_destroy(covey_roadmap *roadmap)
{
    if (!roadmap)
        return;
    covey_index_release(&roadmap->index);
    free(roadmap->nodes.items);
    free(roadmap->heap.items);
    free(roadmap);
}

double covey_roadmap_spacing(const covey_roadmap *roadmap)
{
    return roadmap->stride * roadmap->frame->resolution;
}

size_t covey_roadmap_bytes(const covey_roadmap *roadmap)
{
    return roadmap->nodes.count * sizeof(node) + roadmap->index.capacity * sizeof(covey_index_slot);
}

void covey_roadmap_reset(covey_roadmap *roadmap)
{
    covey_index_clear(&roadmap->index);
    roadmap->nodes.count = 0;
}

static covey_vec3 position_of(const covey_roadmap *roadmap, covey_cell at)
{
    double stride = roadmap->stride;
    covey_vec3 grid = {at.x * stride + NODE_OFFSET, at.y * stride + NODE_OFFSET, at.z * stride + NODE_OFFSET};
    return covey_frame_to_world(roadmap->frame, grid);
}

/* The nodes within `margin` cells of a box in grid coordinates. */
static covey_span nodes_near(const covey_roadmap *roadmap, covey_vec3 low, covey_vec3 high, double margin)
{
    double below = margin + NODE_OFFSET - roadmap->stride + 1e-6, above = margin - NODE_OFFSET;
    low = covey_vec3_scale(covey_vec3_sub(low, (covey_vec3){below, below, below}), 1.0 / roadmap->stride);
    high = covey_vec3_scale(covey_vec3_add(high, (covey_vec3){above, above, above}), 1.0 / roadmap->stride);
    covey_span span = {covey_grid_cell(low), covey_grid_cell(high)};
    if (roadmap->frame->planar)
        span.min.z = span.max.z = 0;
    return span;
}

/* Cells that became free can only open what was closed; any other change can also close what was open. */
static void forget_near(covey_roadmap *roadmap, covey_cell brick, bool only_freed)
{
    int shift = covey_frame_shift(roadmap->frame);
    covey_cell first = covey_cell_child(brick, 0, shift), last = covey_cell_child(brick, 63, shift);
    double margin = roadmap->space->radius / roadmap->frame->resolution + roadmap->stride + 0.1;
    covey_span span = nodes_near(roadmap, (covey_vec3){first.x, first.y, first.z},
                                 (covey_vec3){last.x + 1, last.y + 1, last.z + 1}, margin);
    COVEY_EACH_CELL (at, span) {
        uint32_t id = covey_index_find(&roadmap->index, covey_cell_key(at));
        if (id == COVEY_NONE)
            continue;
        node *n = &roadmap->nodes.items[id];
        n->checked = n->open = only_freed ? n->open : 0;
    }
}

void covey_roadmap_update(covey_roadmap *roadmap)
{
    size_t count;
    const covey_block *const *touched = covey_map_touched(roadmap->space->map, &count);
    for (size_t i = 0; i < count && roadmap->nodes.count; i++) {
        const covey_block *block = touched[i];
        for (unsigned slot = 0; slot < 64; slot++)
            if (block->changed[slot])
                forget_near(roadmap, covey_cell_child(block->at, slot, covey_frame_shift(roadmap->frame)),
                            !(block->changed[slot] & (block->occupied[slot] | ~block->known[slot])));
    }
}

static uint32_t node_at(covey_roadmap *roadmap, covey_cell at)
{
    uint32_t id = covey_index_intern(&roadmap->index, covey_cell_key(at), roadmap->nodes.count);
    if (id == roadmap->nodes.count) {
        COVEY_PUSH(roadmap->nodes, (node){.at = at});
        memset(roadmap->nodes.items[id].neighbours, 0xff, sizeof roadmap->nodes.items[id].neighbours);
    }
    return id;
}

static void record(node *n, unsigned bit, bool open)
{
    n->checked |= bit;
    n->open = (uint16_t)(open ? n->open | bit : n->open & ~bit);
}

static bool is_open(covey_roadmap *roadmap, uint32_t id)
{
    node *n = &roadmap->nodes.items[id];
    if (!(n->checked & SELF)) {
        covey_vec3 position = position_of(roadmap, n->at);
        record(n, SELF, covey_space_clear(roadmap->space, position, position));
    }
    return n->open & SELF;
}

static void check_edge(covey_roadmap *roadmap, uint32_t id, unsigned d)
{
    covey_cell at = roadmap->nodes.items[id].at, beyond = covey_cell_add(at, directions[d]);
    uint32_t other = roadmap->nodes.items[id].neighbours[d];
    if (other == COVEY_NONE)
        other = node_at(roadmap, beyond);
    bool open = is_open(roadmap, other) &&
                covey_space_clear(roadmap->space, position_of(roadmap, at), position_of(roadmap, beyond));
    node *from = &roadmap->nodes.items[id], *to = &roadmap->nodes.items[other];
    from->neighbours[d] = other;
    to->neighbours[d ^ 1] = id;
    record(from, 1U << d, open);
    record(to, 1U << (d ^ 1), open);
}

void covey_roadmap_begin(covey_roadmap *roadmap, const covey_capsule *avoid, size_t count)
{
    roadmap->search++;
    roadmap->heap.count = 0;
    roadmap->avoid = avoid;
    roadmap->avoid_count = count;
    roadmap->avoid_within = 0;
}

static bool improves(const covey_roadmap *roadmap, uint32_t id, float cost)
{
    return roadmap->nodes.items[id].search != roadmap->search || cost < roadmap->nodes.items[id].cost;
}

static void reach(covey_roadmap *roadmap, uint32_t id, float cost, uint32_t parent, uint32_t label)
{
    node *n = &roadmap->nodes.items[id];
    n->search = roadmap->search;
    n->cost = cost;
    n->parent = parent;
    n->label = label;
    covey_heap_push(&roadmap->heap, cost, id);
}

static bool link_nodes(covey_roadmap *roadmap, covey_vec3 point, double cost, uint32_t label, int nodes)
{
    covey_vec3 grid = covey_frame_to_grid(roadmap->frame, point);
    covey_span span = nodes_near(roadmap, grid, grid, nodes * roadmap->stride);
    bool linked = false;
    COVEY_EACH_CELL (at, span) {
        uint32_t id = node_at(roadmap, at);
        covey_vec3 position = position_of(roadmap, at);
        if (!is_open(roadmap, id) || !covey_capsules_allow(roadmap->avoid, roadmap->avoid_count, point, position) ||
            !covey_space_allows(roadmap->space, point, position))
            continue;
        float total = (float)(cost + covey_vec3_distance(point, position));
        if (improves(roadmap, id, total))
            reach(roadmap, id, total, COVEY_NONE, label);
        linked = true;
    }
    return linked;
}

bool covey_roadmap_seed(covey_roadmap *roadmap, covey_vec3 point, double cost, uint32_t label)
{
    for (size_t i = 0; i < roadmap->avoid_count; i++) {
        const covey_capsule *c = &roadmap->avoid[i];
        double distance = covey_vec3_distance(point, c->from) + covey_vec3_distance(c->from, c->to) + c->radius;
        roadmap->avoid_within = fmax(roadmap->avoid_within, cost + 3 * distance);
    }
    return link_nodes(roadmap, point, cost, label, 1) || link_nodes(roadmap, point, cost, label, LINK_NODES);
}

static void expand(covey_roadmap *roadmap, const covey_visit *visit)
{
    double spacing = covey_roadmap_spacing(roadmap);
    for (unsigned d = 0; d < (roadmap->frame->planar ? PLANAR_DIRECTIONS : DIRECTIONS); d++) {
        if (!(roadmap->nodes.items[visit->node].checked >> d & 1))
            check_edge(roadmap, visit->node, d);
        const node *n = &roadmap->nodes.items[visit->node];
        float cost = (float)(visit->cost + (directions[d].x && directions[d].y ? M_SQRT2 : 1) * spacing);
        if (!(n->open >> d & 1) || !improves(roadmap, n->neighbours[d], cost))
            continue;
        if (visit->cost >= roadmap->avoid_within ||
            covey_capsules_allow(roadmap->avoid, roadmap->avoid_count, visit->position,
                                 position_of(roadmap, covey_cell_add(n->at, directions[d]))))
            reach(roadmap, n->neighbours[d], cost, visit->node, n->label);
    }
}

bool covey_roadmap_next(covey_roadmap *roadmap, covey_visit *visit)
{
    covey_heap_entry least;
    while (covey_heap_pop(&roadmap->heap, &least)) {
        const node *n = &roadmap->nodes.items[least.id];
        if (least.cost > n->cost)
            continue;
        *visit = (covey_visit){least.id, n->at, position_of(roadmap, n->at), least.cost};
        expand(roadmap, visit);
        return true;
    }
    return false;
}

uint32_t covey_roadmap_trace(const covey_roadmap *roadmap, uint32_t id, covey_path *path)
{
    path->count = 0;
    for (uint32_t at = id; at != COVEY_NONE; at = roadmap->nodes.items[at].parent)
        COVEY_PUSH(*path, covey_pose_at(position_of(roadmap, roadmap->nodes.items[at].at), 0));
    return roadmap->nodes.items[id].label;
}
