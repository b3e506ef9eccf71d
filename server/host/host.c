#include "host/host.h"

#include "base/log.h"
#include "base/random.h"
#include "coordinator/atlas.h"
#include "host/archive.h"
#include "host/referee.h"

enum {
    MOST_FIGURES = 16 /* from the atlas, and from the referee */
};

typedef struct {
    covey_peer peer;
    covey_buffer bytes;
} letter;

typedef COVEY_ARRAY(letter) letters;

struct covey_host {
    covey_mission mission;
    covey_stage stage;
    covey_referee *referee; /* NULL without a world */
    covey_coordinator *coordinator;
    covey_archive *archive; /* NULL without a store */
    covey_history history;
    letters outgoing, acknowledgements;
    covey_need need; /* of `outgoing` */
    bool must_save;
};

static size_t on_send(void *context, covey_peer peer, const covey_message *message)
{
    covey_host *host = context;
    letter l = {peer};
    covey_error error;
    if (covey_message_encode(message, &l.bytes, &error) != COVEY_OK) {
        covey_warn("cannot send: %s", error.message);
        return 0;
    }
    if (!peer.size) {
        free(l.bytes.data);
    } else if (message->kind == COVEY_ACK && host->archive) {
        COVEY_PUSH(host->acknowledgements, l);
    } else {
        COVEY_PUSH(host->outgoing, l);
        host->need = COVEY_MAX(host->need, covey_archive_need(host->archive, message));
    }
    return l.bytes.size;
}

static void witness(void *context, uint32_t robot, const covey_message *message)
{
    covey_host *host = context;
    if (host->referee)
        covey_referee_witness(host->referee, robot, message);
}

static void on_record(void *context, uint32_t robot, const covey_message *message)
{
    covey_host *host = context;
    witness(host, robot, message);
    covey_archive_record(host->archive, robot, message);
    host->must_save |= message->kind == COVEY_ORDER && message->order.verb == COVEY_SAVE;
}

static void note_all(covey_host *host, const covey_figure *figures, size_t count)
{
    for (size_t i = 0; i < count; i++)
        covey_coordinator_note(host->coordinator, figures[i].name, figures[i].value);
}

static void note_score(covey_host *host)
{
    const covey_referee *referee = host->referee;
    covey_coordinator_note(host->coordinator, "coverage", referee ? covey_referee_coverage(referee) : NAN);
    covey_coordinator_note(host->coordinator, "collisions", referee ? (double)covey_referee_collisions(referee) : NAN);
    const covey_atlas *atlas = covey_coordinator_atlas(host->coordinator);
    covey_figure figures[MOST_FIGURES];
    if (atlas)
        note_all(host, figures, covey_atlas_figures(atlas, figures));
    if (referee)
        note_all(host, figures, covey_referee_figures(referee, atlas, figures));
}

/* Paths are true ones where there is a referee, and the coordinator's estimates otherwise. */
static void extend_history(covey_host *host, const covey_report *report)
{
    COVEY_EACH (robot, report->robots) {
        covey_pose pose = robot->pose.count ? robot->pose.poses[0] : (covey_pose){0};
        if (host->referee ? covey_referee_pose(host->referee, robot->id, &pose) : robot->pose.count > 0)
            covey_history_add_pose(&host->history, robot->id, pose);
    }
    COVEY_PUSH(host->history.steps,
               (covey_milestone){covey_report_figure(report, "robot_iterations"),
                                 covey_report_figure(report, "coverage"), covey_report_figure(report, "last_bound")});
}

static void on_sealed(void *context)
{
    covey_host *host = context;
    if (host->referee)
        covey_referee_step(host->referee, covey_atlas_map(covey_coordinator_atlas(host->coordinator)));
    note_score(host);
    if (covey_archive_replaying(host->archive)) {
        extend_history(host, covey_archive_replaying(host->archive));
        return;
    }
    covey_arena arena = {0};
    covey_status_query query = {.robots = true, .plans = host->archive != NULL};
    covey_report report = covey_coordinator_report(host->coordinator, &query, &arena);
    extend_history(host, &report);
    covey_archive_seal(host->archive, &report);
    covey_arena_release(&arena);
    /* Depth may have seen every cell while a body is still unread. */
    bool exhaustive = host->mission.until >= 1 && covey_objective_get(&host->mission.objective)->thermal;
    if (host->referee && !exhaustive && covey_referee_coverage(host->referee) >= host->mission.until)
        covey_coordinator_finish(host->coordinator, "target");
}

