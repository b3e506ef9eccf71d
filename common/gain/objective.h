/* Objectives: what a view is worth. To add one, write its function and give it a row in objective.c. */
#pragma once

#include "base/options.h"
#include "gain/beam/beam.h"
#include "gain/patch.h"
#include "sensor/caster.h"

enum {
    COVEY_MOST_WORLDS = 64 * 256
};

/* These travel to robots as text, by the names in covey_objective_options, so a new one needs no change on the wire. */
typedef struct {
    int objective;   /* a position in covey_objective_names */
    double discount; /* the chance that a robot carries out each further step */
    double prior;    /* the occupancy of an unknown cell */
    int worlds;      /* sampled worlds, rounded up to a multiple of 64 */
    uint64_t seed;   /* of those worlds */
    covey_beam_settings beam;
    double ray_spacing; /* cells that a camera's valued rays may be apart at full range: more is faster; 0 keeps all */
    bool survey;        /* not a setting: see covey_objective_for_goals */
} covey_objective_settings;

/* Ends in NULL. */
extern const char *const covey_objective_names[];
extern const covey_option covey_objective_options[];

covey_objective_settings covey_objective_defaults(void);

/* One view to be valued. */
typedef struct {
    const covey_objective_settings *settings;
    void *state; /* the objective's own, for this thread */
    covey_caster *caster;
    const covey_map *map;
    const covey_rig *rig;
    covey_transform pose; /* the robot's */
} covey_look;

typedef struct {
    /* Appends the view's patches, and returns a span that holds every cell which they depend on. */
    covey_span (*look)(const covey_look *look, covey_footprint *footprint);
    /* Both may be NULL. */
    void *(*create)(const covey_objective_settings *settings);
    void (*destroy)(void *state);
    bool thermal; /* whether it values thermal cameras */
} covey_objective;

const covey_objective *covey_objective_get(const covey_objective_settings *settings);

/* What distant goals are picked by: a count of cells that only falls as the map fills in. That is coverage, to which a
 * thermal objective adds the surface cells in view whose temperature has never been read. */
covey_objective_settings covey_objective_for_goals(const covey_objective_settings *settings);

extern const covey_objective covey_cmi, covey_mi_mi, covey_survey;
extern const covey_objective covey_coverage, covey_noiseless_mi;
/* Serves all nine beam methods, and tells them apart by the objective's name. Under any other name it is csqmi. */
extern const covey_objective covey_beam_objective;

/* Values a view one range sensor at a time. */
typedef covey_span covey_sensor_look(const covey_look *look, const covey_sensor *sensor, covey_footprint *footprint);
covey_span covey_look_each(const covey_look *look, covey_sensor_look *look_with, covey_footprint *footprint);
