/* A priority queue for graph searches: least cost first, and the lower id on a tie. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/memory.h"

typedef struct {
    double cost;
    uint32_t id;
} covey_heap_entry;

/* All zeros is empty; release with free(heap.items). */
typedef COVEY_ARRAY(covey_heap_entry) covey_heap;

void covey_heap_push(covey_heap *heap, double cost, uint32_t id);

/* Returns false if the heap is empty. */
bool covey_heap_pop(covey_heap *heap, covey_heap_entry *least);
