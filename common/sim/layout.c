/* The 3D worlds have the volumes of Table I in Corah and Michael, "Volumetric Objectives for Multi-Robot Exploration of
 * Three-Dimensional Environments". The paper gives no geometry, so the shapes are ours. */
#include "sim/layout.h"

#include "base/random.h"

enum {
    WALL = 2,
    DOOR = 12,
    DOOR_HEIGHT = 20,
    OFFICE_HEIGHT = 25,
    MAZE_SIZE = 250,
    MAZE_SQUARES = 10, /* along each side */
    MAZE_LOOPS = 8,
    MAZE_SEED = 7,
    ELBOW = 3, /* between a warm thing and anything solid */
    APART = 10 /* and between two warm things */
};

/* A lower corner and a size. A list of them ends in one with no width. */
typedef struct {
    int x, y, z, width, depth, height;
} cuboid;

static covey_span span_of(covey_cell corner, cuboid shape)
{
    covey_cell min = covey_cell_add(corner, (covey_cell){shape.x, shape.y, shape.z});
    return (covey_span){min, covey_cell_add(min, (covey_cell){shape.width - 1, shape.depth - 1, shape.height - 1})};
}

static void fill(covey_map *map, covey_cell corner, cuboid shape, int8_t value)
{
    covey_map_fill(map, span_of(corner, shape), value);
}

static void fill_all(covey_map *map, covey_cell corner, const cuboid *shapes, int8_t value)
{
    for (; shapes->width; shapes++)
        fill(map, corner, *shapes, value);
}

/* From -1 to 1 across `size` cells. */
static double across(int cell, int first, int size)
{
    return (2.0 * (cell - first) + 1) / size - 1;
}

/* Fills the ellipsoid that fits the cuboid or, if `upright`, the vertical cylinder. */
static void fill_round(covey_map *map, covey_cell corner, cuboid shape, bool upright, int8_t value)
{
    covey_span span = span_of(corner, shape);
    COVEY_EACH_CELL (cell, span) {
        covey_vec3 p = {across(cell.x, span.min.x, shape.width), across(cell.y, span.min.y, shape.depth),
                        upright ? 0 : across(cell.z, span.min.z, shape.height)};
        if (covey_vec3_dot(p, p) <= 1)
            covey_map_set(map, cell, value);
    }
}

static void draw_boxes(covey_map *map, covey_cell corner)
{
    static const cuboid boxes[] = {{10, 56, 0, 14, 12, 22}, {38, 62, 0, 16, 8, 10},  {66, 54, 0, 12, 14, 30},
                                   {48, 36, 0, 10, 10, 16}, {72, 30, 0, 8, 12, 8},   {54, 10, 0, 18, 10, 14},
                                   {57, 12, 14, 8, 6, 6},   {28, 44, 20, 10, 8, 10}, {0}};
    fill_all(map, corner, boxes, COVEY_OCCUPIED);
}

static void draw_hallway(covey_map *map, covey_cell corner)
{
    static const cuboid boxes[] = {{52, 0, 0, 10, 14, 18}, {78, 18, 0, 10, 12, 30}, {104, 10, 0, 10, 10, 10},
                                   {128, 0, 22, 6, 30, 8}, {150, 0, 0, 8, 14, 30},  {174, 18, 0, 14, 12, 12},
                                   {200, 0, 0, 8, 10, 8},  {220, 12, 0, 6, 7, 18},  {0}};
    fill_all(map, corner, boxes, COVEY_OCCUPIED);
}

static void draw_plane(covey_map *map, covey_cell corner)
{
    static const cuboid boxes[] = {{12, 12, 0, 12, 10, 22},
                                   {14, 40, 0, 8, 14, 10},
                                   {12, 66, 0, 16, 8, 14},
                                   {42, 10, 0, 18, 8, 8},
                                   {50, 68, 0, 8, 8, 22},
                                   {76, 12, 0, 8, 8, 16},
                                   {74, 66, 0, 14, 10, 8},
                                   {90, 34, 0, 8, 18, 22},
                                   {100, 10, 0, 10, 10, 12},
                                   {102, 66, 0, 7, 7, 14},
                                   {0}};
    fill_all(map, corner, boxes, COVEY_OCCUPIED);
}

