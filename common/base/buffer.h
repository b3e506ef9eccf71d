/* A growable run of bytes. It always ends in an uncounted NUL, so it is also a string builder. */
#pragma once

#include <stddef.h>

#include "base/error.h"

/* All zeros is empty, with `data` NULL until the first append. */
typedef struct {
    char *data;
    size_t size, capacity;
} covey_buffer;

/* Adds `size` bytes for the caller to fill, and returns the first. */
char *covey_buffer_extend(covey_buffer *buffer, size_t size);
void covey_buffer_append(covey_buffer *buffer, const void *bytes, size_t size);
void covey_buffer_printf(covey_buffer *buffer, const char *format, ...) COVEY_PRINTF(2, 3);
/* Keeps only the first `size` bytes. */
void covey_buffer_truncate(covey_buffer *buffer, size_t size);
void covey_buffer_release(covey_buffer *buffer);

/* A formatted string that the caller frees. */
char *covey_format(const char *format, ...) COVEY_PRINTF(1, 2);
