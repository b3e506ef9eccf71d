#include "base/heap.h"

static bool precedes(covey_heap_entry a, covey_heap_entry b)
{
    return a.cost < b.cost || (a.cost == b.cost && a.id < b.id);
}

void covey_heap_push(covey_heap *heap, double cost, uint32_t id)
{
    covey_heap_entry entry = {cost, id};
    COVEY_PUSH(*heap, entry);
    size_t at = heap->count - 1;
    for (; at > 0 && precedes(entry, heap->items[(at - 1) / 2]); at = (at - 1) / 2)
        heap->items[at] = heap->items[(at - 1) / 2];
    heap->items[at] = entry;
}

bool covey_heap_pop(covey_heap *heap, covey_heap_entry *least)
{
    if (!heap->count)
        return false;
    *least = heap->items[0];
    covey_heap_entry last = heap->items[--heap->count];
    size_t at = 0;
    for (size_t child = 1; child < heap->count; at = child, child = 2 * at + 1) {
        child += child + 1 < heap->count && precedes(heap->items[child + 1], heap->items[child]);
        if (!precedes(heap->items[child], last))
            break;
        heap->items[at] = heap->items[child];
    }
    heap->items[at] = last;
    return true;
}
