/* What pages are shown of a map, with the moment at which each brick last changed. A page then needs only one number to
 * say what it has, and gets only the bricks that differ, whether the mission moved on or a replay went back. */
#pragma once

#include "base/buffer.h"
#include "base/index.h"
#include "map/map.h"

typedef struct covey_mirror_block covey_mirror_block;

/* All zeros is empty. */
typedef struct {
    COVEY_ARRAY(covey_mirror_block *) blocks;
    covey_index index;
    uint64_t stamp; /* of the last change */
} covey_mirror;

/* How much of a mirror a page has. All zeros is nothing. */
typedef struct {
    uint64_t stamp, goal; /* it has all up to `stamp`, and a transfer under way will bring it to `goal` */
    size_t cursor;
} covey_mirror_place;

void covey_mirror_release(covey_mirror *mirror);

/* Makes the mirror show this map, which has the same frame as the last. */
void covey_mirror_reflect(covey_mirror *mirror, const covey_map *map);

/* Appends what the page lacks, up to about 1 MB, and moves its place on. Each block is, little-endian: x, y and z as
 * int32; a uint64 of the bricks whose cells follow, and one of those whose heat does; for each of the first, a uint64
 * of known cells and one of occupied; and for each of the second, a byte for each cell. */
void covey_mirror_send(const covey_mirror *mirror, covey_mirror_place *place, covey_buffer *bytes);

/* The temperature that a byte of heat stands for, but for 0, which is no reading. */
double covey_mirror_kelvin(uint8_t heat);
