/* Reads files that begin with lines of text and may go on in binary. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/buffer.h"

typedef struct {
    const uint8_t *at, *end;
    size_t line; /* the number of the last line read */
} covey_cursor;

covey_cursor covey_cursor_make(const void *bytes, size_t size);

static inline size_t covey_cursor_left(const covey_cursor *cursor)
{
    return (size_t)(cursor->end - cursor->at);
}

/* Moves past `text` if that comes next. */
bool covey_cursor_accept(covey_cursor *cursor, const char *text);

/* Moves past `size` bytes and returns the first, or returns NULL if fewer are left. */
const uint8_t *covey_cursor_take(covey_cursor *cursor, size_t size);

/* Replaces `line` with the next line, without its LF, CR or CRLF. Returns false at the end. */
bool covey_cursor_line(covey_cursor *cursor, covey_buffer *line);

/* Numbers of up to 8 bytes, least significant first. A real has 4 bytes or 8. */
uint64_t covey_little_unsigned(const uint8_t *bytes, size_t size);
int64_t covey_little_signed(const uint8_t *bytes, size_t size);
double covey_little_real(const uint8_t *bytes, size_t size);
void covey_little_store_float(void *bytes, float value);
