#include "plan/actions/dictionary.h"

enum {
    LIBRARY_DEPTH = 3,
    ARCS_EACH_WAY = 2,
    LONGEST_ARC = 21, /* steps */
    COMPASS_POINTS = 8,
};

#define CLIMB_ANGLE (M_PI / 6)
#define COMPASS_CELL 0.8 /* of a step: each of the eight directions then leads to a cell of its own */

void covey_dictionary_release(covey_dictionary *dictionary)
{
    covey_candidates_release(&dictionary->steps);
    free(dictionary->primitives.items);
    *dictionary = (covey_dictionary){0};
}

void covey_dictionary_add(covey_dictionary *dictionary, covey_action steps, covey_primitive primitive)
{
    covey_candidates_add(&dictionary->steps, steps);
    COVEY_PUSH(dictionary->primitives, primitive);
    dictionary->cruises |= primitive.from_moving;
}

static void add_step(covey_dictionary *dictionary, covey_pose step, double cost)
{
    covey_dictionary_add(dictionary, (covey_action){&step, 1}, (covey_primitive){.cost = cost});
}

/* After a length l at curvature k, the robot is at (sin kl, 1 - cos kl) / k. */
static void add_arc(covey_dictionary *dictionary, double step, int count, double turn, double pitch)
{
    covey_pose poses[LONGEST_ARC];
    for (int i = 1; i <= count; i++) {
        double run = i * step * cos(pitch), yaw = i * turn, rise = i * step * sin(pitch);
        poses[i - 1] = turn == 0 ? (covey_pose){run, 0, rise, 0}
                                 : (covey_pose){run * sin(yaw) / yaw, run * (1 - cos(yaw)) / yaw, rise, yaw};
    }
    covey_dictionary_add(dictionary, (covey_action){poses, (size_t)count}, (covey_primitive){.cost = 1});
}

void covey_dictionary_arcs(covey_dictionary *dictionary, covey_vehicle vehicle)
{
    const covey_plan_settings *settings = vehicle.settings;
    int count = COVEY_CLAMP(settings->horizon / LIBRARY_DEPTH, 1, LONGEST_ARC);
    double sharpest = fmin(settings->turn, M_PI_2 / count); /* for each step: a quarter turn in all */
    for (int i = -ARCS_EACH_WAY; i <= ARCS_EACH_WAY; i++)
        add_arc(dictionary, settings->step, count, sharpest * i / ARCS_EACH_WAY, 0);
    for (int side = -1; side <= 1; side += 2) {
        add_step(dictionary, (covey_pose){.yaw = side * settings->turn}, 1);
        if (!vehicle.planar)
            add_arc(dictionary, settings->step, count, 0, side * CLIMB_ANGLE);
    }
    dictionary->dearest = LIBRARY_DEPTH;
}

void covey_dictionary_compass(covey_dictionary *dictionary, covey_vehicle vehicle)
{
    double step = vehicle.settings->step;
    for (int i = 0; i < COMPASS_POINTS; i++) {
        double angle = 2 * M_PI * i / COMPASS_POINTS;
        add_step(dictionary, (covey_pose){step * cos(angle), step * sin(angle)}, step);
    }
    for (int side = -1; side <= 1 && !vehicle.planar; side += 2)
        add_step(dictionary, (covey_pose){.z = side * step}, step);
    dictionary->cell = COMPASS_CELL * step;
    dictionary->dearest = INFINITY;
}
