#include "robot/spool.h"

#include <sqlite3.h>
#include <stdio.h>
#include <string.h>
#include <zlib.h>

#include "base/file.h"
#include "base/log.h"

enum {
    APPLICATION = 0x43767953, /* "CvyS" */
    VERSION = 1
};

static const char schema[] =
    "CREATE TABLE robot (name TEXT NOT NULL, mission INTEGER NOT NULL, last BLOB);"
    "INSERT INTO robot VALUES ('', 0, NULL);"
    "CREATE TABLE observations (id INTEGER PRIMARY KEY AUTOINCREMENT, mission INTEGER NOT NULL,"
    " sequence INTEGER NOT NULL, checksum INTEGER NOT NULL, message BLOB NOT NULL);"
    "CREATE INDEX places ON observations (mission, sequence);";

struct covey_spool {
    char *path;
    sqlite3 *database;
    char name[COVEY_MOST_NAME_BYTES + 1];
    int64_t inherited; /* the last row of earlier processes */
    uint64_t last_mission;
    covey_arena arena;
    covey_message last;
    bool warned;
};

/* Parameters ?1 to ?3 of a statement are these numbers, and ?4 is the bytes. */
typedef struct {
    uint64_t numbers[3];
    const void *bytes;
    size_t size;
} parameters;

/* NULL on failure, on which SQLite's functions fail in their turn. */
static sqlite3_stmt *prepare(const covey_spool *spool, const char *sql, parameters p)
{
    sqlite3_stmt *statement;
    if (sqlite3_prepare_v2(spool->database, sql, -1, &statement, NULL) != SQLITE_OK)
        return NULL;
    for (int i = 0; i < (int)COVEY_COUNT(p.numbers); i++)
        sqlite3_bind_int64(statement, i + 1, (sqlite3_int64)p.numbers[i]);
    if (p.bytes)
        sqlite3_bind_blob64(statement, COVEY_COUNT(p.numbers) + 1, p.bytes, p.size, SQLITE_STATIC);
    return statement;
}

static bool change(covey_spool *spool, const char *sql, parameters p)
{
    sqlite3_stmt *statement = prepare(spool, sql, p);
    bool changed = statement && sqlite3_step(statement) == SQLITE_DONE;
    if (!changed && !spool->warned)
        covey_warn("%s: %s; keeping observations in memory meanwhile", spool->path, sqlite3_errmsg(spool->database));
    spool->warned |= !changed;
    sqlite3_finalize(statement);
    return changed;
}

static bool execute(const covey_spool *spool, const char *sql)
{
    return sqlite3_exec(spool->database, sql, NULL, NULL, NULL) == SQLITE_OK;
}

/* Ends a transaction, and returns whether it took effect. */
static bool conclude(covey_spool *spool, bool sound)
{
    sound = sound && change(spool, "COMMIT", (parameters){0});
    if (!sound)
        execute(spool, "ROLLBACK");
    return sound;
}

static covey_status explain(const covey_spool *spool, covey_error *error)
{
    int code = sqlite3_errcode(spool->database);
    if (code == SQLITE_BUSY)
        return covey_reject(error, "%s: another robot is using this spool; give each its own", spool->path);
    if (code == SQLITE_FULL || code == SQLITE_IOERR || code == SQLITE_CANTOPEN || code == SQLITE_READONLY)
        return covey_fail(error, "%s: %s", spool->path, sqlite3_errmsg(spool->database));
    return covey_reject(error, "%s: this is damaged, or is not a spool; move it away", spool->path);
}

/* The one number that a query gives, or -1. */
static int64_t ask(const covey_spool *spool, const char *sql, uint64_t parameter)
{
    sqlite3_stmt *row = prepare(spool, sql, (parameters){{parameter}});
    int64_t answer = row && sqlite3_step(row) == SQLITE_ROW ? sqlite3_column_int64(row, 0) : -1;
    sqlite3_finalize(row);
    return answer;
}

