#include "plan/moves.h"

#define BIT(move) (1U << (move))
#define PAIR(move) (3U << (move))

/* In the robot's frame, as shares of the longest step, and of a turn or a veer. */
static const covey_pose steps[COVEY_FOLLOW] = {
    {1, 0, 0, 0},
    {-1, 0, 0, 0},
    {0, 1, 0, 0},
    {0, -1, 0, 0},
    {0, 0, 1, 0},
    {0, 0, -1, 0},
    {0, 0, 0, 1},
    {0, 0, 0, -1},
    {0, 0, 0, 1},
    {0, 0, 0, -1},
    {M_SQRT1_2, M_SQRT1_2},
    {-M_SQRT1_2, -M_SQRT1_2},
    {M_SQRT1_2, -M_SQRT1_2},
    {-M_SQRT1_2, M_SQRT1_2},
    {0.866, 0, 0.5},
    {0.866, 0, -0.5},
    {0.7, 0.55, 0.45},
    {0.7, -0.55, -0.45},
    {0.7, -0.55, 0.45},
    {0.7, 0.55, -0.45},
};

static uint32_t allowed_moves(const covey_problem *problem)
{
    uint32_t vertical = PAIR(COVEY_UP) | PAIR(COVEY_CLIMB) | PAIR(COVEY_CLIMB_LEFT) | PAIR(COVEY_CLIMB_RIGHT);
    uint32_t moves = (BIT(COVEY_MOVES) - 1) & ~(covey_map_frame(problem->space.map)->planar ? vertical : 0);
    if (problem->settings->preset == COVEY_PRESET_PAPER)
        return moves & (BIT(COVEY_VEER_LEFT) - 1);
    if (covey_rig_sees_all_round(problem->rig))
        return moves & ~(PAIR(COVEY_TURN_LEFT) | PAIR(COVEY_VEER_LEFT));
    return moves & ~(BIT(COVEY_BACK_LEFT) | BIT(COVEY_BACK_RIGHT));
}

static double veer_of(const covey_problem *problem)
{
    double width = problem->rig->count ? problem->rig->sensors[0].spec.width : 0, turn = problem->settings->turn;
    return COVEY_CLAMP(width, turn / 4, turn / 2);
}

void covey_moves_begin(covey_moves *moves, const covey_problem *problem)
{
    moves->problem = problem;
    moves->allowed = allowed_moves(problem);
    moves->veer = veer_of(problem);
    covey_index_clear(&moves->clear);
    covey_guidance onward = problem->guidance;
    onward.beyond = INFINITY; /* so that it has no turns at the end */
    covey_guidance_follow(&onward, &problem->space, problem->settings, problem->pose,
                          (size_t)problem->settings->horizon, &moves->route);
}

void covey_moves_release(covey_moves *moves)
{
    free(moves->route.items);
    covey_index_release(&moves->clear);
}

static uint64_t key_of(covey_vec3 p)
{
    uint64_t x = (uint64_t)llrint(p.x * 0x1p20), y = (uint64_t)llrint(p.y * 0x1p20), z = (uint64_t)llrint(p.z * 0x1p20);
    return covey_mix((x * COVEY_GOLDEN + y) * COVEY_GOLDEN + z);
}

static bool can_go(covey_moves *moves, const covey_stance *stance, covey_vec3 to)
{
    const covey_problem *problem = moves->problem;
    covey_vec3 from = covey_pose_position(stance->pose);
    if (stance->depth < problem->stride && !covey_capsules_allow(problem->teammates, problem->teammate_count, from, to))
        return false;
    uint64_t key = key_of(from) * 3 + key_of(to);
    uint32_t clear = covey_index_find(&moves->clear, key);
    return clear != COVEY_NONE ? clear
                               : covey_index_intern(&moves->clear, key, covey_space_allows(&problem->space, from, to));
}

static bool follow(covey_moves *moves, covey_stance *stance)
{
    const covey_guidance *guidance = &moves->problem->guidance;
    if (stance->followed == COVEY_NONE || !guidance->route.count)
        return false;
    if (stance->followed < moves->route.count) {
        covey_vec3 to = covey_pose_position(moves->route.items[stance->followed]);
        if (!can_go(moves, stance, to))
            return false;
        stance->pose = covey_pose_at(to, stance->pose.yaw);
        stance->followed++;
        return true;
    }
    if (guidance->beyond > 0 || fabs(covey_angle_wrap(guidance->goal.yaw - stance->pose.yaw)) < 1e-6)
        return false;
    stance->pose = covey_pose_turn(stance->pose, guidance->goal.yaw, moves->problem->settings->turn);
    return true;
}

static bool go(covey_moves *moves, covey_stance *stance, covey_move move)
{
    const covey_plan_settings *settings = moves->problem->settings;
    covey_pose *pose = &stance->pose, step = steps[move];
    if (step.yaw != 0) {
        pose->yaw = covey_angle_wrap(pose->yaw + step.yaw * (move < COVEY_VEER_LEFT ? settings->turn : moves->veer));
        return true;
    }
    double c = cos(pose->yaw) * settings->step, s = sin(pose->yaw) * settings->step;
    covey_vec3 to = {pose->x + c * step.x - s * step.y, pose->y + s * step.x + c * step.y,
                     pose->z + settings->step * step.z};
    if (!can_go(moves, stance, to))
        return false;
    *pose = covey_pose_at(to, pose->yaw);
    stance->followed = COVEY_NONE;
    return true;
}

bool covey_moves_take(covey_moves *moves, covey_stance *stance, covey_move move)
{
    if (!(moves->allowed & BIT(move)) || !(move == COVEY_FOLLOW ? follow(moves, stance) : go(moves, stance, move)))
        return false;
    stance->depth++;
    return true;
}

/* How well a pose serves the goal: by progress first and, beside the goal, by heading. */
static double merit(const covey_problem *problem, covey_pose pose)
{
    const covey_guidance *guidance = &problem->guidance;
    double progress = covey_guidance_progress(guidance, covey_pose_position(pose));
    double distance = covey_pose_distance(pose, guidance->goal);
    if (guidance->beyond > 0 || distance > problem->settings->step)
        return progress + 1e-3 * -distance;
    return 1e6 - 1e3 * distance - fabs(covey_angle_wrap(guidance->goal.yaw - pose.yaw));
}

covey_move covey_moves_toward_goal(covey_moves *moves, const covey_stance *stance)
{
    covey_stance next = *stance;
    if (!moves->problem->guidance.route.count)
        return COVEY_MOVES;
    if (covey_moves_take(moves, &next, COVEY_FOLLOW))
        return COVEY_FOLLOW;
    covey_move best = COVEY_MOVES;
    double most = merit(moves->problem, stance->pose);
    for (covey_move move = 0; move < COVEY_FOLLOW; move++) {
        next = *stance;
        if (covey_moves_take(moves, &next, move) && merit(moves->problem, next.pose) > most) {
            most = merit(moves->problem, next.pose);
            best = move;
        }
    }
    return best;
}

covey_move covey_moves_toward_pose(covey_moves *moves, const covey_stance *stance, covey_pose pose)
{
    covey_move best = COVEY_MOVES;
    double least = INFINITY;
    for (covey_move move = 0; move < COVEY_MOVES; move++) {
        covey_stance next = *stance;
        if (!covey_moves_take(moves, &next, move))
            continue;
        double gap = covey_pose_distance(next.pose, pose) + fabs(covey_angle_wrap(next.pose.yaw - pose.yaw));
        if (gap < least) {
            least = gap;
            best = move;
        }
    }
    return best;
}
