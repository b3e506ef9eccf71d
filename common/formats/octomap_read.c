#include "formats/octomap.h"

#include <string.h>

#include "base/file.h"
#include "base/text.h"
#include "formats/cursor.h"
#include "formats/octomap_tree.h"

enum {
    COLOUR_BYTES = 3
};

/* The tree is walked twice: with no map, to check and measure it, and then to draw it. */
typedef struct {
    covey_cursor in;
    covey_octomap_kind kind;
    size_t colour_bytes;
    double stated_nodes;
    covey_frame frame;
    uint64_t nodes, blocks;
    bool out_of_reach;
    covey_map *map;
    covey_error *error;
} walk;

static covey_status read_id(walk *tree, const char *id)
{
    static const char *const ids[] = {"ColorOcTree", "OcTree", "OcTreeStamped", NULL};
    if (tree->kind == COVEY_OCTOMAP_BINARY) /* every type of tree has the same compact form */
        return COVEY_OK;
    int choice = covey_text_choose("type of tree", id, ids, tree->error);
    tree->colour_bytes = choice == 0 ? COLOUR_BYTES : 0;
    return choice < 0 ? COVEY_E_INPUT : COVEY_OK;
}

/* Like OctoMap, passes over comments and unknown keywords. */
static covey_status read_header_line(walk *tree, char *line, bool *last)
{
    const char *keyword = covey_text_word(&line, " \t"), *value = covey_text_word(&line, " \t");
    keyword = keyword ? keyword : "";
    value = value ? value : "";
    *last = strcmp(keyword, "data") == 0;
    if (strcmp(keyword, "id") == 0)
        return read_id(tree, value);
    double *number = !strcmp(keyword, "size")  ? &tree->stated_nodes
                     : !strcmp(keyword, "res") ? &tree->frame.resolution
                                               : NULL;
    if (number && !covey_text_number(value, number))
        return covey_reject(tree->error, "%s is \"%.40s\", which is not a number", keyword, value);
    return number == &tree->frame.resolution ? covey_frame_check(&tree->frame, tree->error) : COVEY_OK;
}

static covey_status read_header(walk *tree)
{
    covey_buffer line = {0};
    covey_status status = COVEY_OK;
    bool last = false;
    while (status == COVEY_OK && !last && covey_cursor_line(&tree->in, &line))
        status = read_header_line(tree, line.data, &last);
    covey_buffer_release(&line);
    if (status == COVEY_OK && !last)
        return covey_reject(tree->error, "the header is cut short: there is no \"data\" line");
    if (status == COVEY_OK && (isnan(tree->stated_nodes) || isnan(tree->frame.resolution)))
        return covey_reject(tree->error, "the header must give \"size\" and \"res\" before \"data\"");
    return status;
}

static void visit_leaf(walk *tree, covey_octant octant, bool occupied)
{
    covey_span span = covey_octant_span(octant);
    tree->nodes++;
    tree->out_of_reach |= span.min.z < -COVEY_REACH_Z || span.max.z > COVEY_REACH_Z;
    if (octant.level >= COVEY_OCTANT_BLOCK_LEVEL)
        tree->blocks += (uint64_t)1 << 3 * (octant.level - COVEY_OCTANT_BLOCK_LEVEL);
    if (tree->map)
        covey_map_fill(tree->map, span, occupied ? COVEY_OCCUPIED : COVEY_FREE);
}

static covey_status visit_branch(walk *tree, covey_octant octant)
{
    tree->nodes++;
    tree->blocks += octant.level == COVEY_OCTANT_BLOCK_LEVEL;
    if (octant.level == 0)
        return covey_reject(tree->error, "the tree is damaged: it is over %d levels deep", COVEY_OCTANT_ROOT_LEVEL);
    return COVEY_OK;
}

static covey_status take(walk *tree, size_t size, const uint8_t **bytes)
{
    *bytes = covey_cursor_take(&tree->in, size);
    if (!*bytes)
        return covey_reject(tree->error, "the tree is cut short after %.0f of %.0f nodes; copy or save it again",
                            (double)tree->nodes, tree->stated_nodes);
    return COVEY_OK;
}

