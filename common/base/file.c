#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "base/memory.h"
#include "base/text.h"

enum {
    READ_BYTES = 1 << 16
};

static covey_status read_stream(gzFile stream, size_t limit, covey_buffer *content, covey_error *error)
{
    int got, code;
    do {
        size_t before = content->size;
        got = gzread(stream, covey_buffer_extend(content, READ_BYTES), READ_BYTES);
        covey_buffer_truncate(content, before + (size_t)COVEY_MAX(got, 0));
        if (content->size > limit)
            return covey_reject(error, "larger than the limit of %g MiB for such a file", (double)limit / COVEY_MIB);
    } while (got > 0);
    gzerror(stream, &code);
    if (code == Z_ERRNO)
        return covey_reject(error, "cannot read: %s", strerror(errno));
    return code == Z_OK ? COVEY_OK : covey_reject(error, "the gzip data is damaged or cut short");
}

static covey_status conclude(covey_status status, const char *path, covey_buffer *content, covey_error *error)
{
    if (status != COVEY_OK) {
        covey_error_locate(error, "%s", path);
        covey_buffer_release(content);
    }
    return status;
}

covey_status covey_file_read(const char *path, size_t limit, covey_buffer *content, covey_error *error)
{
    gzFile stream = strcmp(path, "-") == 0 ? gzdopen(dup(STDIN_FILENO), "rb") : gzopen(path, "rbe");
    if (!stream)
        return covey_reject(error, "%s: cannot open: %s", path, strerror(errno));
    covey_status status = read_stream(stream, limit, content, error);
    gzclose(stream);
    return conclude(status, path, content, error);
}

covey_status covey_file_read_text(const char *path, size_t limit, covey_buffer *text, covey_error *error)
{
    COVEY_TRY(covey_file_read(path, limit, text, error));
    return conclude(covey_text_decode(text, error), path, text, error);
}

/* Writes and closes. Devices and pipes cannot be synced, and need not be. */
static bool write_out(FILE *file, const void *bytes, size_t size)
{
    if (!file)
        return false;
    bool written = (!size || fwrite(bytes, 1, size, file) == size) && fflush(file) == 0 &&
                   (fsync(fileno(file)) == 0 || errno == EINVAL);
    return fclose(file) == 0 && written;
}

static bool replace(const char *path, const void *bytes, size_t size)
{
    char *draft = covey_format("%s.%ld.part", path, (long)gettid());
    bool replaced = write_out(fopen(draft, "wbe"), bytes, size) && rename(draft, path) == 0;
    int cause = errno;
    if (!replaced)
        unlink(draft);
    free(draft);
    errno = cause;
    return replaced;
}

covey_status covey_file_write(const char *path, const void *bytes, size_t size, covey_error *error)
{
    struct stat existing;
    bool special = stat(path, &existing) == 0 && !S_ISREG(existing.st_mode);
    if (special ? write_out(fopen(path, "wbe"), bytes, size) : replace(path, bytes, size))
        return COVEY_OK;
    bool bad_path = errno == ENOENT || errno == ENOTDIR || errno == EISDIR;
    covey_error_set(error, "%s: cannot write: %s", path, strerror(errno));
    return bad_path ? COVEY_E_INPUT : COVEY_E_FAILED;
}

covey_status covey_folder_create(const char *path, covey_error *error)
{
    char *parent = covey_strdup(path);
    for (char *slash = strchr(parent, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(parent, 0777);
        *slash = '/';
    }
    free(parent);
    struct stat existing;
    if (mkdir(path, 0777) != 0 && errno != EEXIST)
        return covey_reject(error, "%s: cannot create the folder: %s", path, strerror(errno));
    if (stat(path, &existing) != 0 || !S_ISDIR(existing.st_mode))
        return covey_reject(error, "%s: is a file, not a folder; choose another name", path);
    return COVEY_OK;
}

bool covey_path_has_extension(const char *path, const char *extension)
{
    size_t length = strlen(path), ending = strlen(extension);
    return length >= ending && strcasecmp(path + length - ending, extension) == 0;
}

char *covey_path_beside(const char *path, const char *name)
{
    const char *slash = strrchr(path, '/');
    int folder = slash && name[0] != '/' ? (int)(slash - path) + 1 : 0;
    return covey_format("%.*s%s", folder, path, name);
}

bool covey_path_same_file(const char *a, const char *b)
{
    struct stat first, second;
    return a && b && stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

char *covey_path_absolute(const char *path)
{
    char folder[PATH_MAX];
    return path[0] != '/' && getcwd(folder, sizeof folder) ? covey_format("%s/%s", folder, path) : covey_strdup(path);
}
