#include <stdalign.h>
#include <unistd.h>
#include <zlib.h>

#include "base/file.h"
#include "base/flags.h"
#include "base/heap.h"
#include "base/index.h"
#include "base/text.h"
#include "support/check.h"

enum {
    SAMPLES = 2000 /* along a segment, for brute force */
};

#define BYTES(literal) literal, sizeof(literal) - 1

static covey_status decode(const char *bytes, size_t size, const char *expected, covey_error *error)
{
    covey_buffer text = {0};
    covey_buffer_append(&text, bytes, size);
    covey_status status = covey_text_decode(&text, error);
    if (status == COVEY_OK)
        ck_assert_str_eq(text.data, expected);
    covey_buffer_release(&text);
    return status;
}

START_TEST(text_reads_the_same_however_it_was_saved)
{
    covey_error error;
    const char *clean = "x\n\xc3\xa9\n";
    ck_assert_ok(decode(BYTES("\xef\xbb\xbfx\r\n\xc3\xa9\r\n"), clean, &error));
    ck_assert_ok(decode(BYTES("x\r\xc3\xa9\r\x1a"), clean, &error));
    ck_assert_ok(decode(BYTES("\xff\xfex\0\r\0\n\0\xe9\0\n\0"), clean, &error));
    ck_assert_ok(decode(BYTES("\0x\0\n\0\xe9\0\n"), clean, &error));
    ck_assert_ok(decode(BYTES(""), "", &error));
    ck_assert_rejected(decode(BYTES("\xff\xfex\0y"), "", &error), "cut short");
    ck_assert_rejected(decode(BYTES("xy\0z"), "", &error), "NUL");
}
END_TEST

START_TEST(names_match_loosely_and_suggest_the_nearest)
{
    static const char *const names[] = {"max-steps", "robots", NULL};
    covey_error error;
    ck_assert_int_eq(covey_text_choose("flag", "MAX_steps", names, &error), 0);
    ck_assert_int_eq(covey_text_choose("flag", "robot", names, &error), -1);
    ck_assert_ptr_nonnull(strstr(error.message, "did you mean \"robots\""));
    ck_assert_int_eq(covey_text_choose("flag", "zzz", names, &error), -1);
    ck_assert_ptr_nonnull(strstr(error.message, "max-steps, robots"));
}
END_TEST

START_TEST(files_round_trip_within_a_limit)
{
    covey_error error;
    covey_buffer content = {0};
    ck_assert_ok(covey_folder_create("a/b", &error));
    covey_test_file("a/b/file", "old content");
    ck_assert_ok(covey_file_read(covey_test_file("a/b/file", "new"), 3, &content, &error));
    ck_assert_str_eq(content.data, "new");
    covey_buffer_release(&content);
    ck_assert_rejected(covey_file_read("a/b/file", 2, &content, &error), "a/b/file: larger");
    ck_assert_rejected(covey_file_read("a", 9, &content, &error), "a: cannot read");
    ck_assert_rejected(covey_file_read("none", 9, &content, &error), "none: cannot open");
    ck_assert_ptr_null(content.data);
    ck_assert_rejected(covey_file_write("none/file", "", 0, &error), "cannot write");
    ck_assert_rejected(covey_folder_create("a/b/file", &error), "not a folder");
}
END_TEST

START_TEST(gzip_is_unpacked_and_checked)
{
    covey_error error;
    covey_buffer content = {0};
    gzFile packed = gzopen("packed", "wb");
    gzputs(packed, "one\r\ntwo\r\n");
    gzclose(packed);
    ck_assert_ok(covey_file_read_text("packed", 99, &content, &error));
    ck_assert_str_eq(content.data, "one\ntwo\n");
    covey_buffer_release(&content);
    ck_assert_int_eq(truncate("packed", 16), 0);
    ck_assert_rejected(covey_file_read("packed", 99, &content, &error), "cut short");
}
END_TEST

typedef struct {
    int robots;
    double until;
    uint64_t seed;
    bool quiet;
    covey_vec3 start;
    covey_box bounds;
} settings;

