/* A table's runs, gathered into groups that differ only in their seeds. */
#pragma once

#include "base/index.h"
#include "trial/table.h"
#include "trial/tally.h"

typedef struct {
    double robot_iterations;
    covey_tally coverage;
} covey_curve_point;

typedef struct {
    size_t world, team, variant; /* positions in the study's lists */
    COVEY_ARRAY(const covey_row *) rows;
    COVEY_ARRAY(covey_curve_point) curve; /* one for each step; a run that has ended keeps its last coverage */
    covey_tally steps_to_target, iterations_to_target; /* over the runs that got there */
} covey_group;

/* Names in order of first use. */
typedef struct {
    COVEY_ARRAY(char *) names;
    covey_index index;
} covey_labels;

/* Borrows from the table. Runs with no summary are left out. */
typedef struct {
    const covey_table *table;
    double target;         /* the coverage that counts as complete: 0.9, unless a run stops before that */
    covey_labels worlds;   /* "boxes" */
    covey_labels teams;    /* "16"; smallest first */
    covey_labels variants; /* whatever else differs: "rsp, 3 rounds" */
    COVEY_ARRAY(covey_group) groups;
} covey_study;

/* Reads each run's coverage.csv. */
void covey_study_init(covey_study *study, const covey_table *table);
void covey_study_release(covey_study *study);

/* One of covey_row_figure's, over the group's runs. */
covey_tally covey_group_figure(const covey_group *group, const char *name);