static void draw_nothing(covey_map *map, covey_cell corner)
{
    (void)map, (void)corner;
}

static void draw_skylight(covey_map *map, covey_cell corner)
{
    static const cuboid chambers[] = {
        {26, 18, -4, 60, 54, 32}, {62, 42, -4, 48, 44, 30}, {60, 0, -4, 44, 42, 30}, {2, 44, -4, 46, 40, 29}, {0}};
    fill(map, corner, (cuboid){0, 0, 0, 110, 86, 55}, COVEY_OCCUPIED);
    fill(map, corner, (cuboid){0, 10, 33, 72, 60, 22}, COVEY_FREE);
    for (const cuboid *chamber = chambers; chamber->width; chamber++)
        fill_round(map, corner, *chamber, false, COVEY_FREE);
    fill_round(map, corner, (cuboid){40, 29, 12, 30, 30, 21}, true, COVEY_FREE);      /* the shaft */
    fill_round(map, corner, (cuboid){46, 36, -5, 18, 16, 10}, false, COVEY_OCCUPIED); /* what fell down it */
    fill_round(map, corner, (cuboid){86, 60, 0, 7, 7, 28}, true, COVEY_OCCUPIED);
}

/* The inside of a room, and how far along its south and north walls a door is; 0 for none. */
typedef struct {
    int x, y, width, depth, south_door, north_door;
} office_room;

static void draw_office_room(covey_map *map, covey_cell corner, office_room room)
{
    covey_cell at = covey_cell_add(corner, (covey_cell){room.x, room.y, 0});
    int width = room.width, depth = room.depth;
    fill(map, at, (cuboid){-WALL, -WALL, 0, width + 2 * WALL, depth + 2 * WALL, OFFICE_HEIGHT}, COVEY_OCCUPIED);
    fill(map, at, (cuboid){0, 0, 0, width, depth, OFFICE_HEIGHT}, COVEY_FREE);
    if (room.south_door)
        fill(map, at, (cuboid){room.south_door, -WALL, 0, DOOR, WALL, DOOR_HEIGHT}, COVEY_FREE);
    if (room.north_door)
        fill(map, at, (cuboid){room.north_door, depth, 0, DOOR, WALL, DOOR_HEIGHT}, COVEY_FREE);
    cuboid cabinet = {0, room.south_door ? depth - 22 : 0, 0, 6, 22, 20};
    cuboid table = {18, depth / 2 - 6, 0, width - 30, 12, 8};
    fill_all(map, at, (cuboid[]){cabinet, table, {0}}, COVEY_OCCUPIED);
}

/* Three rows of rooms. The corridors between them meet in a lobby and at both ends. */
static void draw_office(covey_map *map, covey_cell corner)
{
    static const office_room rooms[] = {{0, 0, 50, 48, 0, 32},    {52, 0, 50, 48, 0, 8},     {104, 0, 50, 48, 0, 30},
                                        {156, 0, 50, 48, 0, 10},  {208, 0, 52, 48, 0, 20},   {22, 72, 76, 56, 56, 12},
                                        {162, 72, 37, 56, 0, 18}, {201, 72, 37, 56, 16, 0},  {0, 152, 70, 48, 48, 0},
                                        {72, 152, 44, 48, 10, 0}, {118, 152, 84, 48, 32, 0}, {204, 152, 56, 48, 12, 0}};
    static const cuboid lobby_benches[] = {{100, 88, 0, 6, 24, 5}, {154, 88, 0, 6, 24, 5}, {0}};
    for (size_t i = 0; i < COVEY_COUNT(rooms); i++)
        draw_office_room(map, corner, rooms[i]);
    fill_all(map, corner, lobby_benches, COVEY_OCCUPIED);
}

