/* A hash table from 64-bit keys to positions in some array. It is on every hot path, so look-ups are inline. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/random.h"

#define COVEY_NONE UINT32_MAX

typedef struct {
    uint64_t key;
    uint32_t value;
    uint32_t generation; /* the slot is in use if this is the table's, so clearing is one increment */
} covey_index_slot;

/* All zeros is empty. */
typedef struct {
    covey_index_slot *slots;
    size_t count, capacity;
    uint32_t generation;
} covey_index;

void covey_index_grow(covey_index *index);
void covey_index_clear(covey_index *index);
void covey_index_release(covey_index *index);

/* The slot that holds `key`, or the empty one where it would go. */
static inline covey_index_slot *covey_index_probe(const covey_index *index, uint64_t key)
{
    size_t at = ((key ^ (key >> 29)) * COVEY_GOLDEN) >> (__builtin_clzll(index->capacity) + 1);
    while (index->slots[at].generation == index->generation && index->slots[at].key != key)
        at = (at + 1) & (index->capacity - 1);
    return &index->slots[at];
}

/* The value of `key`, or COVEY_NONE. */
static inline uint32_t covey_index_find(const covey_index *index, uint64_t key)
{
    if (!index->count)
        return COVEY_NONE;
    const covey_index_slot *slot = covey_index_probe(index, key);
    return slot->generation == index->generation ? slot->value : COVEY_NONE;
}

/* The value of `key`, which becomes `fresh` if the key is new. */
static inline uint32_t covey_index_intern(covey_index *index, uint64_t key, size_t fresh)
{
    if (index->count * 3 >= index->capacity)
        covey_index_grow(index);
    covey_index_slot *slot = covey_index_probe(index, key);
    if (slot->generation != index->generation) {
        *slot = (covey_index_slot){key, (uint32_t)fresh, index->generation};
        index->count++;
    }
    return slot->value;
}
