/* Opening a store, checking its rows, and explaining SQLite's failures. */
#include "store/database.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#include "base/random.h"

enum {
    BUSY_MS = 5000
};

covey_store *covey_database_create(const char *path)
{
    covey_store *store = covey_alloc(1, sizeof *store);
    *store = (covey_store){covey_strdup(path), .packer = covey_packer_create(), .lock = -1};
    return store;
}

void covey_store_close(covey_store *store)
{
    if (!store)
        return;
    if (store->insert) {
        /* Out of WAL mode a store is one file, which can be copied, and read from a read-only folder. If a reader or a
         * full disk prevents that, it is as good as it was. */
        sqlite3_finalize(store->insert);
        sqlite3_busy_timeout(store->database, 0);
        sqlite3_exec(store->database, "ROLLBACK", NULL, NULL, NULL);
        if (store->status == COVEY_OK)
            sqlite3_exec(store->database, "PRAGMA journal_mode = DELETE", NULL, NULL, NULL);
    }
    sqlite3_close(store->database);
    if (store->lock >= 0) /* last: closing any descriptor of a file drops SQLite's locks on it */
        close(store->lock);
    covey_replica_release(&store->replica);
    covey_packer_destroy(store->packer);
    covey_buffer_release(&store->bytes);
    free(store->settings);
    free(store->outcome);
    free(store->path);
    free(store);
}

covey_status covey_database_damaged(const covey_store *store, const char *cause, covey_error *error)
{
    return covey_reject(error, "%s: the store is damaged or cut short (%s); use a copy of it, or another file",
                        store->path, cause);
}

static covey_status refuse_foreign(const covey_store *store, covey_error *error)
{
    return covey_reject(error, "%s: this is not a Covey store", store->path);
}

covey_status covey_database_check(const covey_store *store, int result, covey_error *error)
{
    int number = sqlite3_system_errno(store->database);
    const char *cause = sqlite3_errmsg(store->database);
    switch (result & 0xff) {
    case SQLITE_OK:
    case SQLITE_ROW:
    case SQLITE_DONE:
        return COVEY_OK;
    case SQLITE_NOTADB:
        return refuse_foreign(store, error);
    case SQLITE_CORRUPT:
    case SQLITE_ERROR: /* our statements are sound, so a table is not */
    case SQLITE_TOOBIG:
        return covey_database_damaged(store, cause, error);
    case SQLITE_CANTOPEN:
        return covey_reject(error, "%s: %s", store->path, number ? strerror(number) : cause);
    case SQLITE_FULL:
    case SQLITE_IOERR:
        return covey_fail(error, "%s: %s; all that was acknowledged is kept, so make room and start again", store->path,
                          result == SQLITE_FULL ? strerror(ENOSPC)
                          : number              ? strerror(number)
                                                : "the disk is full or failing");
    default:
        return covey_fail(error, "%s: %s", store->path, cause);
    }
}

covey_status covey_database_row(const covey_store *store, const char *sql, sqlite3_stmt **row, covey_error *error)
{
    COVEY_TRY(covey_database_check(store, sqlite3_prepare_v2(store->database, sql, -1, row, NULL), error));
    int result = sqlite3_step(*row);
    return result == SQLITE_DONE ? covey_database_damaged(store, "a row is missing", error)
                                 : covey_database_check(store, result, error);
}

static covey_status identify(covey_store *store, sqlite3_stmt *row, covey_error *error)
{
    int application = sqlite3_column_int(row, 0), schema = sqlite3_column_int(row, 1);
    store->blank = !application && !schema && !sqlite3_column_int(row, 2);
    if (application != COVEY_STORE_APPLICATION && !store->blank)
        return refuse_foreign(store, error);
    if (schema > COVEY_STORE_SCHEMA)
        return covey_reject(error, "%s: the store is of version %d, and this Covey reads up to %d; use a newer Covey",
                            store->path, schema, COVEY_STORE_SCHEMA);
    return COVEY_OK;
}

covey_status covey_database_connect(covey_store *store, int flags, covey_error *error)
{
    /* To SQLite, ":memory:" and "file:..." would not be files. */
    char *name = covey_format("%s%s", store->path[0] == '/' ? "" : "./", store->path);
    int result = sqlite3_open_v2(name, &store->database, flags, NULL);
    free(name);
    COVEY_TRY(covey_database_check(store, result, error));
    sqlite3_busy_timeout(store->database, BUSY_MS);
    sqlite3_limit(store->database, SQLITE_LIMIT_LENGTH, 2 * COVEY_MOST_MESSAGE_BYTES);
    sqlite3_db_config(store->database, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
    sqlite3_db_config(store->database, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, NULL);
    sqlite3_db_config(store->database, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    sqlite3_stmt *row;
    covey_status status = covey_database_row(store,
                                             "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master)"
                                             " FROM pragma_application_id, pragma_user_version",
                                             &row, error);
    status = status == COVEY_OK ? identify(store, row, error) : status;
    sqlite3_finalize(row);
    return status;
}

uint64_t covey_database_checksum(uint64_t id, covey_entry_kind kind, uint64_t epoch, uint32_t robot, const void *bytes,
                                 size_t size)
{
    return covey_hash(covey_hash(covey_hash(covey_hash(id, kind), epoch), robot), crc32_z(0, bytes, size));
}

static covey_status visit_entry(const covey_store *store, sqlite3_stmt *row, covey_store_visitor *visit, void *context,
                                covey_error *error)
{
    uint64_t column[5];
    for (int i = 0; i < 5; i++)
        column[i] = (uint64_t)sqlite3_column_int64(row, i);
    const void *bytes = sqlite3_column_blob(row, 5);
    size_t size = (size_t)sqlite3_column_bytes(row, 5);
    uint32_t robot = (uint32_t)column[3];
    covey_arena arena = {0};
    covey_message message;
    covey_status status;
    if (column[4] == covey_database_checksum(column[0], (covey_entry_kind)column[1], column[2], robot, bytes, size) &&
        covey_message_decode(bytes, size, &arena, &message, NULL) == COVEY_OK) {
        status = visit(context, robot, &message, error);
    } else {
        char cause[64];
        snprintf(cause, sizeof cause, "entry %" PRIu64 " is not as it was written", column[0]);
        status = covey_database_damaged(store, cause, error);
    }
    covey_arena_release(&arena);
    return status;
}

covey_status covey_database_walk(const covey_store *store, const char *sql, uint64_t epoch, covey_store_visitor *visit,
                                 void *context, covey_error *error)
{
    sqlite3_stmt *row;
    COVEY_TRY(covey_database_check(store, sqlite3_prepare_v2(store->database, sql, -1, &row, NULL), error));
    if (sqlite3_bind_parameter_count(row))
        sqlite3_bind_int64(row, 1, (sqlite3_int64)epoch);
    covey_status status = COVEY_OK;
    int result = SQLITE_OK;
    while (status == COVEY_OK && (result = sqlite3_step(row)) == SQLITE_ROW)
        status = visit_entry(store, row, visit, context, error);
    status = status == COVEY_OK ? covey_database_check(store, result, error) : status;
    sqlite3_finalize(row);
    return status;
}
