/* What Covey adds to cJSON. */
#pragma once

#include <cjson/cJSON.h>

#include "base/error.h"

/* Adds a string that may not be UTF-8, such as a path. If it is not, bytes outside ASCII become '?'. */
void covey_json_add_text(cJSON *object, const char *key, const char *text);

/* Prints the object as one line on standard output, and deletes it. */
void covey_json_print(cJSON *object);

/* Reads a file of at most 64 MiB. The caller deletes the result. A syntax error names its line. */
covey_status covey_json_read(const char *path, cJSON **value, covey_error *error);
covey_status covey_json_write(const char *path, const cJSON *value, covey_error *error);
