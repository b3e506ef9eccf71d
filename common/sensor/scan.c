#include "sensor/scan.h"

#include "base/index.h"
#include "sensor/ray.h"

typedef struct {
    covey_cell brick;
    uint64_t missed, hit;
} brick_update;

struct covey_integrator {
    int hit, miss; /* log-odds, in the map's units */
    bool no_return_clears;
    covey_index index;
    COVEY_ARRAY(brick_update) updates;
};

/* One scan on its way into a map. */
typedef struct {
    covey_integrator *integrator;
    const covey_frame *frame;
    const covey_sensor_spec *spec;
    covey_transform place;
    covey_aim aim;
    const covey_capsule *bodies;
    size_t body_count;
} drawing;

/* A certain reading is large enough to overturn any value. */
static int log_odds_step(double occupancy)
{
    double units = fabs(log(occupancy / (1 - occupancy))) / COVEY_LOG_ODDS_UNIT;
    return (int)lround(COVEY_CLAMP(units, 1, COVEY_OCCUPIED - COVEY_FREE));
}

covey_integrator *covey_integrator_create(covey_sensor_model model)
{
    covey_integrator *integrator = covey_alloc(1, sizeof *integrator);
    integrator->hit = log_odds_step(model.hit);
    integrator->miss = -log_odds_step(model.miss);
    integrator->no_return_clears = model.no_return_clears;
    return integrator;
}

void covey_integrator_destroy(covey_integrator *integrator)
{
    if (!integrator)
        return;
    covey_index_release(&integrator->index);
    free(integrator->updates.items);
    free(integrator);
}

static brick_update *update_of(covey_integrator *integrator, covey_cell brick)
{
    uint32_t at = covey_index_intern(&integrator->index, covey_cell_key(brick), integrator->updates.count);
    if (at == integrator->updates.count)
        COVEY_PUSH(integrator->updates, (brick_update){brick, 0, 0});
    return &integrator->updates.items[at];
}

static int32_t time_of(double distance, double range)
{
    return distance < range ? (int32_t)(distance / range * COVEY_RAY_END) : COVEY_RAY_END;
}

static bool is_teammate(const drawing *d, covey_vec3 reading)
{
    covey_vec3 point = d->body_count ? covey_transform_apply(d->place, reading) : reading;
    point.z = d->frame->planar ? 0 : point.z;
    for (size_t i = 0; i < d->body_count; i++)
        if (covey_segment_point_distance(d->bodies[i].from, d->bodies[i].to, point) <= d->bodies[i].radius)
            return true;
    return false;
}

static void draw_ray(const drawing *d, float x, float y, float z, float distance)
{
    if (!(distance > 0 && distance >= d->spec->min_range) || (isinf(distance) && !d->integrator->no_return_clears))
        return;
    const int shift = covey_frame_shift(d->frame);
    const int32_t end = time_of(distance, d->spec->range);
    covey_ray ray = covey_ray_make(&d->aim, x, y, z);
    covey_cell brick = covey_cell_parent(ray.cell, shift);
    uint64_t missed = 0, last;
    for (;;) {
        last = (uint64_t)1 << covey_cell_slot(ray.cell, shift);
        missed |= last;
        if (!covey_ray_advance(&ray, end))
            break;
        if (covey_cell_equal(covey_cell_parent(ray.cell, shift), brick))
            continue;
        update_of(d->integrator, brick)->missed |= missed;
        if (!covey_span_contains(d->frame->bounds, ray.cell))
            return;
        brick = covey_cell_parent(ray.cell, shift);
        missed = 0;
    }
    brick_update *update = update_of(d->integrator, brick);
    bool returned = end < COVEY_RAY_END;
    update->missed |= returned ? missed & ~last : missed;
    if (returned && !is_teammate(d, covey_vec3_scale((covey_vec3){x, y, z}, distance)))
        update->hit |= last;
}

