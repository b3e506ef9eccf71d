#include "wire/keys.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <zmq.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"

bool covey_key_is_z85(const char *text)
{
    static const char digits[] =
        "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#";
    uint8_t bytes[COVEY_KEY_BYTES];
    return strlen(text) == COVEY_KEY_LENGTH && strspn(text, digits) == COVEY_KEY_LENGTH && zmq_z85_decode(bytes, text);
}

covey_status covey_key_check_name(const char *name, covey_error *error)
{
    bool plain = name[0] && strlen(name) <= COVEY_MOST_KEY_NAME_BYTES && covey_text_is_utf8(name);
    for (const char *c = name; *c; c++)
        plain &= *c != '/' && !iscntrl((unsigned char)*c);
    return plain ? COVEY_OK
                 : covey_reject(error, "a key's name is 1 to %d bytes of text without a slash, such as scout",
                                COVEY_MOST_KEY_NAME_BYTES);
}

static covey_status write_certificate(const char *path, const char *public, const char *secret, covey_error *error)
{
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, secret ? 0600 : 0644);
    if (file < 0 && errno == EEXIST)
        return covey_reject(error, "%s exists, and a key is never overwritten; choose another name", path);
    if (file < 0)
        return covey_reject(error, "%s: cannot create: %s", path, strerror(errno));
    bool written =
        dprintf(file, "#   ZeroMQ CURVE %s\n\nmetadata\ncurve\n    public-key = \"%s\"\n",
                secret ? "secret certificate. Keep it on the machine that uses it." : "public certificate", public) > 0;
    written = written && (!secret || dprintf(file, "    secret-key = \"%s\"\n", secret) > 0) && fsync(file) == 0;
    if (close(file) == 0 && written)
        return COVEY_OK;
    covey_error_set(error, "%s: cannot write: %s", path, strerror(errno));
    unlink(path);
    return COVEY_E_FAILED;
}

covey_status covey_key_generate(const char *stem, covey_key *key, covey_error *error)
{
    if (zmq_curve_keypair(key->public, key->secret) != 0)
        return covey_fail(error, "cannot make a key: this libzmq was built without CURVE");
    char *secret_path = covey_format("%s.key", stem), *public_path = covey_format("%s.pub", stem);
    covey_status status = write_certificate(secret_path, key->public, key->secret, error);
    if (status == COVEY_OK) {
        status = write_certificate(public_path, key->public, NULL, error);
        if (status != COVEY_OK)
            unlink(secret_path);
    }
    free(secret_path);
    free(public_path);
    return status;
}

/* Takes a line such as: public-key = "TEXT". Other lines are comments and metadata. */
static covey_status parse_line(char *line, covey_key *key, covey_error *error)
{
    char *value = strchr(line, '=');
    if (!value)
        return COVEY_OK;
    *value++ = '\0';
    const char *name = covey_text_word(&line, " \t"), *text = covey_text_word(&value, " \t\"'");
    bool secret = name && covey_text_same_name(name, "secret-key");
    if (!secret && !(name && covey_text_same_name(name, "public-key")))
        return COVEY_OK;
    char *half = secret ? key->secret : key->public;
    if (half[0])
        return covey_reject(error, "a second %s; a file holds one key", name);
    if (!text || !covey_key_is_z85(text))
        return covey_reject(error, "the %s is not %d characters of Z85; copy the file again", name, COVEY_KEY_LENGTH);
    memcpy(half, text, COVEY_KEY_LENGTH + 1);
    return COVEY_OK;
}

covey_status covey_key_parse(char *text, const char *path, covey_key *key, covey_error *error)
{
    *key = (covey_key){0};
    size_t number = 1;
    for (char *line; (line = covey_text_line(&text)); number++)
        if (parse_line(line, key, error) != COVEY_OK) {
            covey_error_locate(error, "%s:%zu", path, number);
            return COVEY_E_INPUT;
        }
    if (!key->public[0])
        return covey_reject(error, "%s: no public-key line; make key files with: covey keygen NAME", path);
    char derived[sizeof key->public];
    if (key->secret[0] && (zmq_curve_public(derived, key->secret) != 0 || strcmp(derived, key->public) != 0))
        return covey_reject(error, "%s: its public and secret keys are not a pair; copy the file again", path);
    return COVEY_OK;
}

static covey_status load(const char *path, covey_key *key, covey_error *error)
{
    covey_buffer text = {0};
    COVEY_TRY(covey_file_read_text(path, COVEY_MOST_CERTIFICATE_BYTES, &text, error));
    covey_status status = covey_key_parse(text.data, path, key, error);
    covey_buffer_release(&text);
    return status;
}

covey_status covey_key_load_public(const char *path, covey_key *key, covey_error *error)
{
    COVEY_TRY(load(path, key, error));
    return key->secret[0] ? covey_reject(error, "%s: holds a secret key; give the .pub file here", path) : COVEY_OK;
}

covey_status covey_key_load_secret(const char *path, covey_key *key, covey_error *error)
{
    COVEY_TRY(load(path, key, error));
    return key->secret[0] ? COVEY_OK : covey_reject(error, "%s: holds no secret key; give the .key file here", path);
}
