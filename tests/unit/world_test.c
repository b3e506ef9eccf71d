#include "base/random.h"
#include "formats/map_file.h"
#include "sim/region.h"
#include "sim/start.h"
#include "sim/world.h"
#include "support/check.h"

static covey_world open_world(const char *name, covey_unknown unknown)
{
    covey_world world;
    covey_error error;
    ck_assert_ok(covey_world_open(name, unknown, COVEY_CLOUD_RESOLUTION, &world, &error));
    covey_census census = covey_map_census(world.map);
    ck_assert_uint_eq(census.free + census.occupied, covey_span_volume(covey_map_frame(world.map)->bounds));
    return world;
}

static uint64_t count_connected(const covey_map *map, covey_vec3 start)
{
    covey_map *connected = covey_world_connected(map, start);
    uint64_t count = covey_map_census(connected).free;
    covey_map_destroy(connected);
    return count;
}

/* Whether the cube of cells within `reach` of a cell is free. */
static bool has_room(const covey_map *map, covey_cell centre, int reach)
{
    int up = covey_map_frame(map)->planar ? 0 : reach;
    covey_span cube = {covey_cell_add(centre, (covey_cell){-reach, -reach, -up}),
                       covey_cell_add(centre, (covey_cell){reach, reach, up})};
    COVEY_EACH_CELL (cell, cube)
        if (covey_map_get(map, cell) >= 0)
            return false;
    return true;
}

START_TEST(volumes_match_the_paper)
{
    static const struct {
        const char *name;
        double bounding, free; /* cubic metres; the paper gives no box for the skylight */
    } table[] = {{"boxes", 216, 199}, {"hallway-boxes", 217, 202}, {"plane-boxes", 227, 212},
                 {"empty", 500, 500}, {"skylight", 0, 220},        {"office", 1300, 1180}};
    for (size_t i = 0; i < COVEY_COUNT(table); i++) {
        covey_world world = open_world(table[i].name, COVEY_UNKNOWN_AUTO);
        if (table[i].bounding)
            ck_assert_double_eq_tol(covey_span_volume(covey_map_frame(world.map)->bounds) / table[i].bounding, 1000,
                                    20);
        ck_assert_double_eq_tol(count_connected(world.map, world.start) / table[i].free, 1000, 20);
        covey_world_close(&world);
    }
}
END_TEST

/* Places 0.5 m apart, with 0.6 m of clearance, within 1.5 m of the start along each axis. */
static int count_places(const covey_world *world)
{
    covey_cell start = covey_frame_cell(covey_map_frame(world->map), world->start);
    covey_span lattice = {{-3, -3, -1}, {3, 3, 1}};
    int count = 0;
    COVEY_EACH_CELL (at, lattice)
        count += has_room(world->map, covey_cell_add(start, (covey_cell){5 * at.x, 5 * at.y, 5 * at.z}), 6);
    return count;
}

/* The share of the places where a cube 0.9 m wide fits that it can get to from the start. */
static double passable_share(const covey_world *world)
{
    const covey_frame *frame = covey_map_frame(world->map);
    covey_region open = covey_region_read(world->map, frame->bounds, false);
    for (int i = 0; i < 4; i++)
        covey_region_erode(&open);
    covey_cell start = covey_frame_cell(frame, world->start);
    covey_pieces taken = {0};
    size_t brick = covey_region_index(&open, covey_cell_parent(start, open.shift));
    covey_region_take(&open, (covey_piece){brick, (uint64_t)1 << covey_cell_slot(start, open.shift)}, &taken);
    double reached = 0, left = 0;
    COVEY_EACH (piece, taken)
        reached += __builtin_popcountll(piece->mask);
    for (size_t i = 0; i < open.count; i++)
        left += __builtin_popcountll(open.masks[i]);
    free(taken.items);
    free(open.masks);
    return reached / (reached + left);
}

