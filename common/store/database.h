/* What reading and writing a store share. Private to store/. */
#pragma once

#include <sqlite3.h>

#include "store/store.h"
#include "wire/replica.h"

enum {
    COVEY_STORE_APPLICATION = 0x43767931, /* "Cvy1" */
    COVEY_STORE_SCHEMA = 1,
};

/* The journal's column `kind`. */
typedef enum {
    COVEY_ENTRY_RECORD,
    COVEY_ENTRY_SEAL,
    COVEY_ENTRY_DELTA,
    COVEY_ENTRY_GRAPH,
} covey_entry_kind;

struct covey_store {
    char *path;
    sqlite3 *database;
    covey_packer *packer;
    bool blank; /* it had no tables when it was opened */

    char *settings, *outcome;
    uint64_t ground, entries;
    covey_replica replica;
    uint64_t replica_epoch;

    /* For writing. */
    int lock; /* a descriptor, or -1 */
    sqlite3_stmt *insert;
    covey_buffer bytes;
    bool pending, logging; /* a transaction is open; WAL mode is on */
    bool unsynced;
    covey_status status;
    covey_error failure;
};

/* A SELECT of these columns can be walked. */
#define COVEY_SELECT_ENTRIES "SELECT id, kind, epoch, robot, checksum, message FROM journal "

covey_store *covey_database_create(const char *path);

/* Opens the file, and sees that it is a store that this release reads, or is blank. */
covey_status covey_database_connect(covey_store *store, int flags, covey_error *error);

/* Turns an SQLite result into a status, and says what it means for a person. */
covey_status covey_database_check(const covey_store *store, int result, covey_error *error);
covey_status covey_database_damaged(const covey_store *store, const char *cause, covey_error *error);

/* Runs a query up to its first row, which it must have. The caller finalises the statement, also on failure. */
covey_status covey_database_row(const covey_store *store, const char *sql, sqlite3_stmt **row, covey_error *error);

uint64_t covey_database_checksum(uint64_t id, covey_entry_kind kind, uint64_t epoch, uint32_t robot, const void *bytes,
                                 size_t size);

/* Checks, decodes and visits the entries that a query selects. Its one parameter, if it has one, is `epoch`. */
covey_status covey_database_walk(const covey_store *store, const char *sql, uint64_t epoch, covey_store_visitor *visit,
                                 void *context, covey_error *error);
