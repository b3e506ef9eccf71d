#include "store/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "store/database.h"

static const char schema[] =
    "CREATE TABLE mission (id INTEGER PRIMARY KEY CHECK (id = 1), identity INTEGER NOT NULL, ground INTEGER NOT NULL,"
    " settings TEXT NOT NULL, checksum INTEGER NOT NULL, outcome TEXT NOT NULL);"
    "CREATE TABLE journal (id INTEGER PRIMARY KEY, kind INTEGER NOT NULL, epoch INTEGER NOT NULL,"
    " robot INTEGER NOT NULL, checksum INTEGER NOT NULL, message BLOB NOT NULL);"
    "CREATE INDEX epochs ON journal (kind, epoch) WHERE kind > 0;";

/* Readers take no notice of this lock, and it ends with its process. */
static covey_status claim(covey_store *store, covey_error *error)
{
    struct stat about;
    store->lock = open(store->path, O_RDWR | O_CREAT | O_CLOEXEC | O_NONBLOCK, 0666);
    if (store->lock < 0 || fstat(store->lock, &about) != 0)
        return covey_reject(error, "%s: %s", store->path, strerror(errno));
    if (!S_ISREG(about.st_mode))
        return covey_reject(error, "%s: a store must be a plain file", store->path);
    if (flock(store->lock, LOCK_EX | LOCK_NB) == 0)
        return COVEY_OK;
    return errno == EWOULDBLOCK
               ? covey_reject(error, "%s: another coordinator is using this store; stop it, or use another file",
                              store->path)
               : covey_fail(error, "%s: cannot lock it: %s", store->path, strerror(errno));
}

static covey_status check_pages(const covey_store *store, covey_error *error)
{
    sqlite3_stmt *row;
    covey_status status = covey_database_row(store, "PRAGMA quick_check(1)", &row, error);
    if (status == COVEY_OK && strcmp((const char *)sqlite3_column_text(row, 0), "ok") != 0)
        status = covey_database_damaged(store, "its pages do not fit together", error);
    sqlite3_finalize(row);
    return status;
}

static covey_status count_entries(covey_store *store, covey_error *error)
{
    sqlite3_stmt *row;
    covey_status status = covey_database_row(store, "SELECT count(*), max(id) FROM journal", &row, error);
    store->entries = status == COVEY_OK ? (uint64_t)sqlite3_column_int64(row, 0) : 0;
    if (status == COVEY_OK && store->entries != (uint64_t)sqlite3_column_int64(row, 1))
        status = covey_database_damaged(store, "entries are missing", error);
    sqlite3_finalize(row);
    return status;
}

static covey_status inspect(covey_store *store, covey_error *error)
{
    COVEY_TRY(claim(store, error));
    COVEY_TRY(covey_database_connect(store, SQLITE_OPEN_READWRITE, error));
    if (store->blank)
        return COVEY_OK;
    COVEY_TRY(check_pages(store, error));
    COVEY_TRY(count_entries(store, error));
    return covey_store_survey(store, &(covey_store_facts){0}, error);
}

covey_status covey_journal_open(const char *path, covey_store **out, covey_error *error)
{
    covey_store *store = covey_database_create(path);
    covey_status status = inspect(store, error);
    if (status != COVEY_OK)
        covey_store_close(store);
    *out = status == COVEY_OK ? store : NULL;
    return status;
}

/* By the header alone, so that a damaged store can be replaced too. */
static bool is_ours_or_empty(const covey_store *store)
{
    enum {
        APPLICATION_OFFSET = 68
    };
    uint32_t application = 0;
    ssize_t size = pread(store->lock, &application, sizeof application, APPLICATION_OFFSET);
    return size > 0 ? be32toh(application) == COVEY_STORE_APPLICATION : lseek(store->lock, 0, SEEK_END) == 0;
}

covey_status covey_journal_remove(const char *path, covey_error *error)
{
    static const char *const endings[] = {"-wal", "-shm", "-journal", ""};
    covey_store *store = covey_database_create(path);
    covey_status status = claim(store, error);
    if (status == COVEY_OK && !is_ours_or_empty(store))
        status = covey_reject(error, "%s: this is not a Covey store, and would be replaced; move it away", path);
    for (size_t i = 0; i < COVEY_COUNT(endings) && status == COVEY_OK; i++) {
        char *name = covey_format("%s%s", path, endings[i]);
        if (unlink(name) != 0 && errno != ENOENT)
            status = covey_fail(error, "%s: %s", name, strerror(errno));
        free(name);
    }
    covey_store_close(store);
    return status;
}

bool covey_journal_resumed(const covey_store *store)
{
    return !store->blank;
}

uint64_t covey_journal_ground(const covey_store *store)
{
    return store->ground;
}

covey_status covey_journal_replay(covey_store *store, covey_store_visitor *visit, void *context, covey_error *error)
{
    return store->blank ? COVEY_OK
                        : covey_database_walk(store, COVEY_SELECT_ENTRIES "WHERE +kind < 2 ORDER BY id", 0, visit,
                                              context, error);
}

static bool succeeds(covey_store *store, int result)
{
    if (store->status == COVEY_OK)
        store->status = covey_database_check(store, result, &store->failure);
    return store->status == COVEY_OK;
}

static bool execute(covey_store *store, const char *sql)
{
    return store->status == COVEY_OK && succeeds(store, sqlite3_exec(store->database, sql, NULL, NULL, NULL));
}

static bool prepare(covey_store *store, const char *sql, sqlite3_stmt **statement)
{
    return store->status == COVEY_OK && succeeds(store, sqlite3_prepare_v2(store->database, sql, -1, statement, NULL));
}

