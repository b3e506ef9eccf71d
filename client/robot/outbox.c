#include "robot/outbox.h"

#include <string.h>

enum {
    WINDOW = 8,             /* observations on their way at once */
    MOST_BYTES = 256 << 20, /* in memory */
};

typedef struct {
    int64_t row; /* in the spool; or 0, and then it is in `bytes` */
    covey_buffer bytes;
    bool foreign; /* it was made under another numbering, so its links name the wrong observations */
} entry;

struct covey_outbox {
    covey_spool *spool;
    COVEY_ARRAY(entry) entries; /* in order, so the first has the number after `acknowledged` */
    size_t sent, retracted;     /* how many of the first entries are so */
    size_t bytes;
    covey_place acknowledged;
};

covey_outbox *covey_outbox_create(covey_spool *spool)
{
    covey_outbox *outbox = covey_alloc(1, sizeof *outbox);
    outbox->spool = spool;
    return outbox;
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
    entry e = {0};
    COVEY_TRY(covey_message_encode(&(covey_message){COVEY_OBSERVATION, .observation = *observation}, &e.bytes, error));
    covey_place place = outbox->acknowledged;
    place.sequence += place.mission ? outbox->entries.count + 1 : 0;
    e.row = outbox->spool ? covey_spool_add(outbox->spool, place, observation, &e.bytes) : 0;
    bool full = !e.row && outbox->bytes > MOST_BYTES;
    if (e.row || full)
        covey_buffer_release(&e.bytes);
    if (full)
        return covey_fail(error, "%d MiB of observations are waiting for the coordinator already", MOST_BYTES >> 20);
    outbox->bytes += e.bytes.size;
    COVEY_PUSH(outbox->entries, e);
    return COVEY_OK;
}

size_t covey_outbox_count(const covey_outbox *outbox)
{
    return outbox->entries.count;
}

uint64_t covey_outbox_acknowledged(const covey_outbox *outbox)
{
    return outbox->acknowledged.sequence;
}

bool covey_outbox_acknowledge(covey_outbox *outbox, uint64_t sequence)
{
    if (sequence <= outbox->acknowledged.sequence)
        return false;
    size_t count = COVEY_MIN(sequence - outbox->acknowledged.sequence, outbox->entries.count);
    for (size_t i = 0; i < count; i++) {
        outbox->bytes -= outbox->entries.items[i].bytes.size;
        covey_buffer_release(&outbox->entries.items[i].bytes);
    }
    outbox->entries.count -= count;
    if (count)
        memmove(outbox->entries.items, outbox->entries.items + count, outbox->entries.count * sizeof(entry));
    outbox->sent -= COVEY_MIN(count, outbox->sent);
    outbox->retracted -= COVEY_MIN(count, outbox->retracted);
    outbox->acknowledged.sequence = sequence;
    if (outbox->spool)
        covey_spool_drop(outbox->spool, outbox->acknowledged);
    return true;
}

/* What earlier processes left is older than anything here, and so goes first. */
static void inherit(covey_outbox *outbox)
{
    covey_rows rows = {0};
    covey_spool_drop(outbox->spool, outbox->acknowledged);
    covey_spool_recover(outbox->spool, outbox->acknowledged.mission, &rows);
    size_t own = outbox->entries.count;
    COVEY_RESIZE(outbox->entries, rows.count + own);
    for (size_t i = own; i-- > 0;)
        outbox->entries.items[rows.count + i] = outbox->entries.items[i];
    for (size_t i = 0; i < rows.count; i++)
        outbox->entries.items[i] = (entry){rows.items[i]};
    free(rows.items);
}

static void renumber(const covey_outbox *outbox)
{
    covey_rows rows = {0};
    COVEY_EACH (e, outbox->entries)
        COVEY_PUSH(rows, e->row);
    covey_spool_renumber(outbox->spool, outbox->acknowledged, &rows);
    free(rows.items);
}

void covey_outbox_begin(covey_outbox *outbox, uint64_t mission, uint64_t acknowledged)
{
    bool first = !outbox->acknowledged.mission;
    outbox->acknowledged = (covey_place){mission, acknowledged};
    COVEY_EACH (e, outbox->entries)
        e->foreign = !first;
    if (outbox->spool && first)
        inherit(outbox);
    if (outbox->spool)
        renumber(outbox);
    covey_outbox_retract(outbox);
}

void covey_outbox_retract(covey_outbox *outbox)
{
    outbox->retracted = outbox->entries.count;
}

bool covey_outbox_ready(const covey_outbox *outbox)
{
    return outbox->sent < COVEY_MIN(outbox->entries.count, WINDOW);
}

covey_status covey_outbox_next(covey_outbox *outbox, covey_arena *arena, covey_message *message, covey_error *error)
{
    const entry *e = &outbox->entries.items[outbox->sent++];
    COVEY_TRY(e->row ? covey_spool_read(outbox->spool, e->row, arena, message, error)
                     : covey_message_decode(e->bytes.data, e->bytes.size, arena, message, error));
    message->observation.sequence = outbox->acknowledged.sequence + outbox->sent;
    if (outbox->sent <= outbox->retracted)
        message->observation.done = 0;
    if (e->foreign)
        message->observation.links.count = 0;
    return COVEY_OK;
}

void covey_outbox_rewind(covey_outbox *outbox)
{
    outbox->sent = 0;
}
