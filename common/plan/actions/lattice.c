/* State lattices (Nelson, 2.3.3; Tabib, III-C). A state is a position, a heading and a speed along it, with no
 * acceleration. Two states are joined by the quintic that meets those conditions, in the least time that the limits on
 * speed and turn rate allow. */
#include "plan/actions/dictionary.h"

#include "map/frame.h"

enum {
    PIECES = 48, /* in which a trajectory is measured */
    DURATIONS = 40,
};

#define SLOWER 1.1 /* from one duration tried to the next */

/* Tabib's Table I. */
#define TABIB_SPACING 0.75
#define TABIB_SPEED 0.25
#define TABIB_TURNS 2

typedef struct {
    double spacing; /* metres. Neighbours are up to one away along each axis */
    int back;       /* 1 if some are behind the robot */
    int turns;      /* headings to each side, up to a quarter turn */
    double cruise;  /* metres a second, of the states that are not at rest; 0 for none */
} lattice;

typedef struct {
    covey_pose end;
    double from_speed, to_speed, duration;
} trajectory;

/* The quintic Hermite basis, for a share t of the duration. */
static covey_pose pose_at(const trajectory *way, double t)
{
    double cube = t * t * t, arrived = cube * (10 - 15 * t + 6 * t * t);
    double leaving = (t - cube * (6 - 8 * t + 3 * t * t)) * way->from_speed * way->duration;
    double nearing = -cube * (4 - 7 * t + 3 * t * t) * way->to_speed * way->duration;
    covey_pose end = way->end;
    return (covey_pose){arrived * end.x + leaving + nearing * cos(end.yaw), arrived * end.y + nearing * sin(end.yaw),
                        arrived * end.z, arrived * end.yaw};
}

/* How much of an allowance of metres and of radians one piece takes. */
static double share_of(const trajectory *way, int piece, double metres, double radians)
{
    covey_pose from = pose_at(way, (double)piece / PIECES), to = pose_at(way, (piece + 1.0) / PIECES);
    return fmax(covey_pose_distance(from, to) / metres, fabs(to.yaw - from.yaw) / radians);
}

static bool is_feasible(const trajectory *way, const covey_plan_settings *settings)
{
    double seconds = way->duration / PIECES;
    for (int piece = 0; piece < PIECES; piece++)
        if (share_of(way, piece, settings->speed * seconds, settings->turn_rate * seconds) > 1)
            return false;
    return true;
}

static bool find_duration(trajectory *way, const covey_plan_settings *settings)
{
    way->duration = covey_plan_seconds(settings, (covey_pose){0}, way->end);
    for (int i = 0; i < DURATIONS; i++) {
        if (is_feasible(way, settings))
            return true;
        way->duration *= SLOWER;
    }
    return false;
}

/* Cuts at equal distances, not at equal times, which would make the first step from rest a tiny one. */
static void cut_into_steps(const trajectory *way, const covey_plan_settings *settings, covey_path *steps)
{
    double shares[PIECES], total = 0;
    for (int piece = 0; piece < PIECES; piece++)
        total += shares[piece] = share_of(way, piece, settings->step, settings->turn);
    int count = (int)ceil(total - 1e-9), piece = 0;
    double passed = 0;
    steps->count = 0;
    for (int i = 1; i < count; i++) {
        double due = total * i / count;
        while (piece < PIECES - 1 && passed + shares[piece] < due)
            passed += shares[piece++];
        covey_pose from = pose_at(way, (double)piece / PIECES), to = pose_at(way, (piece + 1.0) / PIECES);
        double t = (due - passed) / shares[piece];
        covey_vec3 position = covey_vec3_between(covey_pose_position(from), covey_pose_position(to), t);
        COVEY_PUSH(*steps, covey_pose_at(position, from.yaw + t * (to.yaw - from.yaw)));
    }
    COVEY_PUSH(*steps, way->end);
}

/* At each pair of speeds. A robot that stays where it is can only turn, from rest to rest. */
static void add_trajectories(covey_dictionary *dictionary, const covey_plan_settings *settings, covey_pose end,
                             double cruise)
{
    bool stays = covey_pose_distance((covey_pose){0}, end) == 0;
    int pairs = stays ? end.yaw != 0 : cruise > 0 ? 4 : 1;
    covey_path steps = {0};
    for (int pair = 0; pair < pairs; pair++) {
        bool from_moving = pair & 1, to_moving = pair & 2;
        trajectory way = {end, from_moving * cruise, to_moving * cruise};
        if (!find_duration(&way, settings))
            continue;
        cut_into_steps(&way, settings, &steps);
        covey_dictionary_add(dictionary, covey_path_action(&steps),
                             (covey_primitive){from_moving, to_moving, way.duration});
    }
    free(steps.items);
}

static void fill(covey_dictionary *dictionary, covey_vehicle vehicle, lattice shape)
{
    int layers = !vehicle.planar;
    covey_span neighbours = {{-shape.back, -1, -layers}, {1, 1, layers}};
    COVEY_EACH_CELL (at, neighbours) {
        for (int turn = -shape.turns; turn <= shape.turns; turn++) {
            covey_pose end = {at.x * shape.spacing, at.y * shape.spacing, at.z * shape.spacing,
                              turn ? M_PI_2 * turn / shape.turns : 0};
            add_trajectories(dictionary, vehicle.settings, end, shape.cruise);
        }
    }
    dictionary->cell = shape.spacing;
    dictionary->dearest = INFINITY;
}

void covey_dictionary_lattice(covey_dictionary *dictionary, covey_vehicle vehicle)
{
    fill(dictionary, vehicle, (lattice){2 * vehicle.settings->step, 1, !vehicle.all_round, 0});
}

void covey_dictionary_tabib(covey_dictionary *dictionary, covey_vehicle vehicle)
{
    fill(dictionary, vehicle, (lattice){TABIB_SPACING, 0, TABIB_TURNS, fmin(TABIB_SPEED, vehicle.settings->speed / 2)});
}
