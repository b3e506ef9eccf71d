#include "gain/beam/sieve.h"

static size_t stride_for(const covey_sensor_spec *spec, int pixels, double field, double spacing)
{
    double apart = spec->range * field / pixels;
    return spec->pattern == COVEY_CAMERA && apart > 0 ? (size_t)COVEY_CLAMP(spacing / apart, 1, pixels) : 1;
}

covey_sieve covey_sieve_make(const covey_sensor_spec *spec, double spacing)
{
    size_t columns = (size_t)spec->columns, rows = (size_t)spec->rows;
    size_t aside = stride_for(spec, spec->columns, spec->width, spacing);
    size_t down = stride_for(spec, spec->rows, spec->height, spacing);
    size_t across = (columns - 1) / aside + 1, first = (rows - 1) % down / 2 * columns + (columns - 1) % aside / 2;
    return (covey_sieve){across * ((rows - 1) / down + 1), first, across, aside, down * columns};
}
