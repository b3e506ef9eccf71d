/* Keeps each robot on its way to a goal of its own, epoch after epoch.
 *
 * A goal is kept until it is seen, reached or clearly beaten. A robot that neither learns anything nor gets nearer is
 * first pulled harder, then routed around its teammates, and at last its goal is given up; so is one that keeps
 * changing. Every epoch therefore fills in the map, shortens a route or rules out a goal, and a mission cannot go on
 * for ever. */
#pragma once

#include "plan/goals.h"
#include "plan/guidance.h"

typedef enum {
    COVEY_COURSE_UNDER_WAY,
    COVEY_COURSE_DONE,     /* nothing that it can reach is worth a trip; or it is home */
    COVEY_COURSE_BOXED_IN, /* it cannot reach the roadmap at all */
} covey_course_state;

/* One robot's dealings with the guide. All zeros is a new robot. */
typedef struct {
    covey_course_state state;
    covey_guidance guidance; /* borrows `near` */
    bool advanced;           /* in the last epoch it came nearer to its goal than it had been */

    bool has_goal, homing;
    covey_goal goal;
    covey_path way;   /* what is left of the path, from the goal back */
    covey_path near;  /* its first few metres, straightened */
    covey_path trail; /* where the robot has been, for finding a way back out */
    double nearest;   /* the least that was ever left of the way */
    int age, stalled; /* epochs since the goal was picked, and since anything was achieved */
    int wavers;       /* times that it has changed its goal since it last learned anything */
    int rest;         /* epochs until a robot with no goal looks for one again */
    uint64_t generation;
} covey_course;

void covey_course_release(covey_course *course);

/* What the guide needs to know of a robot, as of the sealed map. */
typedef struct {
    covey_pose pose;
    const covey_rig *rig;
    bool learned;               /* its last observation changed the map */
    bool failed;                /* it could not follow its last grant */
    const covey_pose *home;     /* where to take it; NULL to explore */
    const covey_capsule *avoid; /* teammates nearby */
    size_t avoid_count;
    const covey_vec3 *others; /* teammates' goals */
    size_t other_count;
} covey_traveller;

typedef struct {
    double threshold; /* cells that a view must show to be a goal; 0 weighs value against distance instead */
    double reward;    /* alpha, in cells for each metre; 0 derives it from the goal */
} covey_guide_settings;

extern const covey_option covey_guide_options[];

typedef struct covey_guide covey_guide;

/* Borrows `space`, `plan` and `evaluator`, which gives rewards their unit. */
covey_guide *covey_guide_create(const covey_space *space, const covey_plan_settings *plan,
                                const covey_guide_settings *settings, covey_evaluator *evaluator);
void covey_guide_destroy(covey_guide *guide);
/* Of the roadmap and its nodes' values, which grow with the free space that searches have crossed. */
size_t covey_guide_bytes(const covey_guide *guide);

/* Call once for each version of the map, before steering by it. */
void covey_guide_update(covey_guide *guide);
/* Call when the zones or regions change, or when known cells may have become unknown. */
void covey_guide_reset(covey_guide *guide, const covey_region *regions, size_t count);
/* Call when a robot that had stood out of action moves on or is taken away. Goals that were given up with a teammate
 * near are tried again. */
void covey_guide_unblock(covey_guide *guide);

/* Brings the course and its guidance up to date. Call once an epoch. */
void covey_guide_steer(covey_guide *guide, covey_course *course, const covey_traveller *robot);
