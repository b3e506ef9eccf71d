/* The daemon's limits, in virtual time. */
#include "daemon/inbox.c" /* NOLINT(bugprone-suspicious-include) */
#include "daemon/line.c"  /* NOLINT(bugprone-suspicious-include) */
#include "support/check.h"

static covey_error error;

void covey_parcel_release(covey_parcel *parcel)
{
    covey_line_let_go(parcel->line, parcel->glance.kind, parcel->size);
}

/* Offers `count` messages evenly over ten seconds, and returns how many are taken. */
static int offer(int count, size_t size)
{
    covey_line line = {0};
    int taken = 0;
    for (int i = 0; i < count; i++)
        taken += covey_line_meter(&line, 100 + 10.0 * i / count, size, &error) == COVEY_OK;
    return taken;
}

START_TEST(rates_spare_real_use_and_stop_a_flood)
{
    ck_assert_int_eq(offer(400000, 2000), 400000);
    ck_assert_int_eq(offer(600, 4 << 20), 600);
    ck_assert_double_eq_tol(offer(2000000, 10), 11 * 50000, 2);
    ck_assert_double_eq_tol(offer(10000, 1 << 20), 11 * 256, 2);
}
END_TEST

static int fill(covey_line *line, covey_message_kind kind, size_t size)
{
    int count = 0;
    while (covey_line_hold(line, kind, size, &error) == COVEY_OK)
        count++;
    return count;
}

START_TEST(a_line_has_only_so_much_unanswered)
{
    ck_assert_int_eq(fill(&(covey_line){0}, COVEY_HEARTBEAT, 10), 512);
    ck_assert_int_eq(fill(&(covey_line){0}, COVEY_OBSERVATION, COVEY_MOST_MESSAGE_BYTES), 8);
    covey_line line = {0};
    ck_assert_int_eq(fill(&line, COVEY_MAP_REQUEST, 10), 16);
    covey_line_let_go(&line, COVEY_MAP_REQUEST, 10);
    ck_assert_int_eq(fill(&line, COVEY_MAP_REQUEST, 10), 1);
}
END_TEST

START_TEST(a_slow_reader_is_queued_only_so_much)
{
    covey_buffer answer = {0};
    covey_buffer_extend(&answer, 1 << 20);
    covey_line slow = {0}, other = {0};
    atomic_size_t total = 0;
    zmq_msg_t frames[10];
    size_t count = 0;
    while (count < 9 && covey_line_frame(&slow, &total, &answer, &frames[count]))
        count++;
    ck_assert_uint_eq(count, 8);
    total += 256 << 20; /* many more like it */
    ck_assert(covey_line_frame(&other, &total, &answer, &frames[count++]));
    ck_assert(!covey_line_frame(&other, &total, &answer, &frames[count]));
    while (count)
        zmq_msg_close(&frames[--count]);
    ck_assert(!slow.unsent && !other.unsent && total == 256 << 20);
    covey_buffer_release(&answer);
}
END_TEST

START_TEST(a_new_owner_of_a_descriptor_has_a_new_name)
{
    covey_line line = {.descriptor = 7};
    covey_line_identify(&line, &(covey_route){{1}, 1}, "a");
    covey_peer first = line.peer;
    ck_assert_int_eq(covey_peer_descriptor(first), 7);
    covey_line_identify(&line, &(covey_route){{1}, 1}, "b");
    ck_assert_mem_ne(&first, &line.peer, sizeof first);
    covey_line_identify(&line, &(covey_route){{2}, 1}, "a");
    ck_assert_mem_ne(&first, &line.peer, sizeof first);
}
END_TEST

static void post(covey_inbox *inbox, double now, covey_line *line, covey_glance glance)
{
    if (covey_line_hold(line, glance.kind, 0, NULL) == COVEY_OK)
        ck_assert_ok(covey_inbox_add(inbox, now, (covey_parcel){.glance = glance, .line = line}, &error));
}

/* The share of 100 s that goes to an endless flood of queries, when every shift takes 10 ms. */
static double flood_share(bool with_robot)
{
    covey_inbox inbox = {0};
    covey_line flooder = {0}, robot = {0};
    covey_parcels shift = {0};
    int queries = 0;
    for (int tick = 0; tick < 10000; tick++) {
        double now = 100 + 0.01 * tick;
        post(&inbox, now, &flooder, (covey_glance){COVEY_GAIN_QUERY});
        if (with_robot)
            post(&inbox, now, &robot, (covey_glance){COVEY_MAP_REQUEST, true});
        ck_assert_uint_le(inbox.mission.count, 2); /* the robot never waits for more than one shift */
        covey_inbox_begin_shift(&inbox, now, INFINITY, &shift);
        covey_inbox_end_shift(&inbox, now + 0.01);
        COVEY_EACH (parcel, shift) {
            queries += parcel->line == &flooder;
            covey_parcel_release(parcel);
        }
        shift.count = 0;
    }
    free(shift.items);
    covey_inbox_release(&inbox);
    return queries / 10000.0;
}

START_TEST(queries_give_way_only_to_robots)
{
    ck_assert_double_eq_tol(flood_share(true), 0.25, 0.01);
    ck_assert_double_eq(flood_share(false), 1);
}
END_TEST

COVEY_TESTS(rates_spare_real_use_and_stop_a_flood, a_line_has_only_so_much_unanswered,
            a_slow_reader_is_queued_only_so_much, a_new_owner_of_a_descriptor_has_a_new_name,
            queries_give_way_only_to_robots)
