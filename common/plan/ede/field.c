#include "plan/ede/field.h"

enum {
    DIRECTIONS = 128 /* of rays. Each stands for all the sensor's beams in its sector */
};

#define SECTOR (2 * M_PI / DIRECTIONS)
#define HEADING_STEP (2 * M_PI / COVEY_HEADINGS)
#define LOOP_TAPER 0.1 /* the share of a loop's gain lost from the node to the edge of its match area */

typedef struct {
    covey_cell at;
    float nats;
} frontier;

typedef COVEY_ARRAY(frontier) frontiers;

/* The grid cut into parallel digital lines, so that each square is on exactly one. They run against one direction of
 * ray: from what is seen to where it is seen from. */
typedef struct {
    bool along_x;
    int forward;      /* 1 or -1, on the main axis */
    int main, across; /* what one square along each axis adds to a square's number */
    int *offsets;     /* across, for each coordinate on the main axis */
    double stride;    /* squares of length for each step */
} lines;

static double heading_yaw(const covey_grid *grid, int heading)
{
    return covey_angle_wrap(covey_map_frame(grid->map)->yaw + heading * HEADING_STEP);
}

static bool is_open(const covey_grid *grid, int square)
{
    return grid->squares[square] == COVEY_SQUARE_OPEN;
}

static bool is_frontier(const covey_grid *grid, int square)
{
    if (grid->squares[square] != COVEY_SQUARE_UNKNOWN)
        return false;
    for (int row = square - grid->width; row <= square + grid->width; row += grid->width)
        if (is_open(grid, row - 1) || is_open(grid, row) || is_open(grid, row + 1))
            return true;
    return false;
}

static frontiers find_frontiers(const covey_grid *grid, const covey_claims *claims, double nats)
{
    frontiers found = {0};
    for (int square = 0; square < (int)covey_grid_count(grid); square++) {
        if (!is_frontier(grid, square))
            continue;
        double residual = claims ? covey_grid_residual(grid, (uint32_t)square, claims) : 1;
        if (residual > 0)
            COVEY_PUSH(found, (frontier){{square % grid->width, square / grid->width}, (float)(nats * residual)});
    }
    return found;
}

/* The caller frees the offsets. */
static lines cut_lines(const covey_grid *grid, double ray)
{
    double x = -cos(ray), y = -sin(ray);
    bool along_x = fabs(x) >= fabs(y);
    double slope = along_x ? y / x : x / y;
    int length = along_x ? grid->width : grid->height;
    lines cut = {.along_x = along_x,
                 .forward = (along_x ? x : y) > 0 ? 1 : -1,
                 .main = along_x ? 1 : grid->width,
                 .across = along_x ? grid->width : 1,
                 .offsets = covey_alloc((size_t)length, sizeof(int)),
                 .stride = hypot(1, slope)};
    for (int i = 0; i < length; i++)
        cut.offsets[i] = (int)floor(i * slope + 0.5);
    return cut;
}

/* The angle between neighbouring beams. */
static double beam_angle(const covey_sensor_spec *spec)
{
    return COVEY_CLAMP(spec->width / spec->columns, 1e-4, M_PI / 4);
}

/* Step 3: how many of the sensor's beams lie in the ray's sector, at each heading. */
static covey_headings count_beams(const covey_sensor_spec *spec, double ray)
{
    covey_headings beams;
    double half = fmax(spec->width, beam_angle(spec)) / 2, mount = covey_transform_pose(spec->mount).yaw;
    for (int h = 0; h < COVEY_HEADINGS; h++) {
        double off = fabs(covey_angle_wrap(ray - mount - h * HEADING_STEP));
        double overlap = fmin(half, off + SECTOR / 2) - fmax(-half, off - SECTOR / 2);
        beams.at[h] = (float)((half > M_PI - 1e-6 ? SECTOR : fmax(overlap, 0)) / beam_angle(spec));
    }
    return beams;
}

static void add_scaled(covey_headings *restrict sum, const covey_headings *restrict term, float scale)
{
    for (int h = 0; h < COVEY_HEADINGS; h++)
        sum->at[h] += scale * term->at[h];
}

/* Steps 1 and 2 for one direction. The convolution's input is zero but at frontiers, so the kernel min(1, r tan beta)
 * is laid back from each; stopping at the first square that is not open is the occlusion mask. */