static bool create(const covey_spool *spool)
{
    char *sql = covey_format("BEGIN; PRAGMA application_id = %d; PRAGMA user_version = %d; %s COMMIT", APPLICATION,
                             VERSION, schema);
    bool created = execute(spool, sql);
    free(sql);
    return created;
}

static bool read_robot(covey_spool *spool)
{
    sqlite3_stmt *row = prepare(spool, "SELECT name, mission, last FROM robot", (parameters){0});
    bool found = row && sqlite3_step(row) == SQLITE_ROW && sqlite3_column_text(row, 0);
    if (found) {
        snprintf(spool->name, sizeof spool->name, "%s", (const char *)sqlite3_column_text(row, 0));
        const void *last = sqlite3_column_blob(row, 2);
        size_t size = (size_t)sqlite3_column_bytes(row, 2);
        if (last && covey_message_decode(last, size, &spool->arena, &spool->last, NULL) == COVEY_OK)
            spool->last_mission = (uint64_t)sqlite3_column_int64(row, 1);
    }
    sqlite3_finalize(row);
    return found;
}

static covey_status load(covey_spool *spool, const char *name, covey_error *error)
{
    if (sqlite3_open(spool->path, &spool->database) != SQLITE_OK ||
        !execute(spool, "PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT") ||
        (ask(spool, "SELECT count(*) FROM sqlite_master", 0) == 0 && !create(spool)) ||
        ask(spool, "PRAGMA application_id", 0) != APPLICATION)
        return explain(spool, error);
    if (ask(spool, "PRAGMA user_version", 0) > VERSION)
        return covey_reject(error, "%s: the spool is of a later version than %d; use a newer Covey", spool->path,
                            VERSION);
    spool->inherited = ask(spool, "SELECT max(id) FROM observations", 0);
    if (ask(spool, "SELECT quick_check = 'ok' FROM pragma_quick_check", 0) != 1 || !read_robot(spool) ||
        !execute(spool, "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL"))
        return explain(spool, error);
    if (name[0] && spool->name[0] && strcmp(name, spool->name) != 0)
        return covey_reject(error, "%s: this spool belongs to \"%s\"; give each robot its own", spool->path,
                            spool->name);
    if (name[0])
        snprintf(spool->name, sizeof spool->name, "%s", name);
    return COVEY_OK;
}

covey_status covey_spool_open(const char *folder, const char *name, covey_spool **out, covey_error *error)
{
    *out = NULL;
    COVEY_TRY(covey_folder_create(folder, error));
    covey_spool *spool = covey_alloc(1, sizeof *spool);
    spool->path = covey_format("%s%s/spool.db", folder[0] == '/' ? "" : "./", folder);
    covey_status status = load(spool, name, error);
    if (status != COVEY_OK)
        covey_spool_close(spool);
    *out = status == COVEY_OK ? spool : NULL;
    return status;
}

void covey_spool_close(covey_spool *spool)
{
    if (!spool)
        return;
    sqlite3_close(spool->database);
    covey_arena_release(&spool->arena);
    free(spool->path);
    free(spool);
}

const char *covey_spool_name(const covey_spool *spool)
{
    return spool->name;
}

void covey_spool_set_name(covey_spool *spool, const char *name)
{
    snprintf(spool->name, sizeof spool->name, "%s", name);
    change(spool, "UPDATE robot SET name = CAST(?4 AS TEXT)", (parameters){.bytes = name, strlen(name)});
}

static bool note_last(covey_spool *spool, uint64_t mission, const covey_observation *observation)
{
    covey_message bare = {COVEY_OBSERVATION, .observation = *observation};
    bare.observation.readings.count = bare.observation.links.count = 0;
    covey_buffer bytes = {0};
    bool noted =
        covey_message_encode(&bare, &bytes, NULL) == COVEY_OK &&
        change(spool, "UPDATE robot SET mission = ?1, last = ?4", (parameters){{mission}, bytes.data, bytes.size});
    covey_buffer_release(&bytes);
    return noted;
}

