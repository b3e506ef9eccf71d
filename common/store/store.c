/* Reading a store. No transaction outlasts a call, so a reader never holds up the writer. */
#include "store/store.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "store/database.h"

/* "kind > 0" lets SQLite use the partial index. */
#define SELECT_KIND(kind) COVEY_SELECT_ENTRIES "WHERE kind > 0 AND kind = " #kind

bool covey_store_recognise(const char *path)
{
    static const char magic[] = "SQLite format 3";
    if (covey_path_has_extension(path, ".db"))
        return true;
    struct stat about;
    char head[sizeof magic];
    FILE *file = stat(path, &about) == 0 && S_ISREG(about.st_mode) ? fopen(path, "rb") : NULL;
    bool recognised = file && fread(head, sizeof head, 1, file) == 1 && memcmp(head, magic, sizeof head) == 0;
    if (file)
        fclose(file);
    return recognised;
}

covey_status covey_store_open(const char *path, covey_store **out, covey_error *error)
{
    covey_store *store = covey_database_create(path);
    struct stat about;
    covey_status status = stat(path, &about) == 0 && !S_ISREG(about.st_mode)
                              ? covey_reject(error, "%s: a store must be a plain file", path)
                              : covey_database_connect(store, SQLITE_OPEN_READONLY, error);
    if (status == COVEY_OK && store->blank)
        status = covey_reject(error, "%s: the store is empty", path);
    if (status != COVEY_OK)
        covey_store_close(store);
    *out = status == COVEY_OK ? store : NULL;
    return status;
}

static const char *keep_text(char **kept, sqlite3_stmt *row, int column)
{
    const char *text = (const char *)sqlite3_column_text(row, column);
    free(*kept);
    return *kept = covey_strdup(text ? text : "");
}

static covey_status read_facts(covey_store *store, sqlite3_stmt *row, covey_store_facts *facts, covey_error *error)
{
    *facts = (covey_store_facts){(uint64_t)sqlite3_column_int64(row, 0), keep_text(&store->settings, row, 1),
                                 keep_text(&store->outcome, row, 2), (uint64_t)sqlite3_column_int64(row, 3)};
    store->ground = (uint64_t)sqlite3_column_int64(row, 4);
    uint64_t checksum =
        covey_database_checksum(facts->identity, 0, store->ground, 0, facts->settings, strlen(facts->settings));
    return checksum == (uint64_t)sqlite3_column_int64(row, 5)
               ? COVEY_OK
               : covey_database_damaged(store, "the settings are not as they were written", error);
}

covey_status covey_store_survey(covey_store *store, covey_store_facts *facts, covey_error *error)
{
    sqlite3_stmt *row;
    covey_status status = covey_database_row(store,
                                             "SELECT identity, settings, outcome, (SELECT max(epoch) FROM journal"
                                             " WHERE kind > 0 AND kind = 1), ground, checksum FROM mission",
                                             &row, error);
    status = status == COVEY_OK ? read_facts(store, row, facts, error) : status;
    sqlite3_finalize(row);
    return status;
}

typedef struct {
    covey_arena *arena;
    covey_message message;
} keeper;

static covey_status keep_report(void *context, uint32_t robot, const covey_message *message, covey_error *error)
{
    (void)robot, (void)error;
    keeper *k = context;
    if (message->kind == COVEY_REPORT)
        covey_message_copy(message, k->arena, &k->message);
    return COVEY_OK;
}

static covey_status read_seal(covey_store *store, uint64_t epoch, covey_arena *arena, covey_report *report,
                              covey_error *error)
{
    keeper seal = {arena};
    COVEY_TRY(covey_database_walk(store, SELECT_KIND(1) " AND epoch = ? LIMIT 1", epoch, keep_report, &seal, error));
    *report = seal.message.report;
    return seal.message.kind ? COVEY_OK : covey_reject(error, "%s: there is no epoch %" PRIu64, store->path, epoch);
}