static const covey_option options[] = {{"robots", "N", "", offsetof(settings, robots), COVEY_OPTION_INTEGER, 1, 9},
                                       {"until", "F", "", offsetof(settings, until), COVEY_OPTION_NUMBER, 0, 1},
                                       {"seed", "S", "", offsetof(settings, seed), COVEY_OPTION_SEED},
                                       {"quiet", NULL, "", offsetof(settings, quiet), COVEY_OPTION_SWITCH},
                                       {"start", "P", "", offsetof(settings, start), COVEY_OPTION_POINT},
                                       {"bounds", "B", "", offsetof(settings, bounds), COVEY_OPTION_BOX},
                                       {0}};

START_TEST(options_keep_good_values_and_refuse_bad_ones)
{
    static const char *const good[] = {"9", "0.30000000000000004", "18446744073709551615", "true", "1,-2", "0,0,1,2"};
    static const char *const bad[] = {"1.5", "nan", "-1", "maybe", "1,inf", "1,0,0,2"};
    settings values = {0};
    covey_error error;
    for (size_t i = 0; i < COVEY_COUNT(good); i++) {
        covey_buffer text = {0};
        ck_assert_ok(covey_option_set(&options[i], &values, good[i], &error));
        ck_assert_rejected(covey_option_set(&options[i], &values, bad[i], &error), bad[i]);
        covey_option_format(&options[i], &values, &text);
        ck_assert_str_eq(text.data, good[i]);
        covey_buffer_release(&text);
    }
}
END_TEST

START_TEST(flags_take_both_forms_and_negative_values)
{
    settings values = {0};
    covey_option_group groups[] = {{options, &values}, {0}};
    covey_usage usage = {"test", "FILE", "", "", 0, 1};
    covey_arguments arguments;
    covey_error error;
    char *words[] = {"test", "--robots=3", "--start", "-1,2", "--quiet", "file", "--json", "--sed"};
    ck_assert_ok(covey_flags_parse(&usage, groups, 7, words, &arguments, &error));
    ck_assert(values.robots == 3 && values.start.x == -1 && isnan(values.start.z) && values.quiet && arguments.json);
    ck_assert_str_eq(arguments.operands[0], "file");
    ck_assert_rejected(covey_flags_parse(&usage, groups, 8, words, &arguments, &error), "\"seed\"");
    ck_assert_rejected(covey_flags_parse(&usage, groups, 3, words, &arguments, &error), "needs a value");
}
END_TEST

/* Whole coordinates often give parallel, crossing and empty segments. */
static covey_vec3 random_point(covey_random *random, bool whole)
{
    double at[3];
    for (int i = 0; i < 3; i++)
        at[i] = whole ? covey_random_below(random, 3) : covey_random_between(random, -2, 2);
    return (covey_vec3){at[0], at[1], at[2]};
}

START_TEST(segment_distance_matches_brute_force)
{
    covey_random random = {1};
    for (int trial = 0; trial < 600; trial++) {
        covey_vec3 p[4];
        for (int i = 0; i < 4; i++)
            p[i] = random_point(&random, trial % 2);
        double least = INFINITY, slack = covey_vec3_distance(p[0], p[1]) / SAMPLES + 1e-9;
        for (int i = 0; i <= SAMPLES; i++)
            least = fmin(least,
                         covey_segment_point_distance(p[2], p[3], covey_vec3_between(p[0], p[1], 1.0 * i / SAMPLES)));
        double distance = covey_segment_distance(p[0], p[1], p[2], p[3]);
        ck_assert(distance <= least + 1e-9 && distance >= least - slack);
    }
}
END_TEST

static double box_distance(covey_box box, covey_vec3 p)
{
    covey_vec3 below = covey_vec3_sub(box.min, p), above = covey_vec3_sub(p, box.max);
    return covey_vec3_length((covey_vec3){fmax(0, fmax(below.x, above.x)), fmax(0, fmax(below.y, above.y)),
                                          fmax(0, fmax(below.z, above.z))});
}

