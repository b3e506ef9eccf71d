#include "formats/octomap.h"

#include "base/index.h"
#include "formats/cursor.h"
#include "formats/decimal.h"
#include "formats/octomap_tree.h"
#include "formats/regrid.h"

/* The log-odds at which OctoMap clamps its cells. */
#define FREE_LOG_ODDS (-2.0f)
#define OCCUPIED_LOG_ODDS 3.5f

typedef struct {
    covey_octomap_kind kind;
    covey_reader reader;
    covey_index inhabited; /* the octants between the root and the blocks that hold any block */
    covey_buffer nodes;
    size_t count;
} writer;

typedef struct {
    covey_octant_state state;
    bool any_occupied;
} summary;

static uint64_t octant_key(covey_cell inside, int level)
{
    return covey_cell_key(covey_cell_parent(inside, level)) << 5 | (uint64_t)level;
}

static void index_blocks(writer *out, const covey_map *map)
{
    int shift = covey_frame_shift(covey_map_frame(map));
    for (size_t i = 0; i < covey_map_block_count(map); i++) {
        covey_cell corner = covey_cell_child(covey_map_block(map, i)->at, 0, 2 * shift);
        for (int level = COVEY_OCTANT_BLOCK_LEVEL; level < COVEY_OCTANT_ROOT_LEVEL; level++)
            covey_index_intern(&out->inhabited, octant_key(corner, level), 0);
    }
}

static bool deserted(const writer *out, covey_octant octant)
{
    return octant.level >= COVEY_OCTANT_BLOCK_LEVEL && octant.level < COVEY_OCTANT_ROOT_LEVEL &&
           covey_index_find(&out->inhabited, octant_key(octant.corner, octant.level)) == COVEY_NONE;
}

/* A branch has the greatest log-odds of its children. */
static void store_full_node(char *node, bool occupied, unsigned children)
{
    covey_little_store_float(node, occupied ? OCCUPIED_LOG_ODDS : FREE_LOG_ODDS);
    node[sizeof(float)] = (char)children;
}

static summary write_leaf(writer *out, covey_octant_state state)
{
    out->count += state != COVEY_OCTANT_UNKNOWN;
    if (state != COVEY_OCTANT_UNKNOWN && out->kind == COVEY_OCTOMAP_FULL)
        store_full_node(covey_buffer_extend(&out->nodes, sizeof(float) + 1), state == COVEY_OCTANT_OCCUPIED, 0);
    return (summary){state, state == COVEY_OCTANT_OCCUPIED};
}

static summary write_octant(writer *out, covey_octant octant);

/* Leaves room for the branch and writes its children. If they are equal leaves, takes it all back and writes one. */
static summary write_branch(writer *out, covey_octant octant)
{
    size_t start = out->nodes.size, count = out->count++;
    covey_buffer_extend(&out->nodes, out->kind == COVEY_OCTOMAP_FULL ? sizeof(float) + 1 : 2);
    unsigned codes = 0, children = 0;
    bool any_occupied = false;
    for (int i = 0; i < 8; i++) {
        summary child = write_octant(out, covey_octant_child(octant, i));
        codes |= (unsigned)child.state << 2 * i;
        children |= (unsigned)(child.state != COVEY_OCTANT_UNKNOWN) << i;
        any_occupied |= child.any_occupied;
    }
    covey_octant_state first = codes & 3;
    if (first != COVEY_OCTANT_BRANCH && codes == first * 0x5555) {
        covey_buffer_truncate(&out->nodes, start);
        out->count = count;
        return write_leaf(out, first);
    }
    char *node = out->nodes.data + start;
    if (out->kind == COVEY_OCTOMAP_FULL) {
        store_full_node(node, any_occupied, children);
    } else {
        node[0] = (char)(codes & 0xff);
        node[1] = (char)(codes >> 8);
    }
    return (summary){COVEY_OCTANT_BRANCH, any_occupied};
}

static summary write_octant(writer *out, covey_octant octant)
{
    if (octant.level > 0)
        return deserted(out, octant) ? write_leaf(out, COVEY_OCTANT_UNKNOWN) : write_branch(out, octant);
    int8_t value = covey_reader_get(&out->reader, octant.corner);
    return write_leaf(out, value > 0 ? COVEY_OCTANT_OCCUPIED : value < 0 ? COVEY_OCTANT_FREE : COVEY_OCTANT_UNKNOWN);
}

static void write_tree(const covey_map *map, covey_octomap_kind kind, covey_buffer *file)
{
    writer out = {kind, covey_map_reader(map)};
    index_blocks(&out, map);
    write_octant(&out, COVEY_OCTANT_ROOT);
    covey_buffer_printf(file, "%s\nid OcTree\nsize %zu\nres %s\ndata\n",
                        kind == COVEY_OCTOMAP_FULL ? COVEY_OCTOMAP_FULL_MARK : COVEY_OCTOMAP_BINARY_MARK, out.count,
                        covey_decimal_make(covey_map_frame(map)->resolution).text);
    covey_buffer_append(file, out.nodes.data, out.nodes.size);
    covey_buffer_release(&out.nodes);
    covey_index_release(&out.inhabited);
}

/* Whether every known cell, once aligned, is in the root and within the reach of our own coordinates. */
static bool within_reach(const covey_map *map)
{
    const covey_frame *frame = covey_map_frame(map);
    covey_frame aligned = covey_frame_make(frame->resolution, false);
    covey_span extent = covey_map_census(map).extent;
    covey_span reach = covey_span_intersect(aligned.bounds, covey_octant_span(COVEY_OCTANT_ROOT));
    double inset = frame->yaw == 0 ? 0.5 : 0; /* a turned cell can also give its value to a neighbour */
    for (int i = 0; i < 8 && !covey_span_empty(extent); i++) {
        covey_vec3 corner = {i & 1 ? extent.max.x + 1 - inset : extent.min.x + inset,
                             i & 2 ? extent.max.y + 1 - inset : extent.min.y + inset,
                             (i & 4 ? extent.max.z : extent.min.z) + 0.5};
        if (!covey_span_contains(reach, covey_frame_cell(&aligned, covey_frame_to_world(frame, corner))))
            return false;
    }
    return true;
}

covey_status covey_octomap_format(const covey_map *map, covey_octomap_kind kind, covey_buffer *out, covey_error *error)
{
    const covey_frame *frame = covey_map_frame(map);
    if (!within_reach(map))
        return covey_reject(error, "a tree holds only what is within %g m of zero, and %g m in height; move the origin",
                            COVEY_OCTOMAP_REACH * frame->resolution, COVEY_REACH_Z * frame->resolution);
    bool ready = !frame->planar && frame->yaw == 0 && covey_vec3_length(frame->origin) == 0;
    covey_map *aligned = ready ? NULL : covey_map_align(map);
    bool full = aligned && covey_map_full(aligned);
    if (!full)
        write_tree(ready ? map : aligned, kind, out);
    covey_map_destroy(aligned);
    return full ? covey_reject(error, "the map is too large to redraw on OctoMap's grid") : COVEY_OK;
}
