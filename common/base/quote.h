/* Users' text, made safe for where it is going. */
#pragma once

#include "base/buffer.h"

/* Appends one word for a POSIX shell. */
void covey_quote_shell(covey_buffer *out, const char *text);

/* Appends one field of RFC 4180. Text that a spreadsheet would take for a formula gets a leading apostrophe. */
void covey_quote_csv(covey_buffer *out, const char *text);

/* Appends the content of an element or a quoted attribute, for HTML or XML. */
void covey_quote_markup(covey_buffer *out, const char *text);

void covey_quote_base64(covey_buffer *out, const void *bytes, size_t size);
