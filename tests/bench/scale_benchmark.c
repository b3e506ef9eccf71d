/* How the cost of a robot's step grows with the team, and how the coordinator's work spreads over cores. */
#include "base/pool.h"
#include "bench.h"
#include "support/team.h"

enum {
    WARM_UP = 1,
    STEPS = 9
};

/* Both teams have eight robots to a room, spread evenly, and so are at the same stage of their missions. */
#define SMALL_TEAM "--world boxes:2x2 --robots 32 --spread 2.4 --until 1"
#define LARGE_TEAM "--world boxes:8x4 --robots 256 --spread 2.4 --until 1"
#define GROWTH 1.5

/* For each robot-step. */
typedef struct {
    double cpu, wall, rounds, bytes;
} cost;

/* The time from each round's last Submit to its first Gains: all that the coordinator does for the round. */
typedef struct {
    double submitted, total;
} turnaround;

static void time_rounds(void *context, size_t robot, bool upward, const covey_message *message)
{
    (void)robot;
    turnaround *t = context;
    if (upward && message->kind == COVEY_SUBMIT)
        t->submitted = covey_bench_wall_seconds();
    if (!upward && message->kind == COVEY_GAINS && t->submitted) {
        t->total += covey_bench_wall_seconds() - t->submitted;
        t->submitted = 0;
    }
}

static double traffic(const covey_team *team)
{
    return covey_team_figure(team, "bytes_up") + covey_team_figure(team, "bytes_down");
}

static cost spent(const covey_team *team, const turnaround *rounds)
{
    return (cost){covey_bench_thread_seconds(), covey_bench_wall_seconds(), rounds->total, traffic(team)};
}

static covey_status start(const char *flags, int threads, covey_agent_kind kind, covey_team **team, covey_error *error)
{
    covey_mission mission;
    COVEY_TRY(covey_team_mission(flags, &mission, error));
    mission.threads = threads;
    return covey_team_create(&mission, kind, team, error);
}

static covey_status measure(const char *flags, int threads, covey_agent_kind kind, cost *each, covey_error *error)
{
    covey_team *team;
    COVEY_TRY(start(flags, threads, kind, &team, error));
    covey_team_run_steps(team, WARM_UP);
    turnaround rounds = {0};
    covey_team_set_tap(team, time_rounds, &rounds);
    cost before = spent(team, &rounds);
    covey_team_run_steps(team, WARM_UP + STEPS);
    cost after = spent(team, &rounds);
    double steps = STEPS * covey_team_figure(team, "robots");
    *each = (cost){(after.cpu - before.cpu) / steps, (after.wall - before.wall) / steps, after.rounds / steps,
                   (after.bytes - before.bytes) / steps};
    covey_team_destroy(team);
    return COVEY_OK;
}

static covey_status compare_teams(covey_bench *bench, covey_error *error)
{
    cost small, large;
    COVEY_TRY(measure(SMALL_TEAM, 1, COVEY_AGENT_SEARCHES, &small, error));
    COVEY_TRY(measure(LARGE_TEAM, 1, COVEY_AGENT_SEARCHES, &large, error));
    covey_bench_report(bench, (covey_bench_row){"CPU per robot-step, 256 robots", "ms", 1e3 * large.cpu, "32 robots",
                                                1e3 * small.cpu, 1 / GROWTH});
    covey_bench_report(bench, (covey_bench_row){"bytes per robot-step, 256 robots", "B", large.bytes, "32 robots",
                                                small.bytes, 1 / GROWTH});
    return COVEY_OK;
}

/* The robots send only scans, so the coordinator does every search. */
static covey_status compare_cores(covey_bench *bench, covey_error *error)
{
    if (covey_processors() < 2) {
        covey_bench_skip(bench, "one core is too few to compare");
        return COVEY_OK;
    }
    cost one, two;
    COVEY_TRY(measure(LARGE_TEAM, 1, COVEY_AGENT_SCANS_ONLY, &one, error));
    COVEY_TRY(measure(LARGE_TEAM, 2, COVEY_AGENT_SCANS_ONLY, &two, error));
    covey_bench_report(bench, (covey_bench_row){"the coordinator's rounds, two threads", "ms", 1e3 * two.rounds,
                                                "one thread", 1e3 * one.rounds, 1.7});
    covey_bench_report(bench, (covey_bench_row){"whole epochs and the robots, two threads", "ms", 1e3 * two.wall,
                                                "one thread", 1e3 * one.wall});
    return COVEY_OK;
}

static covey_status measure_traffic(covey_bench *bench, covey_error *error)
{
    covey_team *team;
    COVEY_TRY(start("--world boxes --robots 32", 0, COVEY_AGENT_SEARCHES, &team, error));
    covey_team_run(team, INFINITY);
    double cells = 0;
    for (size_t i = 0; i < 32; i++)
        cells += (double)covey_map_changes(covey_agent_map(covey_bot_agent(covey_team_bot(team, i))));
    double bytes = traffic(team) / covey_team_figure(team, "robot_iterations");
    covey_bench_report(bench,
                       (covey_bench_row){"traffic per robot-step, 32 robots in boxes", "B", bytes, "limit", 16000, 1});
    covey_bench_report(bench, (covey_bench_row){"map deltas per changed cell", "B",
                                                covey_team_figure(team, "delta_bytes") / cells, "limit", 1, 1});
    covey_team_destroy(team);
    return COVEY_OK;
}

static void weigh_map(covey_bench *bench)
{
    covey_frame frame = covey_frame_make(0.1, false);
    covey_map *map = covey_map_create(&frame);
    covey_map_fill(map, (covey_span){{0, 0, 0}, {999, 999, 99}}, COVEY_FREE);
    covey_bench_report(bench, (covey_bench_row){"a known map of 100 x 100 x 10 m", "MB",
                                                (double)covey_map_bytes(map) / 1e6, "limit", 400, 1});
    covey_map_destroy(map);
}

static covey_status run(covey_bench *bench, covey_error *error)
{
    COVEY_TRY(compare_teams(bench, error));
    COVEY_TRY(compare_cores(bench, error));
    COVEY_TRY(measure_traffic(bench, error));
    weigh_map(bench);
    return COVEY_OK;
}

const covey_benchmark covey_scale_benchmark = {"scale", "Time, traffic and memory as the team grows", run};
