#include "coordinator/heat.h"

#include "map/occupancy.h"
#include "sensor/ray.h"

enum {
    HANDFUL = 16
};

/* The pixels of one image that fall in one cell. */
typedef struct {
    covey_cell cell;
    double sum;
    uint32_t count;
} tally;

struct covey_heat {
    covey_map *map;
    covey_index index;
    COVEY_ARRAY(covey_read_cell) cells;

    covey_index returns; /* the cells that hold a return of the exposure being drawn */
    covey_index tally_index;
    COVEY_ARRAY(tally) tallies;
};

static covey_read_cell *cell_at(covey_heat *heat, covey_cell cell, covey_finder finder)
{
    uint32_t at = covey_index_intern(&heat->index, covey_cell_key(cell), heat->cells.count);
    if (at == heat->cells.count)
        COVEY_PUSH(heat->cells, (covey_read_cell){cell, COVEY_UNREAD, finder});
    return &heat->cells.items[at];
}

static void inherit(covey_heat *heat, const covey_block *read)
{
    int shift = covey_frame_shift(covey_map_frame(heat->map));
    for (unsigned slot = 0; slot < 64; slot++) {
        COVEY_EACH_BIT (bit, read->known[slot]) {
            covey_cell cell = covey_cell_child(covey_cell_child(read->at, slot, shift), bit, shift);
            cell_at(heat, cell, (covey_finder){1, ""})->state = covey_thermal_get(heat->map, cell);
        }
    }
}

covey_heat *covey_heat_create(covey_map *map)
{
    covey_heat *heat = covey_alloc(1, sizeof *heat);
    heat->map = map;
    const covey_map *read = covey_map_layer(map, COVEY_LAYER_CERTAINTY);
    for (size_t i = 0; read && i < covey_map_block_count(read); i++)
        inherit(heat, covey_map_block(read, i));
    return heat;
}

void covey_heat_destroy(covey_heat *heat)
{
    if (!heat)
        return;
    covey_index_release(&heat->index);
    covey_index_release(&heat->returns);
    covey_index_release(&heat->tally_index);
    free(heat->cells.items);
    free(heat->tallies.items);
    free(heat);
}

covey_status covey_heat_check(const covey_reading *reading, covey_error *error)
{
    float warmest = 0;
    COVEY_EACH (pixel, reading->temperatures)
        warmest = isfinite(*pixel) && *pixel > warmest ? *pixel : warmest;
    if (warmest > 0 && warmest < COVEY_COLDEST_SCENE)
        return covey_reject(error,
                            "the warmest pixel of sensor %u is %g, but temperatures are in kelvin; add %g to Celsius",
                            reading->sensor, warmest, COVEY_ZERO_CELSIUS);
    return COVEY_OK;
}

static covey_vec3 along(const covey_sensor *sensor, size_t ray, double distance)
{
    return covey_vec3_scale((covey_vec3){sensor->x[ray], sensor->y[ray], sensor->z[ray]}, distance);
}

/* `point` is in the frame of the sensor, which is at `place`. */
static void note_return(covey_heat *heat, const covey_sensor_spec *spec, covey_transform place, covey_vec3 point)
{
    double distance = covey_vec3_length(point);
    if (!(distance > 0 && distance >= spec->min_range && distance < spec->range))
        return;
    covey_cell cell = covey_frame_cell(covey_map_frame(heat->map), covey_transform_apply(place, point));
    if (covey_map_get(heat->map, cell) > COVEY_FREE) /* or else rounding has put it in the cell next door */
        covey_index_intern(&heat->returns, covey_cell_key(cell), 0);
}

static void note_returns(covey_heat *heat, const covey_exposure *exposure)
{
    covey_index_clear(&heat->returns);
    COVEY_EACH (reading, exposure->observation->readings) {
        const covey_sensor *sensor = &exposure->rig->sensors[reading->sensor];
        covey_transform place = covey_sensor_place(sensor, exposure->pose);
        const covey_scan *scan = &reading->scan;
        for (size_t i = 0; i < scan->range_count; i++)
            if (scan->ranges[i] > 0)
                note_return(heat, &sensor->spec, place, along(sensor, i, scan->ranges[i]));
        for (size_t i = 0; i < 3 * scan->point_count; i += 3)
            note_return(heat, &sensor->spec, place,
                        (covey_vec3){scan->points[i], scan->points[i + 1], scan->points[i + 2]});
    }
}