static void apply(const covey_integrator *integrator, covey_map *map, const brick_update *update)
{
    int shift = covey_frame_shift(covey_map_frame(map));
    const covey_block *block = covey_map_find(map, covey_cell_parent(update->brick, shift));
    const int8_t *old = block ? block->cells[covey_cell_slot(update->brick, shift)] : (const int8_t[64]){0};
    int8_t values[64];
    COVEY_EACH_BIT (bit, update->missed | update->hit) {
        int step = update->hit >> bit & 1 ? integrator->hit : integrator->miss, sum = old[bit] + step;
        /* Zero means never seen, so readings that cancel leave the later one's sign. */
        values[bit] = (int8_t)(sum ? COVEY_CLAMP(sum, COVEY_FREE, COVEY_OCCUPIED) : step > 0 ? 1 : -1);
    }
    covey_map_write(map, update->brick, update->missed | update->hit, values);
}

void covey_integrate(covey_integrator *integrator, covey_map *map, const covey_sensor *sensor, covey_transform place,
                     const covey_scan *scan, const covey_capsule *bodies, size_t body_count)
{
    const covey_frame *frame = covey_map_frame(map);
    drawing d = {integrator, frame,     &sensor->spec, place, covey_aim_make(frame, place, sensor->spec.range),
                 bodies,     body_count};
    if (!covey_span_contains(frame->bounds, d.aim.cell))
        return;
    covey_index_clear(&integrator->index);
    integrator->updates.count = 0;
    for (size_t i = 0; i < COVEY_MIN(scan->range_count, sensor->count); i++)
        draw_ray(&d, sensor->x[i], sensor->y[i], sensor->z[i], scan->ranges[i]);
    for (size_t i = 0; i < scan->point_count; i++) {
        const float *p = scan->points + 3 * i;
        float distance = sqrtf(p[0] * p[0] + p[1] * p[1] + p[2] * p[2]);
        if (isnormal(distance))
            draw_ray(&d, p[0] / distance, p[1] / distance, p[2] / distance, distance);
    }
    COVEY_EACH (update, integrator->updates)
        apply(integrator, map, update);
}

void covey_integrate_sphere(covey_map *map, covey_vec3 centre, double radius)
{
    if (!(radius > 0))
        return;
    const covey_frame *frame = covey_map_frame(map);
    covey_vec3 grid = covey_frame_to_grid(frame, centre);
    covey_span span = covey_frame_around(frame, centre, radius);
    COVEY_EACH_CELL (cell, span) {
        covey_box box = {{cell.x, cell.y, cell.z}, {cell.x + 1, cell.y + 1, cell.z + 1}};
        if (covey_map_get(map, cell) == COVEY_UNKNOWN &&
            covey_segment_near_box(grid, grid, box, radius / frame->resolution))
            covey_map_set(map, cell, COVEY_FREE);
    }
}

/* The middle of the ray's passage through the first solid cell: the reading least likely to be drawn in another. */
static float first_return(covey_reader *world, covey_span bounds, covey_ray ray, double range)
{
    int32_t entry = 0;
    while (covey_span_contains(bounds, ray.cell) && covey_reader_get(world, ray.cell) <= 0) {
        entry = covey_ray_exit(&ray);
        if (!covey_ray_advance(&ray, COVEY_RAY_END))
            return INFINITY;
    }
    int32_t exit = COVEY_MIN(covey_ray_exit(&ray), COVEY_RAY_END - 1);
    float distance = (float)(((double)entry + exit) / 2 / COVEY_RAY_END * range);
    int32_t drawn = time_of(distance, range);
    return drawn > entry && drawn <= exit ? distance : NAN; /* a graze too brief for a float to name */
}

void covey_scan_simulate(const covey_map *world, const covey_sensor *sensor, covey_transform place, float *ranges)
{
    const covey_frame *frame = covey_map_frame(world);
    covey_aim aim = covey_aim_make(frame, place, sensor->spec.range);
    covey_reader reader = covey_map_reader(world);
    for (size_t i = 0; i < sensor->count; i++)
        ranges[i] = first_return(&reader, frame->bounds, covey_ray_of(&aim, sensor, i), sensor->spec.range);
}
