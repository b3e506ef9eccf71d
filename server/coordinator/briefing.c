/* What a robot is told when its round opens: only what is near enough to matter. */
#include "coordinator/state.h"
#include "wire/lists.h"

typedef struct {
    const covey_robot *robot;
    double distance;
} neighbour;

bool covey_plans_for_all(const covey_coordinator *c)
{
    covey_strategy strategy = c->mission.plan.strategy;
    return c->returning || strategy == COVEY_STRATEGY_EDE_GRADIENT || strategy == COVEY_STRATEGY_EDE_RRT;
}

/* Of `others`, the nearest whose views could overlap the robot's early steps, nearest first. */
static size_t find_neighbours(const covey_coordinator *c, const covey_robot *robot, covey_robot *const *others,
                              size_t other_count, neighbour nearest[COVEY_MOST_DECISIONS])
{
    size_t count = 0;
    double reach = covey_rig_range(&robot->body.rig) + covey_planner_reach(&c->mission.plan) / 2;
    for (size_t i = 0; i < other_count; i++) {
        if (others[i] == robot || !covey_robot_is_active(others[i]))
            continue;
        neighbour next = {others[i], covey_pose_distance(robot->body.pose, others[i]->body.pose)};
        if (next.distance > reach + covey_rig_range(&next.robot->body.rig) ||
            (count == COVEY_MOST_DECISIONS && next.distance >= nearest[count - 1].distance))
            continue;
        count += count < COVEY_MOST_DECISIONS;
        size_t at = count - 1;
        for (; at > 0 && nearest[at - 1].distance > next.distance; at--)
            nearest[at] = nearest[at - 1];
        nearest[at] = next;
    }
    return count;
}

static void add_decisions(const covey_coordinator *c, const covey_robot *robot, covey_arena *arena, covey_round *round)
{
    neighbour nearest[COVEY_MOST_DECISIONS];
    uint64_t rig_ids[COVEY_MOST_DECISIONS];
    size_t count = find_neighbours(c, robot, c->decided.items, c->decided.count, nearest);
    covey_round_decision *decisions = covey_arena_alloc(arena, count, sizeof *decisions);
    covey_sensor_list *rigs = covey_arena_alloc(arena, count, sizeof *rigs);
    uint32_t rig_count = 0;
    for (size_t i = 0; i < count; i++) {
        const covey_robot *other = nearest[i].robot;
        uint32_t rig = 0;
        while (rig < rig_count && rig_ids[rig] != other->body.rig.id)
            rig++;
        if (rig == rig_count) {
            rig_ids[rig] = other->body.rig.id;
            rigs[rig_count++] = covey_list_sensors(&other->body.rig, arena);
        }
        decisions[i] = (covey_round_decision){other->id, rig, covey_path_action(&other->decision)};
    }
    round->decisions.items = decisions;
    round->decisions.count = count;
    round->rigs.items = rigs;
    round->rigs.count = rig_count;
}

static void note_neighbours(const covey_coordinator *c, covey_robot *robot)
{
    neighbour nearest[COVEY_MOST_DECISIONS];
    size_t others = c->mission.planner == COVEY_PLANNER_MYOPIC ? 0 : c->robots.count;
    robot->turn.neighbour_count = find_neighbours(c, robot, c->robots.items, others, nearest);
    for (size_t i = 0; i < robot->turn.neighbour_count; i++)
        robot->turn.neighbours[i] = covey_pose_position(nearest[i].robot->body.pose);
}

size_t covey_brief(covey_coordinator *c, covey_robot *robot)
{
    const covey_mission *m = &c->mission;
    note_neighbours(c, robot);
    covey_round round = {
        .epoch = c->epoch,
        .round = c->round,
        .budget = m->clock == COVEY_REAL_TIME ? fmax(c->deadline - c->now, 1e-6) : 0,
        .map_version = covey_map_version(c->map),
        .pose = robot->body.pose,
        .correction = robot->body.correction,
        .guidance = robot->course.guidance,
        .teammates = {robot->turn.teammates.items, robot->turn.teammates.count},
        .zones = {m->zones, m->zone_count},
        .regions = {m->regions, m->region_count},
        .propose = covey_plans_for_all(c),
        .neighbours = {robot->turn.neighbours, robot->turn.neighbour_count},
    };
    covey_arena arena = {0};
    if (m->planner != COVEY_PLANNER_MYOPIC && !round.propose)
        add_decisions(c, robot, &arena, &round);
    size_t size = covey_tell(c, robot, &(covey_message){COVEY_ROUND, .round = round});
    covey_arena_release(&arena);
    return size;
}
