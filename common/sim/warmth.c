#include "sim/warmth.h"

#include "base/random.h"
#include "map/thermal.h"
#include "sensor/ray.h"

#define ROOM (COVEY_ZERO_CELSIUS + 20)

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

void covey_warmth_image(const covey_world *world, const covey_sensor *sensor, covey_transform place, uint64_t seed,
                        float *pixels)
{
    const covey_frame *frame = covey_map_frame(world->map);
    covey_aim aim = covey_aim_make(frame, place, sensor->spec.range);
    covey_reader reader = covey_map_reader(world->map);
    covey_random random = {
        covey_hash(covey_hash(seed, covey_cell_key(aim.cell)), (uint64_t)llround(1e6 * place.rotation.z))};
    for (size_t i = 0; i < sensor->count; i++) {
        covey_ray ray = covey_ray_of(&aim, sensor, i);
        pixels[i] = strike(&reader, frame->bounds, &ray, &sensor->spec)
                        ? (float)(ROOM + sqrt(COVEY_THERMAL_NOISE) * covey_random_normal(&random))
                        : NAN;
    }
}