static void convolve(covey_field *field, const frontiers *sources, const covey_sensor_spec *spec, double ray)
{
    const covey_grid *grid = field->grid;
    lines cut = cut_lines(grid, ray);
    covey_headings beams = count_beams(spec, ray);
    double metres = cut.stride * grid->side;
    int first = (int)ceil(spec->min_range / metres), last = (int)(spec->range / metres);
    float slope = (float)(cut.stride * tan(beam_angle(spec)));
    COVEY_EACH (source, *sources) {
        int square = (int)covey_grid_square(grid, source->at), u = cut.along_x ? source->at.x : source->at.y;
        for (int k = 1; k <= last; k++, u += cut.forward) {
            int ahead = cut.forward * cut.main, aside = (cut.offsets[u + cut.forward] - cut.offsets[u]) * cut.across;
            bool between_walls = aside && grid->squares[square + ahead] == COVEY_SQUARE_WALL &&
                                 grid->squares[square + aside] == COVEY_SQUARE_WALL;
            square += ahead + aside;
            if (between_walls || !is_open(grid, square))
                break;
            if (k >= first)
                add_scaled(&field->values[square], &beams, source->nats * COVEY_MIN(1.0F, (float)k * slope));
        }
    }
    free(cut.offsets);
}

/* Marks the node's match area. The taper puts the peak on the node, where drift is least likely to spoil the match. */
static void mark_loop(covey_field *field, const covey_belief *belief, const covey_loop *loop)
{
    const covey_grid *grid = field->grid;
    covey_headings gains;
    for (int h = 0; h < COVEY_HEADINGS; h++) {
        double off = fabs(covey_angle_wrap(heading_yaw(grid, h) - loop->pose.yaw));
        gains.at[h] = off <= fmax(belief->match_angle, HEADING_STEP / 2) ? (float)loop->gain : 0;
    }
    covey_span near = covey_grid_around(grid, covey_pose_position(loop->pose), M_SQRT2 * belief->match_distance);
    COVEY_EACH_CELL (at, near) {
        uint32_t square = covey_grid_square(grid, at);
        if (!is_open(grid, (int)square))
            continue;
        double out = covey_loop_offset(loop, covey_grid_centre(grid, square)) / belief->match_distance;
        float share = out <= 1 ? (float)(1 - LOOP_TAPER * out) : 0, *values = field->values[square].at;
        for (int h = 0; h < COVEY_HEADINGS; h++)
            values[h] = COVEY_MAX(values[h], share * gains.at[h]);
    }
}

covey_field covey_field_make(const covey_grid *grid, const covey_rig *rig, const covey_claims *claims,
                             const covey_belief *belief, double map_weight)
{
    covey_field field = {grid, covey_alloc(covey_grid_count(grid), sizeof *field.values)};
    for (size_t i = 0; belief && i < belief->loops.count; i++)
        mark_loop(&field, belief, &belief->loops.items[i]);
    double weight = map_weight * (belief ? belief->confidence : 1);
    frontiers sources = find_frontiers(grid, claims, weight * grid->side * grid->side * M_LN2);
    for (size_t i = 0; i < rig->count && sources.count; i++)
        for (int d = 0; d < DIRECTIONS && rig->sensors[i].spec.modality == COVEY_RANGE; d++)
            convolve(&field, &sources, &rig->sensors[i].spec, d * SECTOR);
    free(sources.items);
    return field;
}

void covey_field_release(covey_field *field)
{
    free(field->values);
    *field = (covey_field){0};
}

float covey_field_at(const covey_field *field, uint32_t square, double yaw)
{
    long heading = lround(covey_angle_wrap(yaw - heading_yaw(field->grid, 0)) / HEADING_STEP);
    return field->values[square].at[(heading + COVEY_HEADINGS) % COVEY_HEADINGS];
}

float covey_field_best(const covey_field *field, uint32_t square)
{
    float best = 0;
    for (int h = 0; h < COVEY_HEADINGS; h++)
        best = COVEY_MAX(best, field->values[square].at[h]);
    return best;
}

double covey_field_best_yaw(const covey_field *field, uint32_t square, double yaw)
{
    float best = covey_field_best(field, square);
    double least = INFINITY;
    for (int h = 0; h < COVEY_HEADINGS; h++) {
        double turn = covey_angle_wrap(heading_yaw(field->grid, h) - yaw);
        if (field->values[square].at[h] == best && fabs(turn) < fabs(least))
            least = turn;
    }
    return fabs(least) <= HEADING_STEP / 2 ? yaw : covey_angle_wrap(yaw + least);
}
