#include "map/thermal.h"

/* temperature = 20 C + KNEE sinh(byte / STEPS): steps of 0.3 K at 20 C and 0.7 K at 37 C, and a top of 393 C. */
#define KNEE 8.0
#define STEPS 28.0

/* variance = COVEY_THERMAL_PRIOR exp(-SHRINK byte) */
#define SHRINK 0.1

/* From the outside of light clothes to a high fever, and from a head alone to a tall person lying at full stretch. */
#define COOLEST_BODY (COVEY_ZERO_CELSIUS + 27)
#define WARMEST_BODY (COVEY_ZERO_CELSIUS + 42)
#define SMALLEST_BODY 0.2
#define LARGEST_BODY 2.5

double covey_thermal_temperature(int8_t value)
{
    return fmax(0, COVEY_ROOM_TEMPERATURE + KNEE * sinh(value / STEPS));
}

double covey_thermal_variance(int8_t value)
{
    return COVEY_THERMAL_PRIOR * exp(-SHRINK * value);
}

static int8_t layer_get(const covey_map *map, covey_layer which, covey_cell cell)
{
    const covey_map *layer = covey_map_layer(map, which);
    if (!layer)
        return 0;
    return covey_map_get(layer, cell);
}

covey_thermal covey_thermal_get(const covey_map *map, covey_cell cell)
{
    int8_t certainty = layer_get(map, COVEY_LAYER_CERTAINTY, cell);
    if (!certainty)
        return COVEY_UNREAD;
    return (covey_thermal){covey_thermal_temperature(layer_get(map, COVEY_LAYER_TEMPERATURE, cell)),
                           covey_thermal_variance(certainty)};
}

static int8_t round_within(double value, double least)
{
    return (int8_t)lround(COVEY_CLAMP(value, least, INT8_MAX));
}

void covey_thermal_set(covey_map *map, covey_cell cell, covey_thermal value)
{
    int8_t temperature = 0, certainty = 0;
    if (!isnan(value.temperature)) {
        temperature = round_within(STEPS * asinh((value.temperature - COVEY_ROOM_TEMPERATURE) / KNEE), -INT8_MAX);
        certainty = round_within(log(COVEY_THERMAL_PRIOR / value.variance) / SHRINK, 1);
    }
    covey_map_set(covey_map_open_layer(map, COVEY_LAYER_TEMPERATURE), cell, temperature);
    covey_map_set(covey_map_open_layer(map, COVEY_LAYER_CERTAINTY), cell, certainty);
}

covey_thermal covey_thermal_update(covey_thermal cell, double reading, double noise)
{
    double gain = cell.variance / (cell.variance + noise);
    double before = isnan(cell.temperature) ? reading : cell.temperature;
    return (covey_thermal){before + gain * (reading - before), (1 - gain) * cell.variance};
}

bool covey_thermal_is_body(double temperature, double size)
{
    return temperature >= COOLEST_BODY && temperature <= WARMEST_BODY && size >= SMALLEST_BODY && size <= LARGEST_BODY;
}

const char *covey_thermal_kind(double temperature, double size)
{
    return covey_thermal_is_body(temperature, size) ? "body" : "other";
}