covey_status covey_store_report(covey_store *store, uint64_t epoch, covey_arena *arena, covey_report *report,
                                covey_error *error)
{
    COVEY_TRY(read_seal(store, epoch, arena, report, error));
    covey_arena scratch = {0};
    keeper graph = {&scratch};
    covey_status status = covey_database_walk(store, SELECT_KIND(3) " AND epoch <= ? ORDER BY epoch DESC LIMIT 1",
                                              epoch, keep_report, &graph, error);
    if (graph.message.kind) {
        size_t count = graph.message.report.closures.count;
        arena->limit = 0;
        report->closures.items = memcpy(covey_arena_alloc(arena, count, sizeof(float)),
                                        graph.message.report.closures.items, count * sizeof(float));
        report->closures.count = count;
    }
    covey_arena_release(&scratch);
    return status;
}

covey_status covey_store_deltas(covey_store *store, uint64_t epoch, covey_store_visitor *visit, void *context,
                                covey_error *error)
{
    return covey_database_walk(store, SELECT_KIND(2) " AND epoch = ? ORDER BY id", epoch, visit, context, error);
}

static void empty_replica(covey_store *store, covey_frame frame)
{
    covey_replica_release(&store->replica);
    covey_replica_init(&store->replica, &frame);
    store->replica_epoch = 0;
}

static covey_status apply_delta(void *context, uint32_t robot, const covey_message *message, covey_error *error)
{
    (void)robot;
    covey_store *store = context;
    const covey_map_delta *delta = &message->map_delta;
    if (message->kind == COVEY_MAP_DELTA && !delta->since && !delta->cursor)
        empty_replica(store, *covey_map_frame(store->replica.map));
    covey_error cause = {"a map delta is missing"};
    if (message->kind != COVEY_MAP_DELTA || !covey_replica_expects(&store->replica, delta) ||
        covey_replica_apply(&store->replica, store->packer, delta, &cause) != COVEY_OK)
        return covey_database_damaged(store, cause.message, error);
    return COVEY_OK;
}

static covey_status seek(covey_store *store, uint64_t epoch, const covey_report *seal, covey_error *error)
{
    if (seal->grid.resolution <= 0)
        return covey_database_damaged(store, "a seal has no grid", error);
    if (!store->replica_epoch || store->replica_epoch > epoch)
        empty_replica(store, seal->grid);
    char sql[256];
    snprintf(sql, sizeof sql, SELECT_KIND(2) " AND epoch > %" PRIu64 " AND epoch <= ? ORDER BY epoch, id",
             store->replica_epoch);
    store->replica_epoch = 0;
    COVEY_TRY(covey_database_walk(store, sql, epoch, apply_delta, store, error));
    if (covey_map_digest(store->replica.map) != seal->map_digest)
        return covey_database_damaged(store, "the map does not have its digest", error);
    store->replica_epoch = epoch;
    return COVEY_OK;
}

covey_status covey_store_map(covey_store *store, uint64_t epoch, const covey_map **map, covey_error *error)
{
    covey_arena arena = {0};
    covey_report seal;
    covey_status status = read_seal(store, epoch, &arena, &seal, error);
    status = status == COVEY_OK ? seek(store, epoch, &seal, error) : status;
    covey_arena_release(&arena);
    *map = status == COVEY_OK ? store->replica.map : NULL;
    return status;
}

static covey_status take_last_map(covey_store *store, covey_map **map, covey_error *error)
{
    covey_store_facts facts;
    COVEY_TRY(covey_store_survey(store, &facts, error));
    if (!facts.epochs)
        return covey_reject(error, "%s: the mission has no map yet", store->path);
    const covey_map *last;
    COVEY_TRY(covey_store_map(store, facts.epochs, &last, error));
    *map = store->replica.map;
    store->replica.map = NULL;
    return COVEY_OK;
}

covey_status covey_store_load_map(const char *path, covey_map **map, covey_error *error)
{
    covey_store *store;
    COVEY_TRY(covey_store_open(path, &store, error));
    covey_status status = take_last_map(store, map, error);
    covey_store_close(store);
    return status;
}
