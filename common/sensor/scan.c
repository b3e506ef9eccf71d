#include "sensor/scan.h"

#include "sensor/sweep.h"

struct covey_integrator {
    int hit, miss; /* log-odds, in the map's units */
    bool no_return_clears;
    covey_sweep sweep;
    COVEY_ARRAY(int32_t) ends;
    COVEY_ARRAY(uint8_t) endings;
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
    integrator->sweep.tracer = covey_tracer_for(covey_simd_best());
    return integrator;
}

void covey_integrator_destroy(covey_integrator *integrator)
{
    if (!integrator)
        return;
    covey_sweep_release(&integrator->sweep);
    free(integrator->ends.items);
    free(integrator->endings.items);
    free(integrator);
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

/* What a reading along a unit direction means, and the time at which its ray ends. */
static covey_ending interpret(const drawing *d, covey_vec3 direction, float distance, int32_t *end)
{
    *end = 0;
    if (!(distance > 0 && distance >= d->spec->min_range) || (isinf(distance) && !d->integrator->no_return_clears))
        return COVEY_END_SILENT;
    *end = time_of(distance, d->spec->range);
    if (*end == COVEY_RAY_END)
        return COVEY_END_OPEN;
    return is_teammate(d, covey_vec3_scale(direction, distance)) ? COVEY_END_BODY : COVEY_END_WALL;
}

static void sweep_ranges(const drawing *d, const covey_sensor *sensor, const covey_scan *scan)
{
    covey_integrator *in = d->integrator;
    size_t padded = (sensor->count + COVEY_PACKET - 1) / COVEY_PACKET * COVEY_PACKET;
    COVEY_RESERVE(in->ends, padded);
    COVEY_RESERVE(in->endings, padded);
    for (size_t i = 0; i < padded; i++)
        in->endings.items[i] = (uint8_t)interpret(d, (covey_vec3){sensor->x[i], sensor->y[i], sensor->z[i]},
                                                  i < scan->range_count ? scan->ranges[i] : NAN, &in->ends.items[i]);
    covey_sweep_sensor(&in->sweep, d->frame, &d->aim, sensor, in->ends.items, in->endings.items);
}

static void sweep_point(const drawing *d, const float p[3])
{
    float distance = sqrtf(p[0] * p[0] + p[1] * p[1] + p[2] * p[2]);
    if (!isnormal(distance))
        return;
    float x = p[0] / distance, y = p[1] / distance, z = p[2] / distance;
    int32_t end;
    covey_ending ending = interpret(d, (covey_vec3){x, y, z}, distance, &end);
    covey_sweep_ray(&d->integrator->sweep, d->frame, covey_ray_make(&d->aim, x, y, z), end, ending);
}

static void apply(const covey_integrator *integrator, covey_map *map, const covey_swept_brick *update)
{
    int shift = covey_frame_shift(covey_map_frame(map));
    const covey_block *block = covey_map_find(map, covey_cell_parent(update->brick, shift));
    const int8_t *old = block ? block->cells[covey_cell_slot(update->brick, shift)] : (const int8_t[64]){0};
    int8_t values[64];
    uint64_t changed = 0;
    COVEY_EACH_BIT (bit, update->missed | update->hit) {
        int step = update->hit >> bit & 1 ? integrator->hit : integrator->miss, sum = old[bit] + step;
        /* Zero means never seen, so readings that cancel leave the later one's sign. */
        values[bit] = (int8_t)(sum ? COVEY_CLAMP(sum, COVEY_FREE, COVEY_OCCUPIED) : step > 0 ? 1 : -1);
        changed |= (uint64_t)(values[bit] != old[bit]) << bit;
    }
    if (changed)
        covey_map_write(map, update->brick, changed, values);
}

void covey_integrate(covey_integrator *integrator, covey_map *map, const covey_sensor *sensor, covey_transform place,
                     const covey_scan *scan, const covey_capsule *bodies, size_t body_count)
{
    const covey_frame *frame = covey_map_frame(map);
    drawing d = {integrator, frame,     &sensor->spec, place, covey_aim_make(frame, place, sensor->spec.range),
                 bodies,     body_count};
    if (!covey_span_contains(frame->bounds, d.aim.cell))
        return;
    covey_sweep_begin(&integrator->sweep);
    if (scan->range_count)
        sweep_ranges(&d, sensor, scan);
    for (size_t i = 0; i < scan->point_count; i++)
        sweep_point(&d, scan->points + 3 * i);
    COVEY_EACH (update, integrator->sweep.bricks)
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