START_TEST(segment_near_box_matches_brute_force)
{
    covey_random random = {2};
    for (int trial = 0; trial < 600; trial++) {
        covey_vec3 a = random_point(&random, trial % 2), b = random_point(&random, trial % 2);
        covey_box box = {random_point(&random, trial % 2)};
        box.max = covey_vec3_add(box.min, (covey_vec3){0.1, 1, 0.5});
        double least = INFINITY, slack = covey_vec3_distance(a, b) / SAMPLES + 1e-9;
        for (int i = 0; i <= SAMPLES; i++)
            least = fmin(least, box_distance(box, covey_vec3_between(a, b, 1.0 * i / SAMPLES)));
        ck_assert(covey_segment_near_box(a, b, box, least + 1e-9));
        ck_assert(least < slack || !covey_segment_near_box(a, b, box, least - slack));
    }
}
END_TEST

START_TEST(transforms_compose_and_invert)
{
    covey_random random = {3};
    for (int trial = 0; trial < 100; trial++) {
        covey_vec3 angles = random_point(&random, false), point = random_point(&random, false);
        covey_transform a = {random_point(&random, false), covey_quat_from_euler(angles.x, angles.y / 2, angles.z)};
        covey_transform b = covey_transform_from_pose(covey_pose_at(angles, angles.x));
        covey_vec3 there = covey_transform_apply(covey_transform_compose(a, b), point);
        covey_vec3 back = covey_transform_apply(covey_transform_invert(a), there);
        ck_assert_double_le(covey_vec3_distance(back, covey_transform_apply(b, point)), 1e-12);
        ck_assert_double_eq_tol(covey_transform_pose(a).yaw, angles.z, 1e-12);
        ck_assert_double_eq_tol(covey_angle_wrap(angles.x + 2 * M_PI * trial), angles.x, 1e-12);
    }
}
END_TEST

START_TEST(heap_orders_by_cost_then_id)
{
    covey_random random = {4};
    covey_heap heap = {0};
    for (uint32_t i = 0; i < 1000; i++)
        covey_heap_push(&heap, covey_random_below(&random, 50), i * 7 % 1000);
    covey_heap_entry last = {-1}, next;
    size_t popped = 0;
    for (; covey_heap_pop(&heap, &next); last = next, popped++)
        ck_assert(last.cost < next.cost || (last.cost == next.cost && last.id < next.id));
    ck_assert_uint_eq(popped, 1000);
    free(heap.items);
}
END_TEST

START_TEST(index_keeps_first_values_until_cleared)
{
    covey_index index = {0};
    for (uint32_t round = 0; round < 3; round++) {
        for (uint64_t i = 0; i < 1000; i++) {
            ck_assert_uint_eq(covey_index_find(&index, i << 40), COVEY_NONE);
            covey_index_intern(&index, i << 40, i + round);
        }
        for (uint64_t i = 0; i < 1000; i++)
            ck_assert_uint_eq(covey_index_intern(&index, i << 40, 9999), i + round);
        covey_index_clear(&index);
    }
    covey_index_release(&index);
}
END_TEST

START_TEST(arena_is_zeroed_aligned_and_capped)
{
    covey_arena arena = {.limit = 100000};
    size_t total = 0;
    for (size_t size = 1;; size += 97) {
        char *bytes = covey_arena_alloc(&arena, size, 1);
        if (!bytes)
            break;
        ck_assert((uintptr_t)bytes % alignof(max_align_t) == 0 && !memchr(bytes, 1, size));
        memset(bytes, 1, size);
        total += size;
    }
    ck_assert(total > 90000 && total <= arena.limit);
    covey_arena_release(&arena);
}
END_TEST

COVEY_TESTS(text_reads_the_same_however_it_was_saved, names_match_loosely_and_suggest_the_nearest,
            files_round_trip_within_a_limit, gzip_is_unpacked_and_checked, options_keep_good_values_and_refuse_bad_ones,
            flags_take_both_forms_and_negative_values, segment_distance_matches_brute_force,
            segment_near_box_matches_brute_force, transforms_compose_and_invert, heap_orders_by_cost_then_id,
            index_keeps_first_values_until_cleared, arena_is_zeroed_aligned_and_capped)
