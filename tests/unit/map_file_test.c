#include <lzf.h>

#include "base/file.h"
#include "base/random.h"
#include "formats/map_file.h"
#include "formats/pcd.h"
#include "formats/regrid.h"
#include "support/check.h"

/* Overlapping boxes about the origin, large enough to be pruned. */
static covey_map *random_map(const covey_frame *frame, uint64_t seed)
{
    covey_random random = {seed};
    covey_map *map = covey_map_create(frame);
    for (int i = 0; i < 30; i++) {
        covey_vec3 centre = {covey_random_normal(&random), covey_random_normal(&random), covey_random_normal(&random)};
        covey_span box = covey_frame_around(frame, centre, covey_random_between(&random, 0, 1));
        covey_map_fill(map, box, (int8_t)((i % 3 - 1) * COVEY_OCCUPIED));
    }
    return map;
}

static covey_map *save_and_load(const covey_map *map, const char *path)
{
    covey_error error;
    covey_map *loaded;
    ck_assert_ok(covey_map_save(map, path, &error));
    ck_assert_ok(covey_map_load(path, COVEY_CLOUD_RESOLUTION, &loaded, &error));
    return loaded;
}

START_TEST(trees_and_clouds_round_trip)
{
    static const char *const paths[] = {"a.bt", "a.OT", "a.pcd"};
    covey_frame frame = covey_frame_make(COVEY_CLOUD_RESOLUTION, false);
    for (uint64_t seed = 0; seed < 6; seed++) {
        covey_map *map = random_map(&frame, seed), *loaded = save_and_load(map, paths[seed % 3]);
        covey_census before = covey_map_census(map), after = covey_map_census(loaded);
        ck_assert_uint_eq(after.occupied, before.occupied);
        ck_assert(seed % 3 == 2 ? !after.free : covey_map_digest(loaded) == covey_map_digest(map));
        ck_assert_mem_eq(&covey_map_frame(loaded)->bounds, &after.extent, sizeof after.extent);
        covey_map_destroy(map);
        covey_map_destroy(loaded);
    }
}
END_TEST

START_TEST(a_ros_map_keeps_every_cell_in_its_place)
{
    covey_frame frame = covey_frame_make(0.1 / 3, true);
    frame.origin = (covey_vec3){1e-5, -M_PI, 0};
    frame.yaw = 0.7;
    covey_map *map = random_map(&frame, 1), *loaded = save_and_load(map, "a.yaml");
    covey_map *again = save_and_load(loaded, "b.yml");
    covey_span extent = covey_map_census(map).extent;
    size_t wrong = 0;
    COVEY_EACH_CELL (cell, extent) {
        covey_cell there = covey_frame_cell(covey_map_frame(loaded), covey_frame_centre(&frame, cell));
        wrong += covey_map_get(map, cell) != covey_map_get(loaded, there);
    }
    ck_assert_uint_eq(wrong, 0);
    ck_assert(covey_frame_equal(covey_map_frame(loaded), covey_map_frame(again)));
    ck_assert_uint_eq(covey_map_digest(loaded), covey_map_digest(again));
    covey_map_destroy(map);
    covey_map_destroy(loaded);
    covey_map_destroy(again);
}
END_TEST

START_TEST(half_a_cell_off_the_lattice_loses_nothing)
{
    covey_frame frame = covey_frame_make(0.05, true);
    frame.origin = (covey_vec3){-12.525, 0.025, 0};
    covey_map *map = random_map(&frame, 2), *aligned = covey_map_align(map);
    ck_assert_uint_eq(covey_map_census(aligned).free, covey_map_census(map).free);
    ck_assert_uint_eq(covey_map_census(aligned).occupied, covey_map_census(map).occupied);
    covey_map_set(map, (covey_cell){40000, 0, 0}, COVEY_FREE);
    covey_error error;
    ck_assert_rejected(covey_map_save(map, "far.bt", &error), "far.bt: a tree holds only what is within 1638.4 m");
    covey_map_destroy(map);
    covey_map_destroy(aligned);
}
END_TEST

START_TEST(an_empty_map_saves_in_every_format)
{
    static const char *const paths[] = {"a.yaml", "a.bt", "a.ot", "a.pcd"};
    for (size_t i = 0; i < 2 * COVEY_COUNT(paths); i++) {
        covey_frame frame = covey_frame_make(0.1, i % 2);
        covey_map *map = covey_map_create(&frame), *loaded = save_and_load(map, paths[i / 2]);
        ck_assert_uint_eq(covey_map_block_count(loaded), 0);
        covey_map_destroy(map);
        covey_map_destroy(loaded);
    }
}
END_TEST