/* A hall with rooms around it. The doors in the south and west walls lead to the neighbouring tiles. */
static void draw_rooms(covey_map *map, covey_cell corner)
{
    static const cuboid walls[] = {{0, 0, 0, 180, 2, 1},     {0, 0, 0, 2, 180, 1},   {0, 56, 0, 180, 2, 1},
                                   {0, 122, 0, 180, 2, 1},   {48, 0, 0, 2, 56, 1},   {112, 0, 0, 2, 56, 1},
                                   {54, 58, 0, 2, 64, 1},    {130, 58, 0, 2, 64, 1}, {70, 124, 0, 2, 56, 1},
                                   {118, 124, 0, 2, 56, 1},  {132, 90, 0, 48, 2, 1}, {18, 144, 0, 30, 12, 1},
                                   {66, 22, 0, 8, 8, 1},     {90, 22, 0, 8, 8, 1},   {134, 18, 0, 4, 24, 1},
                                   {154, 14, 0, 4, 24, 1},   {20, 76, 0, 14, 4, 1},  {20, 100, 0, 14, 4, 1},
                                   {142, 146, 0, 16, 14, 1}, {2, 2, 0, 20, 8, 1},    {0}};
    static const cuboid doors[] = {{74, 0, 0, DOOR, 2, 1},
                                   {0, 104, 0, 2, DOOR, 1},
                                   {18, 56, 0, DOOR, 2, 1},
                                   {80, 56, 0, DOOR, 2, 1},
                                   {112, 12, 0, 2, DOOR, 1},
                                   {54, 84, 0, 2, DOOR, 1},
                                   {130, 68, 0, 2, DOOR, 1},
                                   {130, 100, 0, 2, DOOR, 1},
                                   {152, 56, 0, DOOR, 2, 1},
                                   {88, 122, 0, DOOR, 2, 1},
                                   {70, 160, 0, 2, DOOR, 1},
                                   {156, 122, 0, DOOR, 2, 1},
                                   {0}};
    fill_all(map, corner, walls, COVEY_OCCUPIED);
    fill_all(map, corner, doors, COVEY_FREE);
}

/* Where the wall before a row or column of the maze's squares begins. */
static int maze_line(int square)
{
    return square * (MAZE_SIZE - WALL) / MAZE_SQUARES;
}

/* Clears the rectangle that has two squares at its corners. */
static void join_squares(covey_map *map, covey_cell corner, covey_cell a, covey_cell b)
{
    covey_span squares = covey_span_join((covey_span){a, a}, (covey_span){b, b});
    int x = maze_line(squares.min.x) + WALL, y = maze_line(squares.min.y) + WALL;
    cuboid passage = {x, y, 0, maze_line(squares.max.x + 1) - x, maze_line(squares.max.y + 1) - y, 1};
    fill(map, corner, passage, COVEY_FREE);
}

/* Chooses a neighbouring square that is still solid. Returns false if there is none. */
static bool choose_uncut(const covey_map *map, covey_cell corner, covey_cell from, covey_random *random, covey_cell *to)
{
    static const covey_cell steps[] = {{1, 0, 0}, {0, 1, 0}, {-1, 0, 0}, {0, -1, 0}};
    uint32_t found = 0;
    for (size_t i = 0; i < COVEY_COUNT(steps); i++) {
        covey_cell next = covey_cell_add(from, steps[i]);
        covey_cell inside = {maze_line(next.x) + WALL, maze_line(next.y) + WALL, 0};
        if (covey_map_get(map, covey_cell_add(corner, inside)) > 0 && !covey_random_below(random, ++found))
            *to = next;
    }
    return found;
}

/* A depth-first maze, with a few loops and a court in the middle. */
static void draw_maze(covey_map *map, covey_cell corner)
{
    covey_random random = {MAZE_SEED};
    covey_cell trail[MAZE_SQUARES * MAZE_SQUARES + 1] = {{0}};
    fill(map, corner, (cuboid){0, 0, 0, MAZE_SIZE, MAZE_SIZE, 1}, COVEY_OCCUPIED);
    for (int length = 1; length;) {
        if (choose_uncut(map, corner, trail[length - 1], &random, &trail[length])) {
            join_squares(map, corner, trail[length - 1], trail[length]);
            length++;
        } else {
            length--;
        }
    }
    for (int i = 0; i < MAZE_LOOPS; i++) {
        int x = (int)covey_random_below(&random, MAZE_SQUARES - 1);
        int y = (int)covey_random_below(&random, MAZE_SQUARES - 1);
        join_squares(map, corner, (covey_cell){x, y, 0}, (covey_cell){x + i % 2, y + 1 - i % 2, 0});
    }
    int middle = MAZE_SQUARES / 2;
    join_squares(map, corner, (covey_cell){middle - 1, middle - 1, 0}, (covey_cell){middle, middle, 0});
}