static covey_status walk_binary(walk *tree, covey_octant octant)
{
    const uint8_t *codes;
    COVEY_TRY(take(tree, 2, &codes));
    COVEY_TRY(visit_branch(tree, octant));
    for (int i = 0; i < 8; i++) {
        covey_octant_state state = codes[i / 4] >> 2 * (i % 4) & 3;
        if (state == COVEY_OCTANT_BRANCH)
            COVEY_TRY(walk_binary(tree, covey_octant_child(octant, i)));
        else if (state != COVEY_OCTANT_UNKNOWN)
            visit_leaf(tree, covey_octant_child(octant, i), state == COVEY_OCTANT_OCCUPIED);
    }
    return COVEY_OK;
}

static covey_status walk_full(walk *tree, covey_octant octant)
{
    const uint8_t *node;
    COVEY_TRY(take(tree, sizeof(float) + tree->colour_bytes + 1, &node));
    uint8_t children = node[sizeof(float) + tree->colour_bytes];
    if (children) {
        COVEY_TRY(visit_branch(tree, octant));
        COVEY_EACH_BIT (i, children)
            COVEY_TRY(walk_full(tree, covey_octant_child(octant, (int)i)));
        return COVEY_OK;
    }
    double log_odds = covey_little_real(node, sizeof(float));
    if (isnan(log_odds))
        return covey_reject(tree->error, "the tree is damaged: a leaf's occupancy is not a number");
    visit_leaf(tree, octant, log_odds >= 0);
    return COVEY_OK;
}

static covey_status walk_tree(walk *tree)
{
    if (tree->stated_nodes == 0)
        return COVEY_OK;
    return (tree->kind == COVEY_OCTOMAP_BINARY ? walk_binary : walk_full)(tree, COVEY_OCTANT_ROOT);
}

static covey_status check_tree(walk tree, size_t most_bytes)
{
    COVEY_TRY(walk_tree(&tree));
    if ((double)tree.nodes != tree.stated_nodes)
        return covey_reject(tree.error, "the tree is damaged: it has %.0f nodes, but its header says %.0f",
                            (double)tree.nodes, tree.stated_nodes);
    if (tree.blocks > most_bytes / sizeof(covey_block))
        return covey_reject(tree.error, "the map would take %.0f MiB, past the limit of %zu; crop it or coarsen it",
                            (double)tree.blocks * sizeof(covey_block) / COVEY_MIB, most_bytes / COVEY_MIB);
    if (tree.out_of_reach)
        return covey_reject(tree.error, "the map reaches past the limit of %d cells (%g m) above or below zero",
                            COVEY_REACH_Z, COVEY_REACH_Z * tree.frame.resolution);
    return COVEY_OK;
}

covey_status covey_octomap_parse(const void *bytes, size_t size, const char *path, size_t most_bytes, covey_map **map,
                                 covey_error *error)
{
    *map = NULL;
    walk tree = {covey_cursor_make(bytes, size), .stated_nodes = NAN, covey_frame_make(NAN, false), .error = error};
    if (covey_cursor_accept(&tree.in, COVEY_OCTOMAP_FULL_MARK))
        tree.kind = COVEY_OCTOMAP_FULL;
    else if (!covey_cursor_accept(&tree.in, COVEY_OCTOMAP_BINARY_MARK))
        return covey_reject(error, "%s:1: not an OctoMap file, which begins \"# Octomap OcTree\"", path);
    if (read_header(&tree) != COVEY_OK) {
        covey_error_locate(error, "%s:%zu", path, COVEY_MAX(tree.in.line, 1));
        return COVEY_E_INPUT;
    }
    if (check_tree(tree, most_bytes) != COVEY_OK) {
        covey_error_locate(error, "%s", path);
        return COVEY_E_INPUT;
    }
    *map = tree.map = covey_map_create(&tree.frame);
    return walk_tree(&tree);
}
