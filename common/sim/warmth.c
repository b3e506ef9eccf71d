#include "sim/warmth.h"

#include <string.h>

#include "base/file.h"
#include "base/log.h"
#include "base/random.h"
#include "formats/pcd.h"
#include "sensor/ray.h"

void covey_warmth_release(covey_warmth *warmth)
{
    covey_index_release(&warmth->index);
    free(warmth->temperatures.items);
    free(warmth->bodies.items);
    *warmth = (covey_warmth){0};
}

double covey_warmth_get(const covey_warmth *warmth, covey_cell cell)
{
    uint32_t at = covey_index_find(&warmth->index, covey_cell_key(cell));
    return at == COVEY_NONE ? COVEY_ROOM_TEMPERATURE : warmth->temperatures.items[at];
}

static uint32_t position_of(covey_warmth *warmth, covey_cell cell)
{
    uint32_t at = covey_index_intern(&warmth->index, covey_cell_key(cell), warmth->temperatures.count);
    if (at == warmth->temperatures.count)
        COVEY_PUSH(warmth->temperatures, 0);
    return at;
}

void covey_warmth_set(covey_warmth *warmth, covey_cell cell, double temperature)
{
    uint32_t at = position_of(warmth, cell);
    warmth->temperatures.items[at] = (float)temperature;
}

/* What to add to the cloud's temperatures to make kelvin. */
static double guess_offset(const covey_cloud *cloud, const char *path)
{
    ptrdiff_t balance = 0;
    for (size_t i = 0; i < covey_cloud_size(cloud); i++) {
        double value = *covey_cloud_extras(cloud, i);
        balance += (value >= COVEY_COLDEST_SCENE) - (value < COVEY_COLDEST_SCENE);
    }
    covey_log("%s: taking temperatures to be in %s; name the field temperature_c or temperature_k to say which", path,
              balance > 0 ? "kelvin" : "Celsius");
    return balance > 0 ? 0 : COVEY_ZERO_CELSIUS;
}

static covey_status average(covey_warmth *warmth, const covey_cloud *cloud, double offset, const covey_frame *frame,
                            covey_error *error)
{
    uint32_t *counts = covey_alloc(covey_cloud_size(cloud), sizeof *counts);
    covey_status status = COVEY_OK;
    for (size_t i = 0; i < covey_cloud_size(cloud) && status == COVEY_OK; i++) {
        double value = *covey_cloud_extras(cloud, i), kelvin = value + offset;
        covey_vec3 p = covey_cloud_point(cloud, i);
        if (kelvin > 0 && kelvin < COVEY_HOTTEST) {
            uint32_t at = position_of(warmth, covey_cloud_cell(frame, p));
            float *mean = &warmth->temperatures.items[at];
            *mean += ((float)kelvin - *mean) / (float)++counts[at];
        } else if (!isnan(value)) {
            status = covey_reject(
                error, "the point %g,%g,%g is at %g %s, outside 0 to %g K; write nan where there is no reading", p.x,
                p.y, p.z, value, offset > 0 ? "C" : "K", COVEY_HOTTEST);
        }
    }
    free(counts);
    return status;
}

static covey_status parse(covey_warmth *warmth, const covey_buffer *file, const char *path, const covey_frame *frame,
                          covey_error *error)
{
    static const struct {
        const char *names[2];
        double offset;
    } fields[] = {{{"temperature_c"}, COVEY_ZERO_CELSIUS}, {{"temperature_k"}, 0}, {{"temperature"}, NAN}};
    for (size_t i = 0; i < COVEY_COUNT(fields); i++) {
        covey_cloud cloud;
        covey_error why;
        if (covey_pcd_parse(file->data, file->size, path, fields[i].names, &cloud, &why) != COVEY_OK) {
            if (strstr(why.message, "has no field"))
                continue;
            return covey_reject(error, "%s", why.message);
        }
        covey_status status = average(
            warmth, &cloud, isnan(fields[i].offset) ? guess_offset(&cloud, path) : fields[i].offset, frame, error);
        if (status != COVEY_OK)
            covey_error_locate(error, "%s", path);
        free(cloud.items);
        return status;
    }
    return COVEY_OK;
}

covey_status covey_warmth_load(covey_warmth *warmth, const char *path, const covey_frame *frame, covey_error *error)
{
    covey_buffer file = {0};
    COVEY_TRY(covey_file_read(path, COVEY_PCD_MOST_BYTES, &file, error));
    covey_status status = parse(warmth, &file, path, frame, error);
    covey_buffer_release(&file);
    return status;
}

/* Moves the ray to its first solid cell, and returns whether it has one within the sensor's ranges. */
static bool strike(covey_reader *world, covey_span bounds, covey_ray *ray, const covey_sensor_spec *spec)
{
    int32_t entry = 0;
    while (covey_span_contains(bounds, ray->cell)) {
        if (covey_reader_get(world, ray->cell) > 0)
            return entry > spec->min_range / spec->range * COVEY_RAY_END;
        entry = covey_ray_exit(ray);
        if (!covey_ray_advance(ray, COVEY_RAY_END))
            break;
    }
    return false;
}

void covey_warmth_image(const covey_warmth *warmth, const covey_map *world, const covey_sensor *sensor,
                        covey_transform place, uint64_t seed, float *pixels)
{
    const covey_frame *frame = covey_map_frame(world);
    covey_aim aim = covey_aim_make(frame, place, sensor->spec.range);
    covey_reader reader = covey_map_reader(world);
    covey_random random = {
        covey_hash(covey_hash(seed, covey_cell_key(aim.cell)), (uint64_t)llround(1e6 * place.rotation.z))};
    for (size_t i = 0; i < sensor->count; i++) {
        covey_ray ray = covey_ray_of(&aim, sensor, i);
        pixels[i] =
            strike(&reader, frame->bounds, &ray, &sensor->spec)
                ? (float)(covey_warmth_get(warmth, ray.cell) + sqrt(COVEY_THERMAL_NOISE) * covey_random_normal(&random))
                : NAN;
    }
}
