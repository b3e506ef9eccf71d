/* A grid file, and the runs that it stands for. docs/trials.md has the format. */
#pragma once

#include "formats/mission.h"
#include "formats/yaml.h"

enum {
    COVEY_MOST_RUNS = 100000
};

/* One value of one key. */
typedef struct {
    const covey_option *option;
    const covey_yaml_node *node;
    char *text; /* in its usual spelling; a path is as the grid has it */
    char *word; /* for the command line of covey run, from any folder */
} covey_choice;

typedef struct {
    char id[17]; /* a hash of the version, the choices and the files that they name */
    COVEY_ARRAY(const covey_choice *) choices;
} covey_run;

typedef struct {
    covey_yaml yaml;
    COVEY_ARRAY(const covey_option *) keys; /* in order of first use */
    COVEY_ARRAY(covey_choice *) choices;
    COVEY_ARRAY(covey_run) runs; /* no two alike */
} covey_trial_grid;

/* Strings that end in NULL once complete, as in argv. */
typedef COVEY_ARRAY(const char *) covey_words;

/* Reads and checks every value, and rehearses each run's world, sensors and starts. The grid is to be released either
 * way. */
covey_status covey_trial_grid_load(const char *path, covey_trial_grid *grid, covey_error *error);
/* The same from memory, with no rehearsal, and so with no file opened. */
covey_status covey_trial_grid_parse(const void *bytes, size_t size, const char *path, covey_trial_grid *grid,
                                    covey_error *error);
void covey_trial_grid_release(covey_trial_grid *grid);

/* The flag of covey run with this name, or the key `mission`. NULL if there is none. */
const covey_option *covey_trial_grid_key(const char *name, covey_error *error);

/* NULL if the run leaves this key at its default. */
const covey_choice *covey_run_choice(const covey_run *run, const char *key);

/* "world boxes, robots 4". The caller frees the result. */
char *covey_run_describe(const covey_run *run);

/* Appends the run's arguments for covey run. They are borrowed from the grid. */
void covey_run_words(const covey_run *run, covey_words *words);

/* The settings that covey run will have. */
covey_status covey_run_mission(const covey_run *run, covey_mission *mission, covey_error *error);

/* Appends the value that a key has in this run, be it chosen or a default; nothing if it does not apply. */
void covey_run_setting(const covey_run *run, const covey_mission *mission, const covey_option *key, covey_buffer *text);