int64_t covey_spool_add(covey_spool *spool, covey_place place, const covey_observation *observation,
                        const covey_buffer *bytes)
{
    uint64_t checksum = crc32_z(0, (const Bytef *)bytes->data, bytes->size);
    bool added = execute(spool, "BEGIN") && note_last(spool, place.mission, observation) &&
                 change(spool, "INSERT INTO observations VALUES (NULL, ?1, ?2, ?3, ?4)",
                        (parameters){{place.mission, place.sequence, checksum}, bytes->data, bytes->size});
    return conclude(spool, added) ? sqlite3_last_insert_rowid(spool->database) : 0;
}

covey_status covey_spool_read(covey_spool *spool, int64_t row, covey_arena *arena, covey_message *message,
                              covey_error *error)
{
    sqlite3_stmt *found =
        prepare(spool, "SELECT checksum, message FROM observations WHERE id = ?1", (parameters){{(uint64_t)row}});
    const void *bytes = found && sqlite3_step(found) == SQLITE_ROW ? sqlite3_column_blob(found, 1) : NULL;
    size_t size = bytes ? (size_t)sqlite3_column_bytes(found, 1) : 0;
    bool sound = bytes && (uint64_t)sqlite3_column_int64(found, 0) == crc32_z(0, bytes, size) &&
                 covey_message_decode(bytes, size, arena, message, NULL) == COVEY_OK &&
                 message->kind == COVEY_OBSERVATION;
    sqlite3_finalize(found);
    return sound ? COVEY_OK : covey_fail(error, "%s: an observation is damaged", spool->path);
}

void covey_spool_drop(covey_spool *spool, covey_place last)
{
    change(spool, "DELETE FROM observations WHERE mission = ?1 AND sequence <= ?2",
           (parameters){{last.mission, last.sequence}});
}

static bool is_sound(covey_spool *spool, int64_t row)
{
    covey_arena arena = {0};
    covey_message message;
    covey_error error;
    bool sound = covey_spool_read(spool, row, &arena, &message, &error) == COVEY_OK;
    covey_arena_release(&arena);
    if (!sound)
        covey_warn("%s; leaving it out", error.message);
    return sound;
}

void covey_spool_recover(covey_spool *spool, uint64_t mission, covey_rows *rows)
{
    sqlite3_stmt *found =
        prepare(spool, "SELECT id FROM observations WHERE mission IN (0, ?1) AND id <= ?2 ORDER BY id",
                (parameters){{mission, (uint64_t)spool->inherited}});
    while (found && sqlite3_step(found) == SQLITE_ROW)
        if (is_sound(spool, sqlite3_column_int64(found, 0)))
            COVEY_PUSH(*rows, sqlite3_column_int64(found, 0));
    sqlite3_finalize(found);
    int64_t others = ask(spool, "SELECT count(*) FROM observations WHERE mission NOT IN (0, ?1)", mission);
    if (others > 0)
        covey_warn("%s: %lld observations of other missions stay there", spool->path, (long long)others);
}

void covey_spool_renumber(covey_spool *spool, covey_place last, const covey_rows *rows)
{
    bool sound = execute(spool, "BEGIN");
    for (size_t i = 0; i < rows->count && sound; i++)
        sound = change(spool, "UPDATE observations SET mission = ?1, sequence = ?2 WHERE id = ?3",
                       (parameters){{last.mission, last.sequence + i + 1, (uint64_t)rows->items[i]}});
    conclude(spool, sound);
}

const covey_observation *covey_spool_last(const covey_spool *spool, uint64_t mission)
{
    return spool->last.kind == COVEY_OBSERVATION && spool->last_mission == mission ? &spool->last.observation : NULL;
}