/* Moves the ray to the cell that its pixel shows, and returns whether that can be told. */
static bool find_surface(const covey_heat *heat, covey_reader *reader, covey_ray *ray)
{
    covey_span bounds = covey_map_frame(heat->map)->bounds;
    while (covey_ray_advance(ray, COVEY_RAY_END) && covey_span_contains(bounds, ray->cell)) {
        int8_t value = covey_reader_get(reader, ray->cell);
        if (value >= COVEY_UNKNOWN)
            return value > COVEY_UNKNOWN;
        if (value > COVEY_FREE && covey_index_find(&heat->returns, covey_cell_key(ray->cell)) != COVEY_NONE)
            return true;
    }
    return false;
}

/* A teammate's motors would otherwise leave a warm mark on the wall behind it. */
static bool teammate_between(const covey_exposure *exposure, const covey_frame *frame, covey_vec3 eye, covey_cell cell)
{
    covey_vec3 target = covey_frame_centre(frame, cell);
    eye.z = frame->planar ? 0 : eye.z;
    for (size_t i = 0; i < exposure->teammate_count; i++) {
        const covey_capsule *body = &exposure->teammates[i];
        if (covey_segment_distance(eye, target, body->from, body->to) <= body->radius &&
            covey_segment_point_distance(body->from, body->to, eye) > body->radius)
            return true;
    }
    return false;
}

static void tally_image(covey_heat *heat, const covey_sensor *sensor, covey_transform place, const float *pixels)
{
    const covey_frame *frame = covey_map_frame(heat->map);
    covey_aim aim = covey_aim_make(frame, place, sensor->spec.range);
    covey_reader reader = covey_map_reader(heat->map);
    covey_index_clear(&heat->tally_index);
    heat->tallies.count = 0;
    if (!covey_span_contains(frame->bounds, aim.cell))
        return;
    for (size_t i = 0; i < sensor->count; i++) {
        covey_ray ray = covey_ray_of(&aim, sensor, i);
        if (!(pixels[i] > 0 && pixels[i] < COVEY_HOTTEST) || !find_surface(heat, &reader, &ray))
            continue;
        uint32_t at = covey_index_intern(&heat->tally_index, covey_cell_key(ray.cell), heat->tallies.count);
        if (at == heat->tallies.count)
            COVEY_PUSH(heat->tallies, (tally){ray.cell});
        heat->tallies.items[at].sum += pixels[i];
        heat->tallies.items[at].count++;
    }
}

static bool is_among(const covey_heat *heat, covey_cell cell, const covey_index *blocks)
{
    covey_cell block = covey_cell_parent(cell, 2 * covey_frame_shift(covey_map_frame(heat->map)));
    return !blocks || covey_index_find(blocks, covey_cell_key(block)) != COVEY_NONE;
}

static void update(covey_heat *heat, covey_cell cell, double reading, covey_finder finder)
{
    covey_thermal *state = &cell_at(heat, cell, finder)->state;
    double occupancy = covey_cell_occupancy(covey_map_get(heat->map, cell), 0);
    *state = covey_thermal_update(*state, reading, covey_thermal_noise(occupancy));
    covey_thermal_set(heat->map, cell, *state);
}

bool covey_heat_draw(covey_heat *heat, const covey_exposure *exposure, const covey_index *blocks)
{
    size_t before = heat->cells.count, images = 0;
    COVEY_EACH (reading, exposure->observation->readings) {
        if (!reading->temperatures.count)
            continue;
        if (!images++)
            note_returns(heat, exposure);
        const covey_sensor *sensor = &exposure->rig->sensors[reading->sensor];
        covey_transform place = covey_sensor_place(sensor, exposure->pose);
        tally_image(heat, sensor, place, reading->temperatures.items);
        COVEY_EACH (t, heat->tallies)
            if (is_among(heat, t->cell, blocks) &&
                !teammate_between(exposure, covey_map_frame(heat->map), place.position, t->cell))
                update(heat, t->cell, t->sum / t->count, exposure->finder);
    }
    return heat->cells.count - before > HANDFUL;
}

void covey_heat_forget(covey_heat *heat, const covey_index *blocks)
{
    size_t kept = 0;
    covey_index_clear(&heat->index);
    COVEY_EACH (read, heat->cells) {
        if (is_among(heat, read->cell, blocks)) {
            covey_thermal_set(heat->map, read->cell, COVEY_UNREAD);
        } else {
            covey_index_intern(&heat->index, covey_cell_key(read->cell), kept);
            heat->cells.items[kept++] = *read;
        }
    }
    heat->cells.count = kept;
}

const covey_read_cell *covey_heat_cells(const covey_heat *heat, size_t *count)
{
    *count = heat->cells.count;
    return heat->cells.items;
}

const covey_map *covey_heat_map(const covey_heat *heat)
{
    return heat->map;
}

double covey_heat_entropy(const covey_heat *heat)
{
    double entropy = 0;
    COVEY_EACH (read, heat->cells)
        entropy += log(read->state.variance / COVEY_THERMAL_PRIOR) / 2;
    return entropy;
}