/* The first commit goes to the file itself, whose header so says what it is. WAL mode follows. */
static void begin_first(covey_store *store)
{
    char marks[96];
    snprintf(marks, sizeof marks, "PRAGMA application_id = %d; PRAGMA user_version = %d", COVEY_STORE_APPLICATION,
             COVEY_STORE_SCHEMA);
    execute(store, "PRAGMA synchronous = FULL; BEGIN IMMEDIATE");
    if (store->blank && execute(store, marks))
        execute(store, schema);
    prepare(store, "INSERT INTO journal VALUES (?, ?, ?, ?, ?, ?)", &store->insert);
}

static bool begin(covey_store *store)
{
    if (!store->insert)
        begin_first(store);
    else if (!store->pending)
        execute(store, "BEGIN IMMEDIATE");
    store->pending = store->unsynced = true;
    return store->status == COVEY_OK;
}

void covey_journal_describe(covey_store *store, uint64_t identity, uint64_t ground, const char *settings)
{
    sqlite3_stmt *statement;
    if (!begin(store) || !prepare(store, "REPLACE INTO mission VALUES (1, ?, ?, ?, ?, '')", &statement))
        return;
    sqlite3_bind_int64(statement, 1, (sqlite3_int64)identity);
    sqlite3_bind_int64(statement, 2, (sqlite3_int64)ground);
    sqlite3_bind_text(statement, 3, settings, -1, SQLITE_STATIC);
    sqlite3_bind_int64(statement, 4,
                       (sqlite3_int64)covey_database_checksum(identity, 0, ground, 0, settings, strlen(settings)));
    succeeds(store, sqlite3_step(statement));
    sqlite3_finalize(statement);
    store->ground = ground;
}

void covey_journal_conclude(covey_store *store, const char *outcome)
{
    sqlite3_stmt *statement;
    if (!begin(store) || !prepare(store, "UPDATE mission SET outcome = ?", &statement))
        return;
    sqlite3_bind_text(statement, 1, outcome, -1, SQLITE_STATIC);
    succeeds(store, sqlite3_step(statement));
    sqlite3_finalize(statement);
}

static void append(covey_store *store, covey_entry_kind kind, uint64_t epoch, uint32_t robot,
                   const covey_message *message)
{
    if (!begin(store))
        return;
    covey_buffer *bytes = &store->bytes;
    covey_buffer_truncate(bytes, 0);
    if (covey_message_encode(message, bytes, &store->failure) != COVEY_OK) {
        covey_error_locate(&store->failure, "%s", store->path);
        store->status = COVEY_E_FAILED;
        return;
    }
    uint64_t id = ++store->entries;
    const uint64_t columns[] = {id, kind, epoch, robot,
                                covey_database_checksum(id, kind, epoch, robot, bytes->data, bytes->size)};
    for (int i = 0; i < (int)COVEY_COUNT(columns); i++)
        sqlite3_bind_int64(store->insert, i + 1, (sqlite3_int64)columns[i]);
    sqlite3_bind_blob64(store->insert, COVEY_COUNT(columns) + 1, bytes->data, bytes->size, SQLITE_STATIC);
    succeeds(store, sqlite3_step(store->insert));
    sqlite3_reset(store->insert);
}

void covey_journal_record(covey_store *store, uint32_t robot, const covey_message *message)
{
    covey_message kept = *message;
    kept.session = 0; /* whoever knows a session can act as its robot, where there are no keys */
    append(store, COVEY_ENTRY_RECORD, 0, robot, &kept);
}

void covey_journal_seal(covey_store *store, const covey_report *report, const covey_map *map, uint64_t since)
{
    append(store, COVEY_ENTRY_SEAL, report->epoch, 0, &(covey_message){COVEY_REPORT, .report = *report});
    covey_span everywhere = covey_region_everywhere(covey_map_frame(map));
    covey_map_request request = {{since, everywhere}, .region = everywhere};
    do {
        covey_message part = {COVEY_MAP_DELTA, .map_delta = covey_delta_pack(store->packer, map, &request, everywhere)};
        append(store, COVEY_ENTRY_DELTA, report->epoch, 0, &part);
        request.cursor = part.map_delta.next;
    } while (request.cursor);
}

void covey_journal_graph(covey_store *store, const covey_report *report)
{
    if (report->closures.count)
        append(store, COVEY_ENTRY_GRAPH, report->epoch, 0,
               &(covey_message){COVEY_REPORT, .report = {.epoch = report->epoch, .closures = report->closures}});
}

covey_status covey_journal_commit(covey_store *store, covey_error *error)
{
    if (store->pending && execute(store, "COMMIT"))
        store->pending = false;
    if (store->insert && !store->logging)
        store->logging = execute(store, "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL");
    if (store->status != COVEY_OK)
        covey_error_set(error, "%s", store->failure.message);
    return store->status;
}

/* In WAL mode, this is all that `synchronous = FULL` adds to each commit. A log that is not open holds nothing. */
static int sync_log(const covey_store *store)
{
    sqlite3_file *log = NULL;
    int result = sqlite3_file_control(store->database, "main", SQLITE_FCNTL_JOURNAL_POINTER, (void *)&log);
    return log && log->pMethods ? log->pMethods->xSync(log, SQLITE_SYNC_NORMAL) : result;
}

covey_status covey_journal_sync(covey_store *store, covey_error *error)
{
    COVEY_TRY(covey_journal_commit(store, error));
    if (store->unsynced && succeeds(store, sync_log(store)))
        store->unsynced = false;
    return covey_journal_commit(store, error);
}

bool covey_journal_synced(const covey_store *store)
{
    return !store->unsynced;
}
