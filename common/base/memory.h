/* Allocation and growable arrays.
 *
 * Sizes that come from input are checked against a stated limit before they get here. An allocation that still fails
 * ends the process with a message, so callers never test for NULL. Release everything with free(). */
#pragma once

#include <stddef.h>
#include <stdlib.h>

#define COVEY_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define COVEY_MIN(a, b) ((a) < (b) ? (a) : (b))
#define COVEY_MAX(a, b) ((a) > (b) ? (a) : (b))
#define COVEY_CLAMP(value, low, high) COVEY_MIN(COVEY_MAX(value, low), high)

/* Zeroed room for `count` items. */
void *covey_alloc(size_t count, size_t size) __attribute__((returns_nonnull));
/* The same, but not zeroed, and beginning on a cache line. */
void *covey_alloc_aligned(size_t count, size_t size) __attribute__((returns_nonnull));
void *covey_copy(const void *items, size_t count, size_t size) __attribute__((returns_nonnull));
char *covey_strdup(const char *text) __attribute__((returns_nonnull));

/* Returns `items`, moved if need be, with room for at least `needed`. New room is not zeroed. */
void *covey_grow(void *items, size_t *capacity, size_t needed, size_t size) __attribute__((returns_nonnull));

/* A growable array; all zeros is empty. Growing moves the items. The macros evaluate `array` more than once. */
#define COVEY_ARRAY(type)                                                                                              \
    struct {                                                                                                           \
        __typeof__(type) *items;                                                                                       \
        size_t count, capacity;                                                                                        \
    }

#define COVEY_RESERVE(array, needed)                                                                                   \
    ((array).items && (size_t)(needed) <= (array).capacity                                                             \
         ? (void)0                                                                                                     \
         : (void)((array).items = covey_grow((array).items, &(array).capacity, needed, sizeof *(array).items)))

#define COVEY_RESIZE(array, size) (COVEY_RESERVE(array, size), (void)((array).count = (size)))

#define COVEY_PUSH(array, ...)                                                                                         \
    (COVEY_RESERVE(array, (array).count + 1), (array).items[(array).count] = (__VA_ARGS__), (void)(array).count++)

/* Declares `item`, a pointer to each element in turn. */
#define COVEY_EACH(item, array)                                                                                        \
    for (__typeof__(*(array).items) *(item) = (array).items; (item) && (item) < (array).items + (array).count; (item)++)

/* Many small zeroed allocations, released together. All zeros is an empty arena with no limit. */
typedef struct {
    struct covey_chunk *chunks;
    size_t used;  /* bytes handed out */
    size_t limit; /* bytes; 0 for none */
} covey_arena;

/* Returns NULL only if the arena would pass its limit. */
void *covey_arena_alloc(covey_arena *arena, size_t count, size_t size);
void covey_arena_release(covey_arena *arena);
