/* CURVE keys, kept in ZeroMQ's certificate text so that CZMQ and pyzmq read the same files. */
#pragma once

#include <stdbool.h>

#include "base/error.h"

enum {
    COVEY_KEY_BYTES = 32,
    COVEY_KEY_LENGTH = 40, /* as Z85 text */
    COVEY_MOST_KEY_NAME_BYTES = 48,
    COVEY_MOST_CERTIFICATE_BYTES = 64 << 10,
};

/* Z85 text. A half that is missing is empty. */
typedef struct {
    char public[COVEY_KEY_LENGTH + 1], secret[COVEY_KEY_LENGTH + 1];
} covey_key;

bool covey_key_is_z85(const char *text);

/* Whether a key can be called this, given that its robots are named NAME or NAME/anything. */
covey_status covey_key_check_name(const char *name, covey_error *error);

/* Makes a key and writes STEM.pub and STEM.key, the second for its owner alone. Never replaces a file. */
covey_status covey_key_generate(const char *stem, covey_key *key, covey_error *error);

/* Reads a certificate's text, and cuts it up in doing so. `path` is only for messages, which never show a secret. */
covey_status covey_key_parse(char *text, const char *path, covey_key *key, covey_error *error);

/* Each fails on a file of the other kind, since a secret that is handed out as a public key is a secret no more. */
covey_status covey_key_load_public(const char *path, covey_key *key, covey_error *error);
covey_status covey_key_load_secret(const char *path, covey_key *key, covey_error *error);
