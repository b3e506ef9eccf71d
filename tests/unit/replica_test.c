#include "base/random.h"
#include "support/check.h"
#include "wire/replica.h"

typedef struct {
    covey_random random;
    covey_map *map;
    covey_replica replica;
    covey_packer *sender, *receiver;
    int width; /* of a block, in cells */
    covey_span everywhere;
} pair;

static covey_error error;

static pair pair_make(uint64_t seed)
{
    covey_frame frame = covey_frame_make(0.1, seed % 2);
    pair p = {{seed},
              covey_map_create(&frame),
              {0},
              covey_packer_create(),
              covey_packer_create(),
              frame.planar ? 64 : 16,
              covey_region_everywhere(&frame)};
    covey_replica_init(&p.replica, &frame);
    return p;
}

static void pair_release(pair *p)
{
    covey_map_destroy(p->map);
    covey_replica_release(&p->replica);
    covey_packer_destroy(p->sender);
    covey_packer_destroy(p->receiver);
}

static int draw(pair *p, int low, int high)
{
    return low + (int)covey_random_below(&p->random, (uint32_t)(high - low + 1));
}

static covey_span draw_span(pair *p, int reach, int size)
{
    int depth = !covey_map_frame(p->map)->planar;
    covey_cell min = {draw(p, -reach, reach), draw(p, -reach, reach), depth * draw(p, -reach / 2, 0)};
    return (covey_span){
        min, covey_cell_add(min, (covey_cell){draw(p, 0, size), draw(p, 0, size), depth * draw(p, 0, size)})};
}

/* A new version, in which some cells may also become unknown again. */
static void edit(pair *p)
{
    covey_map_begin(p->map, covey_map_version(p->map) + 1);
    for (int i = draw(p, 0, 6); i > 0; i--) {
        const int values[] = {COVEY_UNKNOWN, COVEY_FREE, COVEY_OCCUPIED, draw(p, -127, 127)};
        covey_map_fill(p->map, draw_span(p, 2 * p->width, p->width), (int8_t)values[draw(p, 0, 3)]);
    }
}

/* Too much for one delta, however it is packed. */
static void fill_with_noise(pair *p)
{
    int depth = covey_map_frame(p->map)->planar ? 0 : p->width - 1;
    covey_span span = {{-7 * p->width, -7 * p->width, 0}, {7 * p->width, 7 * p->width, depth}};
    COVEY_EACH_CELL (cell, span)
        covey_map_set(p->map, cell, (int8_t)draw(p, -127, 127));
}

static covey_map_delta ask(pair *p, covey_span region)
{
    covey_map_request request = covey_replica_request(&p->replica, 0);
    return covey_delta_pack(p->sender, p->map, &request, region);
}

static void take_part(pair *p, covey_span region)
{
    covey_map_delta delta = ask(p, region);
    ck_assert(covey_replica_expects(&p->replica, &delta));
    ck_assert_ok(covey_message_check(&(covey_message){COVEY_MAP_DELTA, .map_delta = delta}, &error));
    ck_assert_ok(covey_replica_apply(&p->replica, p->receiver, &delta, &error));
}

/* Whether `b` has the cells of `a` that are in the region. It does not rely on digests. */
static bool includes(const covey_map *a, const covey_map *b, covey_span region)
{
    static const covey_block unknown;
    for (size_t i = 0; i < covey_map_block_count(a); i++) {
        const covey_block *block = covey_map_block(a, i), *twin = covey_map_find(b, block->at);
        if (covey_span_contains(region, block->at) &&
            memcmp(block->cells, (twin ? twin : &unknown)->cells, sizeof block->cells) != 0)
            return false;
    }
    return true;
}

static void catch_up(pair *p, covey_span region)
{
    do
        take_part(p, region);
    while (p->replica.cursor);
    ck_assert(includes(p->map, p->replica.map, region) && includes(p->replica.map, p->map, p->everywhere));
    ck_assert_uint_eq(p->replica.have.version, covey_map_version(p->map));
    ck_assert_uint_eq(p->replica.have.digest, covey_map_digest_blocks(p->map, region));
}

START_TEST(a_replica_follows_edits_and_a_moving_region)
{
    for (uint64_t seed = 0; seed < 12; seed++) {
        pair p = pair_make(seed);
        covey_span region = p.everywhere;
        for (int step = 0; step < 60; step++) {
            for (int behind = draw(&p, 0, 2) ? 1 : draw(&p, 2, 5); behind > 0; behind--)
                edit(&p);
            if (!draw(&p, 0, 2))
                region = draw(&p, 0, 3) ? draw_span(&p, 2, 3) : p.everywhere;
            catch_up(&p, region);
        }
        pair_release(&p);
    }
}
END_TEST

START_TEST(a_transfer_in_parts_survives_edits_between_them)
{
    for (uint64_t seed = 0; seed < 8; seed++) {
        pair p = pair_make(seed);
        covey_span region = seed & 2 ? p.everywhere : (covey_span){{-6, -6, -1}, {6, 6, 1}};
        edit(&p);
        if (seed & 4) /* so that the large transfer is an update */
            catch_up(&p, region);
        edit(&p);
        fill_with_noise(&p);
        int parts = 0;
        do {
            take_part(&p, parts ? draw_span(&p, 2, 3) : region); /* the robot moves on meanwhile */
            edit(&p);
            parts++;
        } while (p.replica.cursor);
        ck_assert_int_ge(parts, 3);
        catch_up(&p, region);
        pair_release(&p);
    }
}
END_TEST

START_TEST(a_small_change_makes_a_small_delta)
{
    pair p = pair_make(0);
    fill_with_noise(&p);
    catch_up(&p, p.everywhere);
    covey_map_begin(p.map, 2);
    covey_map_set(p.map, (covey_cell){1, 2, 3}, (int8_t)(covey_map_get(p.map, (covey_cell){1, 2, 3}) ? 0 : 1));
    covey_map_delta delta = ask(&p, p.everywhere);
    ck_assert_uint_lt(delta.shapes.count + delta.values.count, 64);
    catch_up(&p, p.everywhere);
    ck_assert(!covey_replica_expects(&p.replica, &delta)); /* a repeat */
    pair_release(&p);
}
END_TEST

START_TEST(a_damaged_delta_makes_the_replica_start_afresh)
{
    pair p = pair_make(1);
    for (int damage = 0; damage < 4; damage++) {
        edit(&p);
        covey_map_fill(p.map, (covey_span){{0, 0, 0}, {9, 9, 0}}, (int8_t)(1 + damage));
        covey_map_delta delta = ask(&p, p.everywhere);
        delta.digest += damage == 0;
        delta.shapes.count -= damage == 1;
        delta.values = damage == 2 ? (covey_bytes){0} : delta.values;
        delta.region = damage == 3 ? (covey_span){{50, 50, 0}, {51, 51, 0}} : delta.region;
        ck_assert_int_ne(covey_replica_apply(&p.replica, p.receiver, &delta, &error), COVEY_OK);
        ck_assert(!p.replica.have.version && !covey_map_block_count(p.replica.map));
        catch_up(&p, p.everywhere);
    }
    pair_release(&p);
}
END_TEST

COVEY_TESTS(a_replica_follows_edits_and_a_moving_region, a_transfer_in_parts_survives_edits_between_them,
            a_small_change_makes_a_small_delta, a_damaged_delta_makes_the_replica_start_afresh)
