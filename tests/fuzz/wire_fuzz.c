/* One message of any kind. Whatever decodes must encode, and then stay the same through a further round trip. */
#include <string.h>

#include "fuzz/fuzz.h"
#include "wire/message.h"

static bool recode(const void *bytes, size_t size, covey_buffer *again)
{
    covey_arena arena = {0};
    covey_message message;
    covey_error error;
    bool sound = covey_message_decode(bytes, size, &arena, &message, &error) == COVEY_OK;
    assert(!sound || covey_message_encode(&message, again, &error) == COVEY_OK);
    covey_arena_release(&arena);
    return sound;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    covey_buffer first = {0}, second = {0};
    if (recode(bytes, size, &first))
        assert(recode(first.data, first.size, &second) && first.size == second.size &&
               memcmp(first.data, second.data, first.size) == 0);
    covey_buffer_release(&first);
    covey_buffer_release(&second);
    return 0;
}
