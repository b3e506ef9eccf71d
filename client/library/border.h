/* Where callers' structs become ours, and are checked. Private to this folder. */
#pragma once

#include <covey/covey.h>

#include "wire/message.h"

struct cvy_map {
    covey_map *cells;
    covey_integrator *integrator; /* made when first needed */
};

/* The size that a struct had in the first release, whose last member is named. */
#define COVEY_SIZE_THROUGH(type, member) (offsetof(type, member) + sizeof(((type *)0)->member))

/* Copies element `index` of an array of structs that begin with their size, and zeroes the members that the caller's
 * release lacks. Fails if the struct is smaller than `least`, or sets members that this release lacks. */
covey_status covey_border_read(const void *array, size_t index, size_t least, void *out, size_t size, const char *type,
                               covey_error *error);
#define COVEY_BORDER_READ(type, last, array, index, out, error)                                                        \
    covey_border_read(array, index, COVEY_SIZE_THROUGH(type, last), out, sizeof(type), #type, error)

/* Fills in as much of the caller's struct as both releases have, but for its size. */
covey_status covey_border_write(void *theirs, size_t least, const void *ours, size_t size, const char *type,
                                covey_error *error);
#define COVEY_BORDER_WRITE(type, last, theirs, ours, error)                                                            \
    covey_border_write(theirs, COVEY_SIZE_THROUGH(type, last), ours, sizeof(type), #type, error)

/* The end of every public function that can fail: hands the cause, if there is one, to the caller. */
cvy_status covey_border_status(covey_status status, const covey_error *cause, cvy_error *error);

covey_status covey_border_transform(cvy_transform theirs, covey_transform *ours, covey_error *error);
cvy_transform covey_border_export(covey_transform ours);
cvy_map *covey_border_map(covey_map *cells);

covey_status covey_border_sensors(const cvy_sensor *theirs, size_t count, covey_sensor_spec ours[COVEY_MOST_SENSORS],
                                  covey_error *error);
/* `ours` borrows the readings. */
covey_status covey_border_scan(const cvy_scan *array, size_t index, const covey_sensor_spec *sensor, covey_scan *ours,
                               covey_error *error);
covey_status covey_border_actions(const cvy_path *theirs, size_t count, covey_arena *arena, covey_action_list *ours,
                                  covey_error *error);

/* Where the calling thread's log lines go. In this library they never reach standard error. */
typedef struct {
    void *context;
    void (*write)(void *context, const char *line); /* NULL drops them */
} covey_log_sink;

void covey_border_divert_log(covey_log_sink sink);