START_TEST(bad_trees_are_refused)
{
    static const char *const cases[][2] = {
        {"size 2\nres 0.1\ndata\n\x01", "cut short"},
        {"size 3\nres 0.1\ndata\n\x01\x01", "past the limit of 1024"},
        {"size 4\nres 0.1\ndata\n\x01\x01", "has 3 nodes"},
        {"size 9\nres 1\ndata\n\3\3\3\3\3\3\3\3\3\3\3\3\3\3\3\3\3\3\3\3\3\3\3\3\3\3\3\3\3\3\3\3\3\3", "levels deep"},
        {"size 0\nres 0\ndata\n", "a.bt:3: the resolution is 0"},
        {"size 0\ndata\n", "\"res\""},
    };
    covey_error error;
    covey_map *map;
    for (size_t i = 0; i < COVEY_COUNT(cases); i++) {
        char *text = covey_format("# Octomap OcTree binary file\n%s", cases[i][0]);
        ck_assert_rejected(covey_map_load(covey_test_file("a.bt", text), 0.1, &map, &error), cases[i][1]);
        free(text);
    }
}
END_TEST

#define CLOUD_HEADER "FIELDS temperature z _ y x\nSIZE 1 8 1 2 4\nTYPE U F U I F\nCOUNT 1 1 2 1 1\nPOINTS 2\nDATA "
#define TWO "\0\0\0\0\0\0\0\x40"
#define HALF "\0\0\0\x3f"
#define NOT_A_NUMBER "\0\0\xc0\x7f"

/* The one finite point is (0.5, -3, 2), at 200 degrees. */
static void check_cloud(const void *bytes, size_t size)
{
    covey_error error;
    covey_cloud cloud;
    ck_assert_ok(covey_pcd_parse(bytes, size, "a.pcd", (const char *[]){"temperature", NULL}, &cloud, &error));
    ck_assert_uint_eq(covey_cloud_size(&cloud), 1);
    ck_assert_double_eq(covey_vec3_distance(covey_cloud_point(&cloud, 0), (covey_vec3){0.5, -3, 2}), 0);
    ck_assert_double_eq(covey_cloud_extras(&cloud, 0)[0], 200);
    free(cloud.items);
    ck_assert_rejected(covey_pcd_parse(bytes, size, "a.pcd", (const char *[]){"rgb", NULL}, &cloud, &error),
                       "a.pcd:1: the cloud has no field \"rgb\"");
    for (size_t cut = 0; cut + 1 < size; cut++)
        ck_assert_rejected(covey_pcd_parse(bytes, cut, "a.pcd", NULL, &cloud, &error), "a.pcd");
}

START_TEST(a_cloud_reads_alike_in_every_encoding)
{
    static const char ascii[] = CLOUD_HEADER "ascii\r\n200 2 0 0 -3 0.5\r\n\r\n1 2 0 0 nan 1";
    static const char binary[] = CLOUD_HEADER "binary\n\xc8" TWO "__\xfd\xff" HALF "\1" TWO "__\1\1" NOT_A_NUMBER;
    static const char columns[] = "\xc8\1" TWO TWO "____\xfd\xff\1\1" HALF NOT_A_NUMBER;
    check_cloud(ascii, sizeof ascii - 1);
    check_cloud(binary, sizeof binary - 1);
    uint8_t packed[72] = {[4] = sizeof columns - 1};
    packed[0] = (uint8_t)lzf_compress(columns, sizeof columns - 1, packed + 8, sizeof packed - 8);
    covey_buffer file = {0};
    covey_buffer_printf(&file, CLOUD_HEADER "binary_compressed\n");
    covey_buffer_append(&file, packed, 8 + packed[0]);
    check_cloud(file.data, file.size);
    covey_buffer_release(&file);
}
END_TEST

START_TEST(points_on_the_lattice_leave_no_holes)
{
    covey_cloud cloud = {0};
    for (int i = -500; i < 500; i++)
        covey_cloud_add(&cloud, (covey_vec3){(float)(i * 0.1), 0, 0}, NULL);
    covey_error error;
    covey_map *map;
    ck_assert_rejected(covey_cloud_to_map(&cloud, 0.001, COVEY_MIB, &map, &error), "limit of 1 MiB");
    ck_assert_ok(covey_cloud_to_map(&cloud, 0.1, COVEY_MIB, &map, &error));
    ck_assert_uint_eq(covey_map_census(map).occupied, 1000);
    covey_map_destroy(map);
    free(cloud.items);
}
END_TEST

COVEY_TESTS(trees_and_clouds_round_trip, a_ros_map_keeps_every_cell_in_its_place,
            half_a_cell_off_the_lattice_loses_nothing, an_empty_map_saves_in_every_format, bad_trees_are_refused,
            a_cloud_reads_alike_in_every_encoding, points_on_the_lattice_leave_no_holes)
