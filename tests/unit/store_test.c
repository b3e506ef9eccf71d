/* The store: reading it, resuming from it, and what happens when its disk or its file lets us down. */
#include <signal.h>
#include <sys/resource.h>

#include "base/file.h"
#include "base/random.h"
#include "store/journal.h"
#include "support/check.h"
#include "support/tiny.h"

enum {
    STEPS = 12,
    ROBOTS = 3
};

static uint64_t digest_of(const covey_team *team)
{
    covey_arena arena = {0};
    uint64_t digest = covey_tiny_report(team, &arena).map_digest;
    covey_arena_release(&arena);
    return digest;
}

static uint64_t stored_digest(covey_store *store, uint64_t epoch)
{
    covey_error error;
    const covey_map *map;
    ck_assert_ok(covey_store_map(store, epoch, &map, &error));
    return covey_map_digest(map);
}

START_TEST(a_reader_follows_a_live_mission_and_goes_back_in_it)
{
    covey_mission mission = covey_tiny_mission("--store live.db");
    covey_team *team = covey_tiny_team(&mission);
    covey_store *store;
    covey_store_facts facts;
    covey_error error;
    ck_assert_ok(covey_store_open("live.db", &store, &error));
    uint64_t digests[STEPS + 2];
    for (int step = 1; step <= STEPS; step++) {
        covey_team_run_steps(team, step);
        ck_assert_ok(covey_store_survey(store, &facts, &error));
        ck_assert_uint_eq(facts.epochs, (uint64_t)step + 1);
        ck_assert_uint_eq(stored_digest(store, facts.epochs), digests[step + 1] = digest_of(team));
    }
    ck_assert_str_eq(facts.outcome, "");
    covey_team_order(team, (covey_order){.verb = COVEY_STOP});
    ck_assert(covey_team_run(team, 60));
    covey_team_destroy(team);
    ck_assert_ok(covey_store_survey(store, &facts, &error));
    ck_assert_str_eq(facts.outcome, "stopped");
    ck_assert_uint_eq(stored_digest(store, 4), digests[4]);
    ck_assert_uint_eq(stored_digest(store, 9), digests[9]);
    covey_arena arena = {0};
    covey_report report;
    ck_assert_rejected(covey_store_report(store, 99, &arena, &report, &error), "no epoch 99");
    ck_assert_ok(covey_store_report(store, 5, &arena, &report, &error));
    ck_assert(report.epoch == 5 && report.robots.count == ROBOTS && report.robots.items[0].decision.count);
    covey_arena_release(&arena);
    covey_store_close(store);
}
END_TEST

START_TEST(a_large_map_and_its_closures_come_back)
{
    covey_frame frame = covey_frame_make(0.1, true);
    covey_map *map = covey_map_create(&frame);
    covey_map_fill(map, (covey_span){{0, 0, 0}, {999, 999, 0}}, COVEY_FREE); /* several parts */
    const float closure[6] = {1, 2, 3, 4, 5, 6};
    covey_store *store;
    covey_error error;
    ck_assert_ok(covey_journal_open("large.db", &store, &error));
    covey_journal_describe(store, 1, 2, "");
    for (uint64_t epoch = 1; epoch <= 3; epoch++) {
        covey_map_begin(map, epoch + 1);
        covey_map_set(map, (covey_cell){(int32_t)epoch, 0, 0}, epoch == 2 ? COVEY_UNKNOWN : COVEY_OCCUPIED);
        covey_report report = {.epoch = epoch, .grid = frame, .map_digest = covey_map_digest(map)};
        covey_journal_seal(store, &report, map, epoch == 2 ? epoch : 0);
        report.closures.items = closure;
        report.closures.count = epoch == 2 ? 6 : 0;
        covey_journal_graph(store, &report);
    }
    ck_assert_ok(covey_journal_sync(store, &error));
    ck_assert_uint_eq(stored_digest(store, 3), covey_map_digest(map));
    for (uint64_t epoch = 1; epoch <= 3; epoch++) {
        covey_arena arena = {0};
        covey_report report;
        ck_assert_ok(covey_store_report(store, epoch, &arena, &report, &error));
        ck_assert(epoch == 1 ? !report.closures.count : report.closures.items[5] == 6);
        covey_arena_release(&arena);
    }
    covey_store_close(store);
    covey_map_destroy(map);
}
END_TEST

START_TEST(a_restart_keeps_the_map_the_totals_and_the_commands)
{
    static const char *const figures[] = {"steps", "coverage", "robots", "bound"};
    covey_mission mission = covey_tiny_mission("--store restart.db");
    covey_team *team = covey_tiny_team(&mission);
    covey_team_order(team, (covey_order){.verb = COVEY_KEEP_OUT, .region.box = {{4, 0, 0}, {5, 1, 1}}});
    covey_team_run_steps(team, STEPS);
    double before[COVEY_COUNT(figures)];
    for (size_t i = 0; i < COVEY_COUNT(figures); i++)
        before[i] = covey_team_figure(team, figures[i]);
    uint64_t digest = digest_of(team);
    covey_team_order(team, (covey_order){.verb = COVEY_PAUSE});
    covey_team_run(team, 1);
    covey_error error;
    ck_assert_ok(covey_team_restart_host(team, 0, &error));
    covey_team_run(team, 5);
    for (size_t i = 0; i < COVEY_COUNT(figures); i++)
        ck_assert_double_eq_tol(covey_team_figure(team, figures[i]), before[i], 1e-9);
    covey_arena arena = {0};
    covey_report report = covey_tiny_report(team, &arena);
    ck_assert(report.map_digest == digest && report.zones.count == 1 && report.live == ROBOTS);
    ck_assert_str_eq(report.state, "paused");
    covey_arena_release(&arena);
    covey_team_order(team, (covey_order){.verb = COVEY_RESUME});
    ck_assert(covey_team_run(team, 600));
    ck_assert(covey_coordinator_replicas_match(covey_host_coordinator(covey_team_host(team))));
    covey_team_destroy(team);
}
END_TEST

