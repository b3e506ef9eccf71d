/* What a message is, from its outermost fields alone: enough to queue or refuse it without the cost of decoding. */
#pragma once

#include "wire/message.h"

typedef struct {
    covey_message_kind kind;
    bool has_session;
    uint64_t request; /* of a GainQuery, StatusQuery or Command; otherwise 0 */
} covey_glance;

/* Kind and session agree with a successful decoding, unless the kind is COVEY_NO_MESSAGE. That is also the kind
 * of an envelope with many more fields than a sound one has, so the time taken is bounded. */
covey_glance covey_message_glance(const void *bytes, size_t size);
