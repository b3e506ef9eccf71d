#include <assert.h>
#include <string.h>

#include "wire/codec.h"

/* A few bytes on the wire can stand for a large struct, so decoding gets this much memory and no more. */
enum {
    ARENA_BYTES_PER_BYTE = 24,
    ARENA_SLACK = 1 << 16,
    MOST_ARENA_BYTES = 32 << 20
};

static const covey_wire_type *const bodies[] = {
    [COVEY_HELLO] = &covey_wire_hello,
    [COVEY_WELCOME] = &covey_wire_welcome,
    [COVEY_REFUSAL] = &covey_wire_refusal,
    [COVEY_HEARTBEAT] = &covey_wire_heartbeat,
    [COVEY_LEAVE] = &covey_wire_leave,
    [COVEY_FINISH] = &covey_wire_finish,
    [COVEY_ROUND] = &covey_wire_round,
    [COVEY_SUBMIT] = &covey_wire_submit,
    [COVEY_GAINS] = &covey_wire_gains,
    [COVEY_COMMIT] = &covey_wire_commit,
    [COVEY_GRANT] = &covey_wire_grant,
    [COVEY_OBSERVATION] = &covey_wire_observation,
    [COVEY_ACK] = &covey_wire_ack,
    [COVEY_MAP_REQUEST] = &covey_wire_map_request,
    [COVEY_MAP_DELTA] = &covey_wire_map_delta,
    [COVEY_GAIN_QUERY] = &covey_wire_gain_query,
    [COVEY_STATUS_QUERY] = &covey_wire_status_query,
    [COVEY_REPORT] = &covey_wire_report,
    [COVEY_ORDER] = &covey_wire_order,
};

_Static_assert((int)COVEY_ORDER == (int)COVEY__V1__ENVELOPE__BODY_COMMAND, "kinds are the envelope's field numbers");

static covey_status carry(covey_codec *codec, Covey__V1__Envelope *envelope, covey_message *message)
{
    COVEY_CARRY(codec, envelope->session, message->session);
    COVEY_CARRY(codec, envelope->body_case, message->kind);
    if (message->kind == COVEY_NO_MESSAGE)
        return COVEY_OK;
    /* Both bodies are unions, so the first member's address is every member's. */
    covey_codec_child(codec, &envelope->hello, &message->hello, bodies[message->kind]);
    if (codec->status != COVEY_OK)
        covey_error_locate(codec->error, "%s", bodies[message->kind]->descriptor->short_name);
    return codec->status;
}

static covey_status check_size(size_t size, covey_error *error)
{
    if (size > COVEY_MOST_MESSAGE_BYTES)
        return covey_reject(error, "a message of %zu bytes; the most is %d", size, COVEY_MOST_MESSAGE_BYTES);
    return COVEY_OK;
}

covey_status covey_message_encode(const covey_message *message, covey_buffer *bytes, covey_error *error)
{
    covey_arena arena = {0};
    covey_codec codec = {false, &arena, COVEY_OK, error};
    Covey__V1__Envelope envelope = COVEY__V1__ENVELOPE__INIT;
    envelope.version = COVEY_PROTOCOL;
    covey_status status = carry(&codec, &envelope, (covey_message *)message);
    size_t size = status == COVEY_OK ? covey__v1__envelope__get_packed_size(&envelope) : 0;
    if (status == COVEY_OK && (status = check_size(size, error)) == COVEY_OK)
        covey__v1__envelope__pack(&envelope, (uint8_t *)covey_buffer_extend(bytes, size));
    covey_arena_release(&arena);
    return status;
}

covey_status covey_message_check(const covey_message *message, covey_error *error)
{
    covey_buffer bytes = {0};
    covey_status status = covey_message_encode(message, &bytes, error);
    covey_buffer_release(&bytes);
    return status;
}

static void *arena_alloc(void *arena, size_t size)
{
    return covey_arena_alloc(arena, 1, size);
}

static void arena_free(void *arena, void *pointer)
{
    (void)arena, (void)pointer;
}

static covey_status unpack(const void *bytes, size_t size, covey_arena *arena, covey_message *message,
                           covey_error *error)
{
    ProtobufCAllocator allocator = {arena_alloc, arena_free, arena};
    Covey__V1__Envelope *envelope = covey__v1__envelope__unpack(&allocator, size, bytes);
    if (!envelope)
        return covey_reject(error, "not a Covey message, or one that would take too much memory");
    message->version = envelope->version;
    if (envelope->version != COVEY_PROTOCOL)
        return covey_reject(error, "protocol version %u is not spoken here; this is version %d", envelope->version,
                            COVEY_PROTOCOL);
    return carry(&(covey_codec){true, arena, COVEY_OK, error}, envelope, message);
}

covey_status covey_message_decode(const void *bytes, size_t size, covey_arena *arena, covey_message *message,
                                  covey_error *error)
{
    memset(message, 0, sizeof *message);
    message->version = COVEY_PROTOCOL;
    COVEY_TRY(check_size(size, error));
    arena->limit = COVEY_MIN(ARENA_SLACK + ARENA_BYTES_PER_BYTE * size, MOST_ARENA_BYTES);
    return unpack(size ? bytes : "", size, arena, message, error);
}

void covey_message_copy(const covey_message *message, covey_arena *arena, covey_message *copy)
{
    covey_buffer bytes = {0};
    memset(copy, 0, sizeof *copy);
    covey_status status = covey_message_encode(message, &bytes, NULL);
    status = status == COVEY_OK ? unpack(bytes.data, bytes.size, arena, copy, NULL) : status;
    assert(status == COVEY_OK);
    covey_buffer_release(&bytes);
}

bool covey_message_is_bulk(const covey_message *message)
{
    return message->kind >= COVEY_OBSERVATION && message->kind <= COVEY_MAP_DELTA;
}

double covey_report_figure(const covey_report *report, const char *name)
{
    COVEY_EACH (figure, report->figures)
        if (strcmp(figure->name, name) == 0)
            return figure->value;
    return NAN;
}