static covey_status open_mission(covey_host *host, uint64_t nonce, covey_error *error)
{
    const covey_mission *mission = &host->mission;
    uint64_t identity = covey_hash(nonce, 1);
    COVEY_TRY(covey_archive_open(&host->mission, &identity, &host->archive, error));
    if (mission->world[0]) {
        COVEY_TRY(covey_stage_open(&host->stage, mission, error));
        host->referee = covey_referee_create(&host->stage, mission);
    }
    covey_effects effects = {host, on_send, on_record, on_sealed};
    COVEY_TRY(covey_coordinator_create(mission, host->referee ? &host->stage.frame : NULL, identity,
                                       covey_hash(nonce, 2), effects, &host->coordinator, error));
    note_score(host);
    if (mission->out[0])
        COVEY_TRY(covey_results_prepare(mission, error));
    return covey_archive_restore(host->archive, host->coordinator, host->stage.world.map, witness, host, error);
}

covey_status covey_host_create(const covey_mission *mission, uint64_t nonce, covey_host **out, covey_error *error)
{
    covey_host *host = covey_alloc(1, sizeof *host);
    host->mission = *mission;
    covey_status status = open_mission(host, nonce, error);
    if (status != COVEY_OK)
        covey_host_destroy(host);
    *out = status == COVEY_OK ? host : NULL;
    return status;
}

static void discard(letters *unsent)
{
    COVEY_EACH (l, *unsent)
        covey_buffer_release(&l->bytes);
    free(unsent->items);
}

void covey_host_destroy(covey_host *host)
{
    if (!host)
        return;
    discard(&host->outgoing);
    discard(&host->acknowledgements);
    covey_archive_close(host->archive);
    covey_coordinator_destroy(host->coordinator);
    covey_referee_destroy(host->referee);
    covey_stage_close(&host->stage);
    covey_history_release(&host->history);
    free(host);
}

static void refuse(covey_host *host, covey_peer peer, covey_refusal_code code, const char *reason)
{
    on_send(host, peer, &(covey_message){COVEY_REFUSAL, .refusal = {code, reason}});
}

void covey_host_receive(covey_host *host, double now, const covey_sender *sender, const void *bytes)
{
    covey_arena arena = {0};
    covey_message message;
    covey_error error;
    if (covey_message_decode(bytes, sender->size, &arena, &message, &error) != COVEY_OK)
        refuse(host, sender->peer, message.version == COVEY_PROTOCOL ? COVEY_REFUSED_INVALID : COVEY_REFUSED_VERSION,
               error.message);
    else if (message.kind == COVEY_ORDER && message.order.verb == COVEY_SAVE && !host->mission.out[0])
        refuse(host, sender->peer, COVEY_REFUSED_INVALID,
               "the coordinator has nowhere to save; start it with --out DIR");
    else
        covey_coordinator_receive(host->coordinator, now, sender, &message);
    covey_arena_release(&arena);
}

static void hand_over(letters *ready, covey_courier *courier, void *context)
{
    COVEY_EACH (l, *ready)
        courier(context, l->peer, l->bytes);
    ready->count = 0;
}

covey_status covey_host_advance(covey_host *host, double now, covey_courier *courier, void *context, double *wake,
                                covey_error *error)
{
    *wake = covey_coordinator_advance(host->coordinator, now);
    double due;
    COVEY_TRY(covey_archive_commit(host->archive, now, host->need, &due, error));
    *wake = fmin(*wake, due);
    if (host->must_save && covey_host_save(host, error) != COVEY_OK)
        covey_warn("%s", error->message);
    host->must_save = false;
    host->need = COVEY_NEED_NOTHING;
    if (isinf(due))
        hand_over(&host->acknowledgements, courier, context);
    hand_over(&host->outgoing, courier, context);
    return COVEY_OK;
}

void covey_host_stop(covey_host *host, double now)
{
    covey_archive_interrupt(host->archive);
    covey_coordinator_receive(host->coordinator, now, &(covey_sender){0},
                              &(covey_message){COVEY_ORDER, .order.verb = COVEY_STOP});
}

covey_status covey_host_save(const covey_host *host, covey_error *error)
{
    return host->mission.out[0] ? covey_results_save(host->coordinator, &host->history, host->mission.out, error)
                                : COVEY_OK;
}

covey_coordinator *covey_host_coordinator(const covey_host *host)
{
    return host->coordinator;
}
