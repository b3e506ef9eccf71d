/* Carries fields between protobuf-c's structs and ours. Private to wire/.
 *
 * One function describes each message for both directions, so encoding and decoding cannot drift apart, and both check
 * the same limits. Each call takes the wire's field, then ours, and copies whichever way the codec runs. The first
 * failure sticks: callers carry on and look at `status` once, at the end. */
#pragma once

#include "covey/v1/covey.pb-c.h"
#include "wire/message.h"

typedef struct {
    bool decoding;
    covey_arena *arena;
    covey_status status;
    covey_error *error;
} covey_codec;

/* Describes one type of message: `wire` is protobuf-c's struct and `ours` is the one in message.h. */
typedef void covey_carrier(covey_codec *codec, void *wire, void *ours);

typedef struct {
    const ProtobufCMessageDescriptor *descriptor;
    size_t size; /* of ours */
    covey_carrier *carry;
} covey_wire_type;

/* A field with no limits. */
#define COVEY_CARRY(codec, wire, ours)                                                                                 \
    ((codec)->decoding ? (void)((ours) = (__typeof__(ours))(wire)) : (void)((wire) = (__typeof__(wire))(ours)))

/* A repeated number, whose array is shared and not copied. */
#define COVEY_CARRY_ARRAY(codec, wire, field, ours)                                                                    \
    (COVEY_CARRY(codec, (wire)->n_##field, (ours).count), COVEY_CARRY(codec, (wire)->field, (ours).items))

/* A repeated message. */
#define COVEY_CARRY_LIST(codec, wire, field, ours, type, most)                                                         \
    covey_codec_list(codec, &(wire)->n_##field, &(wire)->field, &(ours).count, &(ours).items, type, most, #field)

void covey_codec_check(covey_codec *codec, bool holds, const char *format, ...) COVEY_PRINTF(3, 4);

void covey_codec_number(covey_codec *codec, double *wire, double *ours, double min, double max, const char *name);
void covey_codec_text(covey_codec *codec, char **wire, const char **ours, size_t most, const char *name);

/* `wire` is the address of the pointer to a submessage. One that is absent decodes as if it were empty. */
void covey_codec_child(covey_codec *codec, void *wire, void *ours, const covey_wire_type *type);
void covey_codec_list(covey_codec *codec, size_t *wire_count, void *wire, size_t *count, void *items,
                      const covey_wire_type *type, size_t most, const char *name);

/* Structs made of `width` doubles, as one flat array of coordinates. `items` is the address of our pointer. */
void covey_codec_rows(covey_codec *codec, size_t *wire_count, double **wire, size_t *count, void *items, size_t width,
                      size_t most, const char *name);
/* One such struct, held by value. None decodes as zeros. */
void covey_codec_row(covey_codec *codec, size_t *wire_count, double **wire, void *ours, size_t width, const char *name);
/* None decodes as an empty span. */
void covey_codec_span(covey_codec *codec, size_t *wire_count, int32_t **wire, covey_span *ours, const char *name);

void covey_codec_actions(covey_codec *codec, size_t *wire_count, Covey__V1__Path ***wire, covey_action_list *ours,
                         const char *name);
/* An absent grid is one of resolution 0. */
void covey_codec_grid(covey_codec *codec, Covey__V1__Grid **wire, covey_frame *ours);

extern const covey_wire_type covey_wire_transform, covey_wire_path, covey_wire_pose, covey_wire_box, covey_wire_region,
    covey_wire_sensor, covey_wire_setting;

extern const covey_wire_type covey_wire_hello, covey_wire_welcome, covey_wire_refusal, covey_wire_heartbeat,
    covey_wire_leave, covey_wire_finish, covey_wire_round, covey_wire_submit, covey_wire_gains, covey_wire_commit,
    covey_wire_grant, covey_wire_observation, covey_wire_ack, covey_wire_map_request, covey_wire_map_delta,
    covey_wire_gain_query, covey_wire_status_query, covey_wire_report, covey_wire_order, covey_wire_holding;
