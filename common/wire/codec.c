#include "wire/codec.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"

void covey_codec_check(covey_codec *codec, bool holds, const char *format, ...)
{
    if (holds || codec->status != COVEY_OK)
        return;
    covey_error cause;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause.message, sizeof cause.message, format, arguments);
    va_end(arguments);
    codec->status = covey_reject(codec->error, "%s", cause.message);
}

void covey_codec_number(covey_codec *codec, double *wire, double *ours, double min, double max, const char *name)
{
    COVEY_CARRY(codec, *wire, *ours);
    if (!(*ours >= min && *ours <= max))
        covey_codec_check(codec, false, "%s is %g; it must be from %g to %g", name, *ours, min, max);
}

static bool is_ascii(const char *text)
{
    while (*text && !(*text & 0x80))
        text++;
    return !*text;
}

void covey_codec_text(covey_codec *codec, char **wire, const char **ours, size_t most, const char *name)
{
    if (!codec->decoding && !*ours)
        return;
    COVEY_CARRY(codec, *wire, *ours);
    covey_codec_check(codec, strlen(*ours) <= most, "%s is longer than %zu bytes", name, most);
    covey_codec_check(codec, is_ascii(*ours) || covey_text_is_utf8(*ours), "%s is not UTF-8", name);
}

/* NULL, with the failure noted, if the arena is full. */
static void *allocate(covey_codec *codec, size_t count, size_t size)
{
    void *room = covey_arena_alloc(codec->arena, count, size);
    covey_codec_check(codec, room, "the message would take too much memory");
    return room;
}

/* Pointers of any type are read and written through these, as bytes. */
static void *load(const void *address)
{
    void *pointer;
    memcpy(&pointer, address, sizeof pointer);
    return pointer;
}

static void store(void *address, const void *pointer)
{
    memcpy(address, &pointer, sizeof pointer);
}

void covey_codec_child(covey_codec *codec, void *wire, void *ours, const covey_wire_type *type)
{
    void *message = load(wire);
    if (!message && (message = allocate(codec, 1, type->descriptor->sizeof_message))) {
        protobuf_c_message_init(type->descriptor, message);
        store(wire, message);
    }
    if (codec->status == COVEY_OK)
        type->carry(codec, message, ours);
}

void covey_codec_list(covey_codec *codec, size_t *wire_count, void *wire, size_t *count, void *items,
                      const covey_wire_type *type, size_t most, const char *name)
{
    size_t length = codec->decoding ? *wire_count : *count;
    covey_codec_check(codec, length <= most, "%zu %s; the most is %zu", length, name, most);
    void *room = length && codec->status == COVEY_OK
                     ? allocate(codec, length, codec->decoding ? type->size : sizeof(void *))
                     : NULL;
    if (!room)
        return;
    store(codec->decoding ? items : wire, room);
    *(codec->decoding ? count : wire_count) = length;
    for (size_t i = 0; i < length && codec->status == COVEY_OK; i++) {
        covey_codec_child(codec, (char *)load(wire) + i * sizeof(void *), (char *)load(items) + i * type->size, type);
        if (codec->status != COVEY_OK)
            covey_error_locate(codec->error, "%s[%zu]", name, i);
    }
}

void covey_codec_rows(covey_codec *codec, size_t *wire_count, double **wire, size_t *count, void *items, size_t width,
                      size_t most, const char *name)
{
    if (codec->decoding) {
        *count = *wire_count / width;
        store(items, *wire);
    } else {
        *wire_count = *count * width;
        *wire = load(items);
    }
    covey_codec_check(codec, *wire_count % width == 0, "%s holds %zu numbers, which is not %zu each", name, *wire_count,
                      width);
    covey_codec_check(codec, *count <= most, "%zu %s; the most is %zu", *count, name, most);
    for (size_t i = 0; i < *wire_count && codec->status == COVEY_OK; i++)
        if (!(fabs((*wire)[i]) <= COVEY_FARTHEST))
            covey_codec_check(codec, false, "%s[%zu] holds %g; it must be finite and within %g", name, i / width,
                              (*wire)[i], COVEY_FARTHEST);
}

void covey_codec_row(covey_codec *codec, size_t *wire_count, double **wire, void *ours, size_t width, const char *name)
{
    size_t count = 1;
    const void *row = ours;
    covey_codec_rows(codec, wire_count, wire, &count, &row, width, 1, name);
    if (codec->decoding && count == 1)
        memcpy(ours, row, width * sizeof(double));
}

void covey_codec_span(covey_codec *codec, size_t *wire_count, int32_t **wire, covey_span *ours, const char *name)
{
    enum {
        SIZE = sizeof *ours / sizeof **wire
    };
    if (!codec->decoding) {
        *wire_count = covey_span_empty(*ours) ? 0 : SIZE;
        *wire = (int32_t *)ours;
        return;
    }
    *ours = COVEY_EMPTY_SPAN;
    covey_codec_check(codec, *wire_count == 0 || *wire_count == SIZE, "%s must hold six numbers", name);
    if (*wire_count != SIZE)
        return;
    memcpy(ours, *wire, sizeof *ours);
    covey_span reach = covey_frame_make(1, false).bounds;
    covey_codec_check(codec, covey_span_contains(reach, ours->min) && covey_span_contains(reach, ours->max),
                      "%s is too far from the origin", name);
}

void covey_codec_actions(covey_codec *codec, size_t *wire_count, Covey__V1__Path ***wire, covey_action_list *ours,
                         const char *name)
{
    covey_codec_list(codec, wire_count, wire, &ours->count, &ours->items, &covey_wire_path, COVEY_MOST_CANDIDATES,
                     name);
    size_t poses = 0;
    COVEY_EACH (action, *ours)
        poses += action->count;
    covey_codec_check(codec, poses <= COVEY_MOST_POSES_IN_ALL, "%s hold %zu poses; the most is %d", name, poses,
                      COVEY_MOST_POSES_IN_ALL);
}