static void count_acknowledged(void *context, size_t robot, bool upward, const covey_message *message)
{
    (void)upward;
    if (message->kind == COVEY_ACK)
        ((uint64_t *)context)[robot] = message->ack.sequence;
}

static void fill_disk_and_resume(rlim_t bytes)
{
    covey_mission mission = covey_tiny_mission("--store full-%d.db --clock real-time", (int)bytes);
    covey_team *team = covey_tiny_team(&mission);
    uint64_t acknowledged[ROBOTS] = {0};
    covey_team_set_tap(team, count_acknowledged, acknowledged);
    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){bytes, usual.rlim_max});
    bool done = covey_team_run(team, 600);
    setrlimit(RLIMIT_FSIZE, &usual);
    covey_error error;
    double wake;
    ck_assert(!done && acknowledged[0] > 0);
    ck_assert_int_eq(covey_host_advance(covey_team_host(team), covey_team_now(team), NULL, NULL, &wake, &error),
                     COVEY_E_FAILED);
    ck_assert_msg(strstr(error.message, "make room"), "%s", error.message);
    ck_assert_ok(covey_team_restart_host(team, 0, &error));
    covey_arena arena = {0};
    covey_report report = covey_tiny_report(team, &arena);
    for (size_t i = 0; i < ROBOTS; i++)
        ck_assert_uint_ge(report.robots.items[i].observations, acknowledged[i]);
    covey_arena_release(&arena);
    ck_assert(covey_team_run(team, 600));
    ck_assert_str_eq(covey_team_outcome(team), "target");
    covey_team_destroy(team);
}

START_TEST(a_full_disk_loses_nothing_acknowledged)
{
    signal(SIGXFSZ, SIG_IGN);
    fill_disk_and_resume(150000);
    fill_disk_and_resume(333333);
}
END_TEST

/* Returns whether the bytes are taken for a store. If so, they must be the whole mission; if not, left alone. */
static bool resumes(const covey_mission *mission, const covey_buffer *bytes, uint64_t digest)
{
    covey_error error;
    covey_team *team;
    ck_assert_ok(covey_file_write(mission->store, bytes->data, bytes->size, &error));
    covey_map *map;
    if (covey_store_load_map(mission->store, &map, &error) == COVEY_OK)
        covey_map_destroy(map);
    if (covey_team_open(mission, &team, &error) == COVEY_OK) {
        ck_assert_uint_eq(digest_of(team), digest);
        covey_team_destroy(team);
        return true;
    }
    ck_assert_msg(strstr(error.message, mission->store), "%s", error.message);
    covey_buffer after = {0};
    ck_assert_ok(covey_file_read(mission->store, COVEY_MIB, &after, &error));
    ck_assert(after.size == bytes->size && memcmp(after.data, bytes->data, after.size) == 0);
    covey_buffer_release(&after);
    return false;
}

START_TEST(a_damaged_store_is_refused_and_left_alone)
{
    covey_mission mission = covey_tiny_mission("--store damaged.db --max-steps %d", STEPS);
    covey_team *team = covey_tiny_team(&mission);
    ck_assert(covey_team_run(team, 60));
    uint64_t digest = digest_of(team);
    covey_team_destroy(team);
    covey_error error;
    covey_buffer bytes = {0};
    ck_assert_ok(covey_file_read(mission.store, COVEY_MIB, &bytes, &error));
    ck_assert(resumes(&mission, &bytes, digest));
    covey_random random = {1};
    int refused = 0;
    for (int trial = 0; trial < 40; trial++) {
        size_t at = covey_random_below(&random, (uint32_t)bytes.size);
        bytes.data[at] ^= 0x10;
        refused += !resumes(&mission, &bytes, digest); /* some bytes of a page are spare */
        bytes.data[at] ^= 0x10;
        ck_assert(trial % 4 || !resumes(&mission, &(covey_buffer){bytes.data, COVEY_MAX(at, 1)}, digest));
    }
    ck_assert_int_gt(refused, 10);
    covey_buffer_release(&bytes);
}
END_TEST

COVEY_TESTS(a_reader_follows_a_live_mission_and_goes_back_in_it, a_large_map_and_its_closures_come_back,
            a_restart_keeps_the_map_the_totals_and_the_commands, a_full_disk_loses_nothing_acknowledged,
            a_damaged_store_is_refused_and_left_alone)