/* Two rooms on each side of a hall. Its floor and outer walls are cells, unlike the others', so as to have a
 * temperature. */
static void draw_thermal_office(covey_map *map, covey_cell corner)
{
    static const cuboid spaces[] = {{1, 1, 1, 68, 34, 24},
                                    {71, 1, 1, 68, 34, 24},
                                    {1, 65, 1, 58, 34, 24},
                                    {61, 65, 1, 78, 34, 24},
                                    {1, 37, 1, 138, 26, 24},
                                    {46, 35, 1, DOOR, WALL, DOOR_HEIGHT},
                                    {96, 35, 1, DOOR, WALL, DOOR_HEIGHT},
                                    {14, 63, 1, DOOR, WALL, DOOR_HEIGHT},
                                    {78, 63, 1, DOOR, WALL, DOOR_HEIGHT},
                                    {0}};
    static const cuboid furniture[] = {{1, 1, 1, 6, 16, 19},
                                       {24, 1, 1, 16, 8, 7},
                                       {58, 1, 1, 11, 8, 7},
                                       {71, 14, 1, 8, 16, 7},
                                       {104, 1, 1, 2, 16, 14},
                                       {106, 1, 1, 16, 8, 7},
                                       {1, 91, 1, 18, 8, 7},
                                       {53, 80, 1, 6, 19, 19},
                                       {96, 78, 1, 24, 10, 7},
                                       {61, 93, 1, 16, 6, 9},
                                       {1, 42, 1, 5, 16, 4},
                                       {120, 58, 1, 19, 5, 4},
                                       {0}};
    covey_map_fill(map, covey_map_frame(map)->bounds, COVEY_OCCUPIED);
    fill_all(map, corner, spaces, COVEY_FREE);
    fill_all(map, corner, furniture, COVEY_OCCUPIED);
}

static covey_span widened(covey_span span, int cells)
{
    return (covey_span){{span.min.x - cells, span.min.y - cells, span.min.z},
                        {span.max.x + cells, span.max.y + cells, span.max.z}};
}

/* Whether a thing can stand here: in the open, away from anything warm, and out of the way to and through the doors. */
static bool has_room(const covey_world *world, covey_span span)
{
    static const cuboid ways[] = {{42, 24, 0, 70, 40, 30}, {10, 54, 0, 20, 22, 30}, {74, 54, 0, 20, 22, 30}, {0}};
    for (const cuboid *way = ways; way->width; way++)
        if (!covey_span_empty(covey_span_intersect(span, span_of((covey_cell){0}, *way))))
            return false;
    covey_span near = widened(span, ELBOW), far = widened(span, APART);
    COVEY_EACH_CELL (cell, near)
        if (covey_map_get(world->map, cell) >= COVEY_UNKNOWN)
            return false;
    COVEY_EACH_CELL (cell, far)
        if (covey_warmth_get(&world->warmth, cell) != COVEY_ROOM_TEMPERATURE)
            return false;
    return true;
}

/* Stands the shape on the floor, facing along either axis, and returns its middle. The rooms are never so full that
 * this takes many tries. */
