#include "formats/decimal.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

covey_decimal covey_decimal_make(double value)
{
    covey_decimal decimal;
    char digits[32];
    int precision = DBL_DIG;
    do
        snprintf(digits, sizeof digits, "%.*g", precision++, value);
    while (strtod(digits, NULL) != value && precision <= DBL_DECIMAL_DIG);
    int mantissa = (int)strcspn(digits, "e");
    snprintf(decimal.text, sizeof decimal.text, "%.*s%s%s", mantissa, digits, strchr(digits, '.') ? "" : ".0",
             digits + mantissa);
    return decimal;
}
