#include "host/archive.h"

#include <string.h>

#include "base/log.h"
#include "base/random.h"
#include "coordinator/atlas.h"
#include "host/resume.h"
#include "store/journal.h"

enum {
    GRAPH_EPOCHS = 16 /* between copies of the pose graph's closures */
};

#define GATHER_SECONDS 0.04 /* that acknowledgements may wait, so that one sync serves many */

struct covey_archive {
    const covey_mission *mission;
    covey_store *store;
    covey_coordinator *coordinator;
    uint64_t identity;
    const char *outcome; /* that the store holds, or NULL */
    bool interrupted;
    uint64_t version; /* of the map, that the stored deltas lead to; 0 if the next must be whole */
    double due;

    covey_witness *witness;
    void *context;
    const covey_report *replaying;
};

/* The coordinator keeps an outcome for good, and so needs a literal. */
static const char *find_outcome(const char *text)
{
    static const char *const outcomes[] = {"target", "explored", "max-steps", "stuck", "home"};
    for (size_t i = 0; i < COVEY_COUNT(outcomes); i++)
        if (strcmp(text, outcomes[i]) == 0)
            return outcomes[i];
    return text[0] ? "stopped" : NULL;
}

static covey_status recall(covey_archive *archive, const covey_mission *mission, covey_error *error)
{
    covey_store_facts facts;
    bool extended;
    COVEY_TRY(covey_store_survey(archive->store, &facts, error));
    COVEY_TRY(covey_resume_check(mission, facts.settings, &extended, error));
    archive->identity = facts.identity;
    archive->outcome = extended ? NULL : find_outcome(facts.outcome);
    return COVEY_OK;
}

covey_status covey_archive_open(const covey_mission *mission, uint64_t *identity, covey_archive **out,
                                covey_error *error)
{
    *out = NULL;
    if (!mission->store[0])
        return COVEY_OK;
    covey_store *store;
    COVEY_TRY(covey_journal_open(mission->store, &store, error));
    covey_archive *archive = covey_alloc(1, sizeof *archive);
    *archive = (covey_archive){mission, store, .identity = *identity, .due = INFINITY};
    covey_status status = covey_journal_resumed(store) ? recall(archive, mission, error) : COVEY_OK;
    *identity = archive->identity;
    if (status != COVEY_OK)
        covey_archive_close(archive);
    *out = status == COVEY_OK ? archive : NULL;
    return status;
}

void covey_archive_close(covey_archive *archive)
{
    if (archive)
        covey_store_close(archive->store);
    free(archive);
}

static const covey_map *map_of(const covey_archive *archive)
{
    const covey_atlas *atlas = covey_coordinator_atlas(archive->coordinator);
    return atlas ? covey_atlas_map(atlas) : NULL;
}

static covey_status replay(void *context, uint32_t robot, const covey_message *message, covey_error *error)
{
    covey_archive *archive = context;
    const covey_report *seal = message->kind == COVEY_REPORT ? &message->report : NULL;
    archive->replaying = seal;
    archive->witness(archive->context, robot, message);
    covey_coordinator_restore(archive->coordinator, robot, message);
    archive->replaying = NULL;
    if (!seal)
        return COVEY_OK;
    const covey_map *map = map_of(archive);
    if (!map || !covey_frame_equal(covey_map_frame(map), &seal->grid))
        return covey_reject(error, "%s: the stored mission has another grid than its settings now give",
                            archive->mission->store);
    /* A later release may draw the same observations differently. Replicas find that out by their digests. */
    bool same = covey_map_version(map) == seal->map_version && covey_map_digest(map) == seal->map_digest;
    archive->version = same ? seal->map_version : 0;
    return COVEY_OK;
}

static void announce(const covey_archive *archive)
{
    covey_arena arena = {0};
    covey_report report = covey_coordinator_report(archive->coordinator, &(covey_status_query){0}, &arena);
    if (report.epoch && !archive->version)
        covey_warn("%s: the map, drawn again from its observations, differs from the stored one",
                   archive->mission->store);
    if (archive->outcome)
        covey_log("%s: the mission has finished (%s); change --until, --max-steps or --time-budget to go on",
                  archive->mission->store, archive->outcome);
    else
        covey_log("%s: carrying on from step %.0f", archive->mission->store, covey_report_figure(&report, "steps"));
    covey_arena_release(&arena);
}

