#include "sim/world.h"

#include <ctype.h>
#include <string.h>

#include "base/file.h"
#include "base/text.h"
#include "formats/map_file.h"
#include "sim/layout.h"
#include "sim/region.h"
#include "sim/start.h"

/* Reads a count of tiles and moves the cursor past it. Returns 0 if there is none, or too many. */
static int read_tiles(const char **cursor)
{
    if (!isdigit((unsigned char)**cursor))
        return 0;
    char *end;
    long count = strtol(*cursor, &end, 10);
    *cursor = end;
    return count <= COVEY_MOST_TILES ? (int)count : 0;
}

static bool read_tiling(const char *text, int *along_x, int *along_y)
{
    *along_x = read_tiles(&text);
    if (tolower((unsigned char)*text++) != 'x')
        return false;
    *along_y = read_tiles(&text);
    return *along_x && *along_y && !*text;
}

static covey_status open_builtin(const char *name, uint64_t seed, covey_world *world, covey_error *error)
{
    const char *suffix = strchrnul(name, ':');
    char *stem = covey_format("%.*s", (int)(suffix - name), name);
    int choice = covey_text_choose("world", stem, covey_world_names, error), along_x = 1, along_y = 1;
    free(stem);
    if (choice < 0)
        return COVEY_E_INPUT;
    const covey_layout *layout = &covey_layouts[choice];
    if (*suffix && !layout->tiles)
        return covey_reject(error, "the world \"%s\" cannot be tiled; try boxes or rooms", covey_world_names[choice]);
    if (*suffix && !read_tiling(suffix + 1, &along_x, &along_y))
        return covey_reject(error, "\"%.80s\" is not a tiling; write %s:4x2, with each count from 1 to %d", name,
                            covey_world_names[choice], COVEY_MOST_TILES);
    world->map = covey_layout_build(layout, along_x, along_y);
    covey_cell middle_tile = {(along_x - 1) / 2 * layout->size.x, (along_y - 1) / 2 * layout->size.y, 0};
    world->start = covey_frame_centre(covey_map_frame(world->map), covey_cell_add(middle_tile, layout->start));
    if (layout->populate)
        layout->populate(world, seed);
    return COVEY_OK;
}

covey_map *covey_world_builtin(const char *name)
{
    covey_world world = {0};
    open_builtin(name, 1, &world, NULL);
    covey_warmth_release(&world.warmth);
    return world.map;
}

/* Gives the map bounds, if the file did not, and checks that a fully known map of them is affordable. */
static covey_status bound(covey_map *map, covey_error *error)
{
    const covey_frame *frame = covey_map_frame(map);
    covey_span bounds = covey_frame_bounded(frame) ? frame->bounds : covey_map_census(map).extent;
    if (covey_span_empty(bounds))
        return covey_reject(error, "the map is empty, so it cannot be a world");
    uint64_t blocks = covey_span_volume(covey_span_parents(bounds, 2 * covey_frame_shift(frame)));
    if (blocks > COVEY_MOST_WORLD_BLOCKS)
        return covey_reject(error,
                            "%d x %d x %d cells is past the limit for a world, %d blocks of 4096 cells; "
                            "crop it or use a coarser resolution",
                            bounds.max.x - bounds.min.x + 1, bounds.max.y - bounds.min.y + 1,
                            bounds.max.z - bounds.min.z + 1, COVEY_MOST_WORLD_BLOCKS);
    covey_map_set_bounds(map, bounds);
    return COVEY_OK;
}

/* A new map in which every cell is certain. */
static covey_map *settle(const covey_map *stored, bool unknown_is_free)
{
    const covey_frame *frame = covey_map_frame(stored);
    covey_map *map = covey_map_create(frame);
    covey_reader reader = covey_map_reader(stored);
    covey_span bricks = covey_span_parents(frame->bounds, reader.shift);
    COVEY_EACH_CELL (brick, bricks) {
        const covey_block *block = covey_reader_block(&reader, brick);
        unsigned slot = covey_cell_slot(brick, reader.shift);
        uint64_t solid = block->occupied[slot] | (unknown_is_free ? 0 : ~block->known[slot]);
        covey_map_paint(map, brick, solid, COVEY_OCCUPIED);
        covey_map_paint(map, brick, ~solid, COVEY_FREE);
    }
    return map;
}

static covey_status adopt(covey_map *stored, covey_unknown unknown, covey_world *world, covey_error *error)
{
    COVEY_TRY(bound(stored, error));
    const covey_frame *frame = covey_map_frame(stored);
    bool unknown_is_free = unknown == COVEY_UNKNOWN_AUTO ? !frame->planar : unknown == COVEY_UNKNOWN_FREE;
    covey_cell start;
    if (!covey_start_choose(stored, unknown_is_free, &start))
        return covey_reject(error, "no cell is free%s", unknown_is_free ? "" : "; try --unknown free");
    *world = (covey_world){settle(stored, unknown_is_free), covey_frame_centre(frame, start)};
    return COVEY_OK;
}

covey_status covey_world_open_seeded(const char *name_or_path, covey_unknown unknown, double cloud_resolution,
                                     uint64_t seed, covey_world *world, covey_error *error)
{
    *world = (covey_world){0};
    if (!strpbrk(name_or_path, "./")) /* every map file has an extension */
        return open_builtin(name_or_path, seed, world, error);
    covey_map *stored = NULL;
    COVEY_TRY(covey_map_load(name_or_path, cloud_resolution, &stored, error));
    covey_status status = adopt(stored, unknown, world, error);
    if (status != COVEY_OK)
        covey_error_locate(error, "%s", name_or_path);
    covey_map_destroy(stored);
    if (status == COVEY_OK && covey_path_has_extension(name_or_path, ".pcd"))
        status = covey_warmth_load(&world->warmth, name_or_path, covey_map_frame(world->map), error);
    if (status != COVEY_OK)
        covey_world_close(world);
    return status;
}

covey_status covey_world_open(const char *name_or_path, covey_unknown unknown, double cloud_resolution,
                              covey_world *world, covey_error *error)
{
    return covey_world_open_seeded(name_or_path, unknown, cloud_resolution, 1, world, error);
}

void covey_world_close(covey_world *world)
{
    covey_map_destroy(world->map);
    covey_warmth_release(&world->warmth);
    *world = (covey_world){0};
}

covey_map *covey_world_connected(const covey_map *world, covey_vec3 start)
{
    const covey_frame *frame = covey_map_frame(world);
    covey_map *connected = covey_map_create(frame);
    covey_cell cell = covey_frame_cell(frame, start);
    if (covey_map_get(world, cell) >= 0)
        return connected;
    covey_region open = covey_region_read(world, covey_map_census(world).extent, false);
    covey_piece seed = {covey_region_index(&open, covey_cell_parent(cell, open.shift)),
                        (uint64_t)1 << covey_cell_slot(cell, open.shift)};
    covey_pieces reached = {0};
    covey_region_take(&open, seed, &reached);
    COVEY_EACH (piece, reached)
        covey_map_paint(connected, covey_region_brick(&open, piece->index), piece->mask, COVEY_FREE);
    free(reached.items);
    free(open.masks);
    return connected;
}
