#include "base/buffer.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"

char *covey_buffer_extend(covey_buffer *buffer, size_t size)
{
    buffer->data = covey_grow(buffer->data, &buffer->capacity, buffer->size + size + 1, 1);
    buffer->size += size;
    buffer->data[buffer->size] = '\0';
    return buffer->data + buffer->size - size;
}

void covey_buffer_append(covey_buffer *buffer, const void *bytes, size_t size)
{
    char *room = covey_buffer_extend(buffer, size);
    if (size)
        memcpy(room, bytes, size);
}

static COVEY_PRINTF(2, 0) void append_formatted(covey_buffer *buffer, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    int length = vsnprintf(NULL, 0, format, arguments);
    size_t size = length > 0 ? (size_t)length : 0;
    vsnprintf(covey_buffer_extend(buffer, size), size + 1, format, again);
    va_end(again);
}

void covey_buffer_printf(covey_buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    append_formatted(buffer, format, arguments);
    va_end(arguments);
}

void covey_buffer_truncate(covey_buffer *buffer, size_t size)
{
    buffer->size = COVEY_MIN(size, buffer->size);
    covey_buffer_extend(buffer, 0);
}

void covey_buffer_release(covey_buffer *buffer)
{
    free(buffer->data);
    *buffer = (covey_buffer){0};
}

char *covey_format(const char *format, ...)
{
    covey_buffer buffer = {0};
    va_list arguments;
    va_start(arguments, format);
    append_formatted(&buffer, format, arguments);
    va_end(arguments);
    return buffer.data;
}
