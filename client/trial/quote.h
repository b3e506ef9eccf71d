/* Users' text, made safe for where it is going. */
#pragma once

#include <stdint.h>

#include "base/buffer.h"

/* Appends one word for a POSIX shell. */
void covey_quote_shell(covey_buffer *out, const char *text);

/* Appends one field of RFC 4180. Text that a spreadsheet would take for a formula gets a leading apostrophe. */
void covey_quote_csv(covey_buffer *out, const char *text);

/* Appends the content of an element or a quoted attribute, for HTML or XML. */
void covey_quote_markup(covey_buffer *out, const char *text);

void covey_quote_base64(covey_buffer *out, const void *bytes, size_t size);

uint64_t covey_hash_text(uint64_t hash, const char *text);

/* The same path from any working folder. It need not exist. The caller frees the result. */
char *covey_path_absolute(const char *path);
