/* The steps that a tree search may take from each pose, with their clearance remembered. */
#pragma once

#include "base/index.h"
#include "plan/problem.h"

typedef enum {
    COVEY_FORWARD,
    COVEY_BACK, /* each is beside its opposite, so that move ^ 1 goes against it */
    COVEY_LEFT,
    COVEY_RIGHT,
    COVEY_UP,
    COVEY_DOWN,
    COVEY_TURN_LEFT,
    COVEY_TURN_RIGHT,
    COVEY_VEER_LEFT, /* by the width of the view, if that is under half a turn */
    COVEY_VEER_RIGHT,
    COVEY_FORWARD_LEFT,
    COVEY_BACK_RIGHT,
    COVEY_FORWARD_RIGHT,
    COVEY_BACK_LEFT,
    COVEY_CLIMB, /* these go forward as well, where a camera has seen the way */
    COVEY_DIVE,
    COVEY_CLIMB_LEFT,
    COVEY_DIVE_RIGHT,
    COVEY_CLIMB_RIGHT,
    COVEY_DIVE_LEFT,
    COVEY_FOLLOW, /* one step along the guidance's route, for a robot that has not left it */
    COVEY_MOVES,
} covey_move;

/* Where some steps lead. */
typedef struct {
    covey_pose pose;
    size_t depth;    /* steps taken */
    size_t followed; /* those that moved along the route; COVEY_NONE once one has left it */
} covey_stance;

/* All zeros, then covey_moves_begin for each problem. */
typedef struct {
    const covey_problem *problem;
    uint32_t allowed; /* a bit for each move */
    double veer;      /* radians */
    covey_path route; /* the positions that COVEY_FOLLOW passes through */
    covey_index clear;
} covey_moves;

void covey_moves_begin(covey_moves *moves, const covey_problem *problem);
void covey_moves_release(covey_moves *moves);

/* Takes the step, or returns false and leaves the stance as it was. */
bool covey_moves_take(covey_moves *moves, covey_stance *stance, covey_move move);

/* The move that best heads for the goal, or COVEY_MOVES if none does. */
covey_move covey_moves_toward_goal(covey_moves *moves, const covey_stance *stance);

/* The move that leads nearest to `pose`, or COVEY_MOVES if none is possible. */
covey_move covey_moves_toward_pose(covey_moves *moves, const covey_stance *stance, covey_pose pose);
