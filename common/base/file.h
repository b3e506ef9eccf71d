/* Whole files in and out. Every error begins with the file's path. */
#pragma once

#include <stdbool.h>

#include "base/buffer.h"

#define COVEY_MIB ((size_t)1 << 20)

/* Reads a file into an empty buffer, unpacking it if it is gzipped. "-" is standard input.
 * Refuses more than `limit` bytes of content. On failure the buffer is left empty. */
covey_status covey_file_read(const char *path, size_t limit, covey_buffer *content, covey_error *error);

/* The same, followed by covey_text_decode. */
covey_status covey_file_read_text(const char *path, size_t limit, covey_buffer *text, covey_error *error);

/* Replaces the file atomically: a reader, or a crash, finds the old content or the new. */
covey_status covey_file_write(const char *path, const void *bytes, size_t size, covey_error *error);

/* Creates the folder and its parents, where they are missing. */
covey_status covey_folder_create(const char *path, covey_error *error);

/* Whether the path ends in `extension` (".bt"), in any letter case. */
bool covey_path_has_extension(const char *path, const char *extension);

/* Where `name` is when it is written inside the file at `path`. The caller frees the result. */
char *covey_path_beside(const char *path, const char *name);

/* Whether both paths lead to one existing file. Either may be NULL. */
bool covey_path_same_file(const char *a, const char *b);

/* The same path from any working folder. It need not exist. The caller frees the result. */
char *covey_path_absolute(const char *path);
