#include "plan/ede/reach.h"

#include <string.h>

#include "base/index.h"

enum {
    NEAR_STEPS = 4,   /* teammates farther away than this are not planned around */
    ENTRY_SQUARES = 2 /* how far the robot may be from the first spot */
};

bool covey_reach_allows(const covey_reach *reach, covey_vec3 from, covey_vec3 to)
{
    return covey_capsules_allow(reach->others.items, reach->others.count, from, to) &&
           covey_space_allows(&reach->problem->space, from, to);
}

static void gather_teammates(covey_reach *reach)
{
    const covey_problem *problem = reach->problem;
    double near = (double)(NEAR_STEPS + problem->stride) * problem->settings->step;
    for (size_t i = 0; i < problem->teammate_count; i++) {
        const covey_capsule *other = &problem->teammates[i];
        if (covey_segment_point_distance(other->from, other->to, covey_pose_position(problem->pose)) <
            other->radius + near)
            COVEY_PUSH(reach->others, *other);
    }
}

/* At the robot's own height, which a planar map ignores but distances do not. */
static covey_vec3 centre_of(const covey_reach *reach, uint32_t square)
{
    covey_vec3 centre = covey_grid_centre(reach->grid, square);
    centre.z = reach->problem->pose.z;
    return centre;
}

static void add_spot(covey_reach *reach, uint32_t square, covey_vec3 centre)
{
    reach->spot_of[square] = (uint32_t)reach->spots.count;
    COVEY_PUSH(reach->spots, (covey_spot){square, centre, {COVEY_NONE, COVEY_NONE, COVEY_NONE, COVEY_NONE}});
}

static void enter(covey_reach *reach)
{
    covey_vec3 robot = covey_pose_position(reach->problem->pose);
    covey_span near = covey_grid_around(reach->grid, robot, ENTRY_SQUARES * reach->grid->side);
    uint32_t best = COVEY_NONE;
    double least = INFINITY;
    COVEY_EACH_CELL (at, near) {
        uint32_t square = covey_grid_square(reach->grid, at);
        covey_vec3 centre = centre_of(reach, square);
        double distance = covey_vec3_distance(robot, centre);
        if (distance < least && covey_space_clear(&reach->problem->space, centre, centre) &&
            covey_reach_allows(reach, robot, centre)) {
            least = distance;
            best = square;
        }
    }
    if (best != COVEY_NONE)
        add_spot(reach, best, centre_of(reach, best));
}

static void spread(covey_reach *reach, uint32_t from)
{
    const int offsets[COVEY_SIDES] = {1, -1, reach->grid->width, -reach->grid->width};
    for (int side = 0; side < COVEY_SIDES; side++) {
        uint32_t square = reach->spots.items[from].square + (uint32_t)offsets[side];
        /* An earlier spot has tried this move already, from the other end. */
        if (reach->grid->squares[square] != COVEY_SQUARE_OPEN || reach->spot_of[square] < from)
            continue;
        covey_vec3 centre = centre_of(reach, square);
        if (!covey_reach_allows(reach, reach->spots.items[from].centre, centre))
            continue;
        if (reach->spot_of[square] == COVEY_NONE)
            add_spot(reach, square, centre);
        reach->spots.items[from].beside[side] = reach->spot_of[square];
        reach->spots.items[reach->spot_of[square]].beside[side ^ 1] = from;
    }
}

covey_reach covey_reach_make(const covey_problem *problem, const covey_grid *grid)
{
    covey_reach reach = {problem, grid, .spot_of = covey_alloc(covey_grid_count(grid), sizeof(uint32_t))};
    memset(reach.spot_of, 0xff, covey_grid_count(grid) * sizeof(uint32_t));
    gather_teammates(&reach);
    enter(&reach);
    for (uint32_t spot = 0; spot < reach.spots.count; spot++)
        spread(&reach, spot);
    return reach;
}

void covey_reach_release(covey_reach *reach)
{
    free(reach->spots.items);
    free(reach->spot_of);
    free(reach->others.items);
    *reach = (covey_reach){0};
}