static void check_explorable(const char *name)
{
    covey_world world = open_world(name, COVEY_UNKNOWN_AUTO);
    ck_assert_uint_eq(count_connected(world.map, world.start), covey_map_census(world.map).free);
    ck_assert_msg(count_places(&world) >= 32, "%s has no room for a team", name);
    ck_assert_msg(passable_share(&world) > 0.99, "%s has a narrow passage", name);
    covey_world_close(&world);
}

START_TEST(builtins_are_connected_with_room_for_a_team)
{
    for (const char *const *name = covey_world_names; *name; name++)
        check_explorable(*name);
    check_explorable("Rooms:3X2");
    check_explorable("hallway_boxes:2x2");
}
END_TEST

START_TEST(names_and_tilings_are_checked)
{
    covey_world world = open_world("boxes:3x2", COVEY_UNKNOWN_AUTO);
    covey_map *one = covey_world_builtin("boxes");
    ck_assert_uint_eq(covey_map_census(world.map).free, 6 * covey_map_census(one).free);
    covey_map_destroy(one);
    covey_world_close(&world);
    ck_assert_ptr_null(covey_world_builtin("boxes.bt"));
    static const char *const bad[][2] = {
        {"ofice", "\"office\""}, {"maze:2x2", "cannot be tiled"}, {"boxes:17x1", "1 to 16"}, {"boxes:0x1", "1 to 16"},
        {"boxes:2", "1 to 16"},  {"boxes:2x2x2", "1 to 16"},      {"boxes:", "1 to 16"},     {"none.bt", "none.bt"}};
    covey_error error;
    for (size_t i = 0; i < COVEY_COUNT(bad); i++)
        ck_assert_rejected(covey_world_open(bad[i][0], COVEY_UNKNOWN_AUTO, 0.1, &world, &error), bad[i][1]);
}
END_TEST

static covey_map *make_map(bool planar, covey_span bounds)
{
    covey_frame frame = covey_frame_make(0.1, planar);
    frame.bounds = bounds;
    return covey_map_create(&frame);
}

static covey_map *flood_by_cells(const covey_map *map, covey_cell start)
{
    static const covey_cell steps[] = {{1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}};
    covey_map *reached = covey_map_create(covey_map_frame(map));
    COVEY_ARRAY(covey_cell) stack = {0};
    COVEY_PUSH(stack, start);
    while (stack.count) {
        covey_cell cell = stack.items[--stack.count];
        if (covey_map_get(map, cell) >= 0 || covey_map_get(reached, cell))
            continue;
        covey_map_set(reached, cell, COVEY_FREE);
        for (size_t i = 0; i < COVEY_COUNT(steps); i++)
            COVEY_PUSH(stack, covey_cell_add(cell, steps[i]));
    }
    free(stack.items);
    return reached;
}

static covey_map *random_map(covey_random *random, bool planar, uint32_t percent_solid)
{
    covey_span bounds = {{-13, -9, planar ? 0 : -5}, {18, 15, planar ? 0 : 6}};
    covey_map *map = make_map(planar, bounds);
    COVEY_EACH_CELL (cell, bounds)
        covey_map_set(map, cell, covey_random_below(random, 100) < percent_solid ? COVEY_OCCUPIED : COVEY_FREE);
    return map;
}

START_TEST(floods_match_cell_by_cell)
{
    covey_random random = {1};
    for (int trial = 0; trial < 30; trial++) {
        covey_map *map = random_map(&random, trial % 2, trial % 2 ? 35 : 62);
        covey_map *fast = covey_world_connected(map, (covey_vec3){0}), *slow = flood_by_cells(map, (covey_cell){0});
        ck_assert_uint_eq(covey_map_digest(fast), covey_map_digest(slow));
        covey_map_destroy(map);
        covey_map_destroy(fast);
        covey_map_destroy(slow);
    }
}
END_TEST

START_TEST(erosion_matches_cell_by_cell)
{
    covey_random random = {2};
    for (int planar = 0; planar < 2; planar++) {
        covey_map *map = random_map(&random, planar, 3);
        covey_span bounds = covey_map_frame(map)->bounds;
        covey_region region = covey_region_read(map, bounds, false);
        covey_region_erode(&region);
        COVEY_EACH_CELL (cell, bounds) {
            uint64_t mask = region.masks[covey_region_index(&region, covey_cell_parent(cell, region.shift))];
            ck_assert((mask >> covey_cell_slot(cell, region.shift) & 1) == has_room(map, cell, 1));
        }
        free(region.masks);
        covey_map_destroy(map);
    }
}
END_TEST

