/* A mission's status as the page reads it. page/types.js has the shapes. */
#pragma once

#include "base/json.h"
#include "wire/message.h"

cJSON *covey_describe_report(const covey_report *report);

/* Appends a position to an array, as three numbers, to the millimetre. */
void covey_describe_point(cJSON *array, covey_vec3 point);