static covey_status describe(covey_archive *archive, uint64_t ground, covey_error *error)
{
    covey_buffer settings = {0};
    covey_mission kept = *archive->mission;
    kept.store[0] = '\0'; /* the file may be moved */
    covey_mission_format(&kept, &settings);
    covey_journal_describe(archive->store, archive->identity, ground, settings.data);
    covey_buffer_release(&settings);
    if (archive->outcome) {
        covey_journal_conclude(archive->store, archive->outcome);
        covey_coordinator_finish(archive->coordinator, archive->outcome);
    }
    return covey_journal_sync(archive->store, error);
}

covey_status covey_archive_restore(covey_archive *archive, covey_coordinator *coordinator, const covey_map *world,
                                   covey_witness *witness, void *context, covey_error *error)
{
    if (!archive)
        return COVEY_OK;
    archive->coordinator = coordinator;
    archive->witness = witness;
    archive->context = context;
    const covey_map *first = map_of(archive);
    uint64_t ground = covey_hash(world ? covey_map_digest(world) : 0, first ? covey_map_digest(first) : 0);
    if (covey_journal_resumed(archive->store)) {
        if (ground != covey_journal_ground(archive->store))
            return covey_reject(error, "%s: the mission's world or first map has changed since it began; put it back",
                                archive->mission->store);
        COVEY_TRY(covey_journal_replay(archive->store, replay, archive, error));
        announce(archive);
    }
    return describe(archive, ground, error);
}

const covey_report *covey_archive_replaying(const covey_archive *archive)
{
    return archive ? archive->replaying : NULL;
}

void covey_archive_record(covey_archive *archive, uint32_t robot, const covey_message *message)
{
    if (archive)
        covey_journal_record(archive->store, robot, message);
}

static void keep_graph(covey_archive *archive)
{
    covey_arena arena = {0};
    covey_report report = covey_coordinator_report(archive->coordinator, &(covey_status_query){.graph = true}, &arena);
    covey_journal_graph(archive->store, &report);
    covey_arena_release(&arena);
}

void covey_archive_seal(covey_archive *archive, const covey_report *report)
{
    if (!archive)
        return;
    covey_journal_seal(archive->store, report, map_of(archive), archive->version);
    archive->version = report->map_version;
    if (report->epoch % GRAPH_EPOCHS == 0)
        keep_graph(archive);
}

void covey_archive_interrupt(covey_archive *archive)
{
    if (archive)
        archive->interrupted = !covey_coordinator_outcome(archive->coordinator) || archive->interrupted;
}

/* A power cut cannot make simulated robots collide, so lockstep does not wait for the disk in every round. */
covey_need covey_archive_need(const covey_archive *archive, const covey_message *message)
{
    bool rehearsal = archive && archive->mission->world[0] && archive->mission->clock == COVEY_LOCKSTEP;
    switch (message->kind) {
    case COVEY_HEARTBEAT:
    case COVEY_GAINS:
    case COVEY_REFUSAL:
        return COVEY_NEED_COMMIT;
    case COVEY_ROUND:
    case COVEY_GRANT:
    case COVEY_MAP_DELTA:
        return rehearsal ? COVEY_NEED_COMMIT : COVEY_NEED_SYNC;
    default:
        return COVEY_NEED_SYNC;
    }
}

covey_status covey_archive_commit(covey_archive *archive, double now, covey_need need, double *due, covey_error *error)
{
    *due = INFINITY;
    if (!archive)
        return COVEY_OK;
    const char *outcome = covey_coordinator_outcome(archive->coordinator);
    if (outcome && !archive->outcome) {
        archive->outcome = outcome;
        keep_graph(archive);
        covey_journal_conclude(archive->store, archive->interrupted ? "" : outcome);
    }
    archive->due = covey_journal_synced(archive->store) ? now : fmin(archive->due, now + GATHER_SECONDS);
    if (need == COVEY_NEED_SYNC || outcome || now >= archive->due) {
        archive->due = INFINITY;
        return covey_journal_sync(archive->store, error);
    }
    *due = archive->due;
    return need == COVEY_NEED_COMMIT ? covey_journal_commit(archive->store, error) : COVEY_OK;
}
