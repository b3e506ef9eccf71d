#include "library/inbox.h"

#include <errno.h>
#include <pthread.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

enum {
    MOST_LETTERS = 32
};

struct covey_inbox {
    pthread_mutex_t lock;
    COVEY_ARRAY(covey_letter) letters;
    int bell;
    bool ended;
};

covey_status covey_inbox_create(covey_inbox **out, covey_error *error)
{
    int bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (bell < 0)
        return covey_fail(error, "cannot make a descriptor: %s", strerror(errno));
    covey_inbox *inbox = *out = covey_alloc(1, sizeof *inbox);
    pthread_mutex_init(&inbox->lock, NULL);
    inbox->bell = bell;
    return COVEY_OK;
}

void covey_inbox_destroy(covey_inbox *inbox)
{
    if (!inbox)
        return;
    COVEY_EACH (letter, inbox->letters)
        covey_arena_release(&letter->arena);
    free(inbox->letters.items);
    pthread_mutex_destroy(&inbox->lock);
    close(inbox->bell);
    free(inbox);
}

int covey_inbox_descriptor(const covey_inbox *inbox)
{
    return inbox->bell;
}

static bool is_stale(const covey_inbox *inbox, cvy_event_kind waiting, cvy_event_kind fresh)
{
    if (waiting == CVY_EVENT_NOTICE)
        return fresh == CVY_EVENT_NOTICE && inbox->letters.count >= MOST_LETTERS;
    if (waiting == CVY_EVENT_MAP)
        return fresh == CVY_EVENT_MAP;
    if (waiting == CVY_EVENT_GRANT)
        return fresh == CVY_EVENT_GRANT || fresh == CVY_EVENT_ENDED;
    return fresh != CVY_EVENT_MAP && fresh != CVY_EVENT_NOTICE;
}

static covey_letter remove_letter(covey_inbox *inbox, size_t index)
{
    covey_letter *place = &inbox->letters.items[index], letter = *place;
    memmove(place, place + 1, (--inbox->letters.count - index) * sizeof *place);
    return letter;
}

void covey_inbox_post(covey_inbox *inbox, covey_letter letter)
{
    pthread_mutex_lock(&inbox->lock);
    for (size_t i = 0; i < inbox->letters.count;) {
        if (is_stale(inbox, inbox->letters.items[i].event.kind, letter.event.kind)) {
            covey_letter stale = remove_letter(inbox, i);
            covey_arena_release(&stale.arena);
        } else {
            i++;
        }
    }
    COVEY_PUSH(inbox->letters, letter);
    inbox->ended |= letter.event.kind == CVY_EVENT_ENDED;
    eventfd_write(inbox->bell, 1);
    pthread_mutex_unlock(&inbox->lock);
}

bool covey_inbox_take(covey_inbox *inbox, covey_letter *letter)
{
    pthread_mutex_lock(&inbox->lock);
    bool any = inbox->letters.count > 0;
    if (any)
        *letter = remove_letter(inbox, 0);
    eventfd_t rings;
    if (!inbox->letters.count && !inbox->ended)
        eventfd_read(inbox->bell, &rings);
    pthread_mutex_unlock(&inbox->lock);
    return any;
}
