#include "wire/glance.h"

enum {
    MOST_FIELDS = 16,
    SESSION_FIELD = 2,
    REQUEST_FIELD = 1,
};

/* Protobuf's wire types. */
enum {
    VARINT = 0,
    FIXED64 = 1,
    DELIMITED = 2,
    FIXED32 = 5,
};

typedef struct {
    const uint8_t *next;
    size_t left;
} span;

typedef struct {
    uint32_t number;
    uint64_t value; /* of a varint */
    span content;   /* of any other type */
} field;

static uint64_t take_varint(span *s)
{
    uint64_t value = 0;
    for (int shift = 0; s->left && shift < 64; shift += 7) {
        s->left--;
        value |= (uint64_t)(*s->next & 0x7f) << shift;
        if (*s->next++ < 0x80)
            break;
    }
    return value;
}

static field take_field(span *s)
{
    uint64_t tag = take_varint(s), type = tag & 7, size = type == FIXED64 ? 8 : type == FIXED32 ? 4 : 0;
    field f = {(uint32_t)(tag >> 3), type == VARINT ? take_varint(s) : 0};
    size = type == DELIMITED ? take_varint(s) : size;
    f.content = (span){s->next, COVEY_MIN(size, s->left)};
    *s = (span){s->next + f.content.left, s->left - f.content.left};
    return f;
}

static bool is_zero(span s)
{
    while (s.left && !*s.next)
        s = (span){s.next + 1, s.left - 1};
    return !s.left;
}

/* Encoders write fields in order, and only a refusal's label depends on it. */
static uint64_t request_of(span body)
{
    field first = body.left ? take_field(&body) : (field){0};
    return first.number == REQUEST_FIELD ? first.value : 0;
}

covey_glance covey_message_glance(const void *bytes, size_t size)
{
    covey_glance glance = {0};
    span s = {bytes, size};
    for (int i = 0; i < MOST_FIELDS && s.left; i++) {
        field f = take_field(&s);
        if (f.number == SESSION_FIELD)
            glance.has_session = f.content.left == sizeof(uint64_t) && !is_zero(f.content);
        if (f.number < COVEY_HELLO || f.number > COVEY_ORDER)
            continue;
        glance.kind = (covey_message_kind)f.number;
        glance.request = f.number >= COVEY_GAIN_QUERY ? request_of(f.content) : 0;
    }
    return s.left ? (covey_glance){0} : glance;
}
