#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

void covey_error_set(covey_error *error, const char *format, ...)
{
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}

void covey_error_locate(covey_error *error, const char *format, ...)
{
    if (!error)
        return;
    covey_error place, cause = *error;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(place.message, sizeof place.message, format, arguments);
    va_end(arguments);
    covey_error_set(error, "%s: %s", place.message, cause.message);
}
