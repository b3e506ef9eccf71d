/* A coordinator's report, as the commands print it. */
#pragma once

#include "base/json.h"
#include "wire/message.h"

/* The caller deletes it. */
cJSON *covey_report_json(const covey_report *report);

/* On standard output. */
void covey_report_print(const covey_report *report, bool json);

/* "12.3 kB", in `text`. */
const char *covey_bytes_text(double bytes, char text[16]);
