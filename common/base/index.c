#include "base/index.h"

#include "base/memory.h"

void covey_index_grow(covey_index *index)
{
    covey_index old = *index;
    index->capacity = old.capacity ? old.capacity * 2 : 64;
    index->slots = covey_alloc(index->capacity, sizeof *index->slots);
    index->generation = 1;
    for (size_t i = 0; i < old.capacity; i++)
        if (old.slots[i].generation == old.generation)
            *covey_index_probe(index, old.slots[i].key) = (covey_index_slot){old.slots[i].key, old.slots[i].value, 1};
    free(old.slots);
}

void covey_index_clear(covey_index *index)
{
    index->count = 0;
    if (++index->generation == 0)
        covey_index_release(index);
}

void covey_index_release(covey_index *index)
{
    free(index->slots);
    *index = (covey_index){0};
}
