#include "robot/outbox.h"

#include <string.h>

enum {
    WINDOW = 8, /* observations on their way at once */
    MOST_BYTES = 256 << 20,
};

typedef struct {
    covey_buffer bytes;
    uint64_t mission; /* the one in which it was made; 0 if the robot had not joined any */
} entry;

struct covey_outbox {
    COVEY_ARRAY(entry) entries; /* in order, so the first has the number after `acknowledged` */
    size_t sent, bytes;
    uint64_t mission, acknowledged;
};

covey_outbox *covey_outbox_create(void)
{
    return covey_alloc(1, sizeof(covey_outbox));
}

void covey_outbox_destroy(covey_outbox *outbox)
{
    if (!outbox)
        return;
    COVEY_EACH (e, outbox->entries)
        covey_buffer_release(&e->bytes);
    free(outbox->entries.items);
    free(outbox);
}

covey_status covey_outbox_push(covey_outbox *outbox, const covey_observation *observation, covey_error *error)
{
    if (outbox->bytes > MOST_BYTES)
        return covey_fail(error, "%d MiB of observations are waiting for the coordinator already", MOST_BYTES >> 20);
    entry e = {.mission = outbox->mission};
    COVEY_TRY(covey_message_encode(&(covey_message){COVEY_OBSERVATION, .observation = *observation}, &e.bytes, error));
    outbox->bytes += e.bytes.size;
    COVEY_PUSH(outbox->entries, e);
    return COVEY_OK;
}

size_t covey_outbox_count(const covey_outbox *outbox)
{
    return outbox->entries.count;
}

bool covey_outbox_acknowledge(covey_outbox *outbox, uint64_t sequence)
{
    if (sequence <= outbox->acknowledged)
        return false;
    size_t count = COVEY_MIN(sequence - outbox->acknowledged, outbox->entries.count);
    for (size_t i = 0; i < count; i++) {
        outbox->bytes -= outbox->entries.items[i].bytes.size;
        covey_buffer_release(&outbox->entries.items[i].bytes);
    }
    outbox->entries.count -= count;
    if (count)
        memmove(outbox->entries.items, outbox->entries.items + count, outbox->entries.count * sizeof(entry));
    outbox->sent -= COVEY_MIN(count, outbox->sent);
    outbox->acknowledged = sequence;
    return true;
}

void covey_outbox_resume(covey_outbox *outbox, uint64_t mission, uint64_t acknowledged)
{
    if (mission == outbox->mission)
        covey_outbox_acknowledge(outbox, acknowledged);
    outbox->mission = mission;
    outbox->acknowledged = acknowledged;
    covey_outbox_rewind(outbox);
}

bool covey_outbox_next(covey_outbox *outbox, covey_arena *arena, covey_message *message)
{
    if (outbox->sent >= COVEY_MIN(outbox->entries.count, WINDOW))
        return false;
    const entry *e = &outbox->entries.items[outbox->sent++];
    covey_message_decode(e->bytes.data, e->bytes.size, arena, message, NULL);
    message->observation.sequence = outbox->acknowledged + outbox->sent;
    if (e->mission != outbox->mission) { /* its epoch and its links' numbers were another mission's */
        message->observation.done = 0;
        message->observation.links.count = e->mission ? 0 : message->observation.links.count;
    }
    return true;
}

void covey_outbox_rewind(covey_outbox *outbox)
{
    outbox->sent = 0;
}
