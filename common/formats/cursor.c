#include "formats/cursor.h"

#include <string.h>

covey_cursor covey_cursor_make(const void *bytes, size_t size)
{
    const uint8_t *first = size ? bytes : (const uint8_t *)"";
    return (covey_cursor){first, first + size, 0};
}

bool covey_cursor_accept(covey_cursor *cursor, const char *text)
{
    size_t length = strlen(text);
    bool next = length <= covey_cursor_left(cursor) && memcmp(cursor->at, text, length) == 0;
    cursor->at += next ? length : 0;
    return next;
}

const uint8_t *covey_cursor_take(covey_cursor *cursor, size_t size)
{
    if (size > covey_cursor_left(cursor))
        return NULL;
    cursor->at += size;
    return cursor->at - size;
}

bool covey_cursor_line(covey_cursor *cursor, covey_buffer *line)
{
    const uint8_t *start = cursor->at;
    if (start == cursor->end)
        return false;
    while (cursor->at < cursor->end && *cursor->at != '\n' && *cursor->at != '\r')
        cursor->at++;
    covey_buffer_truncate(line, 0);
    covey_buffer_append(line, start, (size_t)(cursor->at - start));
    covey_cursor_accept(cursor, "\r");
    covey_cursor_accept(cursor, "\n");
    cursor->line++;
    return true;
}

uint64_t covey_little_unsigned(const uint8_t *bytes, size_t size)
{
    uint64_t value = 0;
    while (size--)
        value = value << 8 | bytes[size];
    return value;
}

int64_t covey_little_signed(const uint8_t *bytes, size_t size)
{
    uint64_t sign = (uint64_t)1 << (8 * size - 1);
    return (int64_t)((covey_little_unsigned(bytes, size) ^ sign) - sign);
}

typedef union {
    uint32_t bits;
    float value;
} single;

double covey_little_real(const uint8_t *bytes, size_t size)
{
    union {
        uint64_t bits;
        double value;
    } wide = {covey_little_unsigned(bytes, size)};
    return size == sizeof(double) ? wide.value : (single){(uint32_t)wide.bits}.value;
}

void covey_little_store_float(void *bytes, float value)
{
    uint32_t bits = (single){.value = value}.bits;
    for (size_t i = 0; i < sizeof bits; i++)
        ((uint8_t *)bytes)[i] = (uint8_t)(bits >> 8 * i);
}
