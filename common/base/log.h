/* Lines for a person, on standard error. Control characters are masked, so a peer's text cannot drive the terminal. */
#pragma once

#include "base/error.h"

void covey_log(const char *format, ...) COVEY_PRINTF(1, 2);

#define covey_warn(...) covey_log("warning: " __VA_ARGS__)
