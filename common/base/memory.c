#include "base/memory.h"

#include <stdalign.h>
#include <stdint.h>
#include <string.h>

#include "base/log.h"

enum {
    CHUNK_BYTES = 4096,
    CACHE_LINE = 64
};

struct covey_chunk {
    struct covey_chunk *next;
    size_t used, size;
    alignas(max_align_t) unsigned char bytes[];
};

static _Noreturn void run_out(size_t count, size_t size)
{
    covey_log("out of memory (asked for %zu items of %zu bytes)", count, size);
    _Exit(COVEY_E_FAILED);
}

void *covey_alloc(size_t count, size_t size)
{
    void *items = calloc(count ? count : 1, size ? size : 1);
    if (!items)
        run_out(count, size);
    return items;
}

void *covey_alloc_aligned(size_t count, size_t size)
{
    void *items = NULL;
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) || posix_memalign(&items, CACHE_LINE, bytes ? bytes : 1) != 0)
        run_out(count, size);
    return items;
}

void *covey_copy(const void *items, size_t count, size_t size)
{
    void *copy = covey_alloc(count, size);
    return count ? memcpy(copy, items, count * size) : copy;
}

char *covey_strdup(const char *text)
{
    return covey_copy(text, strlen(text) + 1, 1);
}

void *covey_grow(void *items, size_t *capacity, size_t needed, size_t size)
{
    if (items && needed <= *capacity)
        return items;
    size_t doubled = COVEY_MAX(*capacity * 2, 8);
    *capacity = COVEY_MAX(needed, doubled);
    items = reallocarray(items, *capacity, size);
    if (!items)
        run_out(*capacity, size);
    return items;
}

void *covey_arena_alloc(covey_arena *arena, size_t count, size_t size)
{
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2)
        run_out(count, size);
    bytes = (bytes + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
    if (arena->limit && arena->used + bytes > arena->limit)
        return NULL;
    struct covey_chunk *chunk = arena->chunks;
    if (!chunk || chunk->size - chunk->used < bytes) {
        size_t room = COVEY_MAX(bytes, CHUNK_BYTES);
        chunk = covey_alloc(1, sizeof *chunk + room);
        chunk->next = arena->chunks;
        chunk->size = room;
        arena->chunks = chunk;
    }
    arena->used += bytes;
    chunk->used += bytes;
    return chunk->bytes + chunk->used - bytes;
}

void covey_arena_release(covey_arena *arena)
{
    while (arena->chunks) {
        struct covey_chunk *next = arena->chunks->next;
        free(arena->chunks);
        arena->chunks = next;
    }
    arena->used = 0;
}