static void check_start(const covey_map *map, bool unknown_is_free, covey_span expected)
{
    covey_cell start;
    ck_assert(covey_start_choose(map, unknown_is_free, &start));
    ck_assert_msg(covey_span_contains(expected, start), "%d, %d", start.x, start.y);
    ck_assert(has_room(map, start, 6));
}

START_TEST(the_start_is_indoors_in_the_largest_passable_space)
{
    covey_span bounds = {{0, 0, 0}, {199, 119, 0}}, hall = {{12, 12, 0}, {77, 87, 0}};
    covey_map *map = make_map(true, bounds);
    covey_map_fill(map, bounds, COVEY_FREE);
    covey_map_fill(map, (covey_span){{10, 10, 0}, {119, 89, 0}}, COVEY_OCCUPIED);
    covey_map_fill(map, hall, COVEY_FREE);
    covey_map_fill(map, (covey_span){{80, 12, 0}, {117, 87, 0}}, COVEY_FREE); /* a smaller room, in the map's middle */
    covey_map_fill(map, (covey_span){{78, 50, 0}, {79, 51, 0}}, COVEY_FREE);  /* behind a gap too narrow to pass */
    check_start(map, false, hall);
    covey_map_fill(map, (covey_span){{10, 40, 0}, {11, 51, 0}}, COVEY_FREE); /* a door to the outside */
    check_start(map, false, hall);
    covey_map_destroy(map);
}
END_TEST

START_TEST(the_start_prefers_cells_marked_free)
{
    covey_span seen = {{-40, -40, 0}, {-20, -20, 20}};
    covey_map *map = make_map(false, (covey_span){{-40, -40, 0}, {40, 40, 30}});
    covey_map_fill(map, seen, COVEY_FREE);
    check_start(map, true, seen);
    covey_map_destroy(map);
}
END_TEST

static const char *save_corners(covey_cell far)
{
    covey_error error;
    covey_map *map = make_map(false, (covey_span){{0}, far});
    covey_map_set(map, (covey_cell){0}, COVEY_OCCUPIED);
    covey_map_set(map, far, COVEY_OCCUPIED);
    ck_assert_ok(covey_map_save(map, "corners.bt", &error));
    covey_map_destroy(map);
    return "corners.bt";
}

START_TEST(files_become_fully_known_or_are_refused)
{
    covey_world world = open_world(save_corners((covey_cell){9, 9, 9}), COVEY_UNKNOWN_AUTO);
    ck_assert_uint_eq(count_connected(world.map, world.start), 998);
    covey_world_close(&world);
    covey_error error;
    ck_assert_rejected(covey_world_open("corners.bt", COVEY_UNKNOWN_SOLID, 0.1, &world, &error), "--unknown free");
    const char *vast = save_corners((covey_cell){9000, 9000, 9000 / 2});
    ck_assert_rejected(covey_world_open(vast, COVEY_UNKNOWN_AUTO, 0.1, &world, &error), "past the limit");
    covey_world solid = open_world(covey_test_reference("room2d.yaml"), COVEY_UNKNOWN_AUTO);
    world = open_world(covey_test_reference("room2d.yaml"), COVEY_UNKNOWN_FREE);
    ck_assert_uint_lt(covey_map_census(solid.map).free, covey_map_census(world.map).free);
    covey_world_close(&world);
    covey_world_close(&solid);
}
END_TEST

COVEY_TESTS(volumes_match_the_paper, builtins_are_connected_with_room_for_a_team, names_and_tilings_are_checked,
            floods_match_cell_by_cell, erosion_matches_cell_by_cell, the_start_is_indoors_in_the_largest_passable_space,
            the_start_prefers_cells_marked_free, files_become_fully_known_or_are_refused)