static covey_vec3 place_warm(covey_world *world, covey_random *random, cuboid shape, bool round, double celsius)
{
    const covey_frame *frame = covey_map_frame(world->map);
    covey_span span;
    do {
        bool turned = covey_random_below(random, 2);
        int x = (int)covey_random_below(random, (uint32_t)frame->bounds.max.x);
        int y = (int)covey_random_below(random, (uint32_t)frame->bounds.max.y);
        shape = (cuboid){x, y, 1, turned ? shape.depth : shape.width, turned ? shape.width : shape.depth, shape.height};
        span = span_of((covey_cell){0}, shape);
    } while (!has_room(world, span));
    if (round)
        fill_round(world->map, (covey_cell){0}, shape, false, COVEY_OCCUPIED);
    else
        covey_map_fill(world->map, span, COVEY_OCCUPIED);
    COVEY_EACH_CELL (cell, span)
        if (covey_map_get(world->map, cell) > 0)
            covey_warmth_set(&world->warmth, cell, COVEY_ZERO_CELSIUS + celsius);
    return covey_vec3_between(covey_frame_centre(frame, span.min), covey_frame_centre(frame, span.max), 0.5);
}

/* Three to five people who lie, sit or stand; and a server, a heater and an urn. */
static void populate_thermal_office(covey_world *world, uint64_t seed)
{
    static const cuboid postures[] = {{.width = 17, 5, 4}, {.width = 7, 6, 10}, {.width = 5, 4, 17}};
    static const cuboid equipment[] = {{.width = 6, 6, 12}, {.width = 8, 2, 6}, {.width = 3, 3, 5}};
    covey_random random = {covey_mix(seed)};
    for (uint32_t i = 0, people = 3 + covey_random_below(&random, 3); i < people; i++) {
        double celsius = covey_random_between(&random, 33, 37);
        covey_vec3 middle = place_warm(world, &random, postures[i % COVEY_COUNT(postures)], true, celsius);
        COVEY_PUSH(world->warmth.bodies, middle);
    }
    for (size_t i = 0; i < COVEY_COUNT(equipment); i++)
        place_warm(world, &random, equipment[i], false, 48 + 12 * (double)i);
}

const char *const covey_world_names[] = {"boxes",  "hallway-boxes", "plane-boxes", "empty",          "skylight",
                                         "office", "rooms",         "maze",        "thermal-office", NULL};

const covey_layout covey_layouts[] = {
    {{90, 80, 30}, {22, 22, 14}, true, draw_boxes},
    {{241, 30, 30}, {24, 14, 14}, true, draw_hallway},
    {{120, 86, 22}, {56, 42, 10}, true, draw_plane},
    {{100, 100, 50}, {50, 50, 24}, true, draw_nothing},
    {{110, 86, 55}, {20, 40, 43}, false, draw_skylight},
    {{260, 200, OFFICE_HEIGHT}, {130, 100, 12}, false, draw_office},
    {{180, 180, 1}, {92, 90, 0}, true, draw_rooms},
    {{MAZE_SIZE, MAZE_SIZE, 1}, {125, 125, 0}, false, draw_maze},
    {{140, 100, OFFICE_HEIGHT}, {70, 50, 12}, false, draw_thermal_office, populate_thermal_office},
};

_Static_assert(COVEY_COUNT(covey_layouts) + 1 == COVEY_COUNT(covey_world_names), "each layout has a name");

static void draw_outer_walls(covey_map *map, int width, int depth)
{
    cuboid walls[] = {{0, 0, 0, width, WALL, 1},
                      {0, 0, 0, WALL, depth, 1},
                      {0, depth - WALL, 0, width, WALL, 1},
                      {width - WALL, 0, 0, WALL, depth, 1},
                      {0}};
    fill_all(map, (covey_cell){0}, walls, COVEY_OCCUPIED);
}

covey_map *covey_layout_build(const covey_layout *layout, int along_x, int along_y)
{
    covey_cell size = layout->size;
    cuboid whole = {0, 0, 0, size.x * along_x, size.y * along_y, size.z};
    covey_frame frame = covey_frame_make(COVEY_LAYOUT_RESOLUTION, size.z == 1);
    frame.bounds = span_of((covey_cell){0}, whole);
    covey_map *map = covey_map_create(&frame);
    covey_map_fill(map, frame.bounds, COVEY_FREE);
    for (int y = 0; y < along_y; y++)
        for (int x = 0; x < along_x; x++)
            layout->draw(map, (covey_cell){x * size.x, y * size.y, 0});
    if (frame.planar)
        draw_outer_walls(map, whole.width, whole.depth);
    return map;
}
