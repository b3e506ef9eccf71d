/* What actions are worth on a map, given what teammates will see. No network is involved. */
#ifndef CVY_EVALUATOR_H
#define CVY_EVALUATOR_H

#include <covey/map.h>

/* It keeps the views that it has cast, so it pays to keep one for many calls. One thread may use it at a time. */
typedef struct cvy_evaluator cvy_evaluator;

typedef struct {
    size_t size;
    const cvy_sensor *sensors; /* one to four */
    size_t sensor_count;
    /* The objective's flags in `covey gain --help`, as in {"objective=fsmi", "discount=0.9", NULL}. */
    const char *const *settings;
} cvy_evaluator_options;

CVY_API cvy_status cvy_evaluator_create(const cvy_evaluator_options *options, cvy_evaluator **evaluator,
                                        cvy_error *error);

/* NULL is harmless. */
CVY_API void cvy_evaluator_destroy(cvy_evaluator *evaluator);

/* Writes the gain of each action, in cells or nats, if all of the `given` ones are carried out too. */
CVY_API cvy_status cvy_evaluator_score(cvy_evaluator *evaluator, const cvy_map *map, const cvy_path *given,
                                       size_t given_count, const cvy_path *actions, size_t action_count, double *gains,
                                       cvy_error *error);

#endif
