#include "robot/solo.h"

#include "plan/guide.h"

enum {
    ERRAND_PATIENCE = 8,   /* steps without progress, after which the coordinator's goal is dropped */
    MOST_WEARINESS = 1000, /* each step since anything was learned adds 1 to it, */
    STALL_WEARINESS = 10,  /* or this if it brought the robot no nearer to a goal */
};

struct covey_solo {
    covey_onboard *onboard;
    covey_searcher *searcher;
    covey_arena arena;
    covey_round round;
    covey_map *map;
    covey_space space;
    covey_integrator *integrator;
    covey_evaluator *evaluator;
    covey_guide *guide;
    covey_course course;
    covey_candidates candidates;
    covey_pose errand; /* the goal that the coordinator last gave */
    int weariness;
    bool on_errand, learned, failed;
};

covey_solo *covey_solo_create(covey_onboard *onboard, covey_searcher *searcher, const covey_map *replica,
                              const covey_message *round)
{
    covey_solo *solo = covey_alloc(1, sizeof *solo);
    *solo = (covey_solo){onboard, searcher, .map = covey_map_clone(replica), .errand = round->round.guidance.goal,
                         .on_errand = true};
    covey_message copy;
    covey_message_copy(round, &solo->arena, &copy);
    solo->round = copy.round;
    solo->space = (covey_space){solo->map, searcher->radius, copy.round.zones.items, copy.round.zones.count};
    solo->integrator = covey_integrator_create(COVEY_EXACT_SENSOR);
    solo->evaluator = covey_evaluator_create(&searcher->objective, covey_simd_best());
    solo->guide = covey_guide_create(&solo->space, &searcher->plan, &(covey_guide_settings){0}, solo->evaluator);
    covey_evaluator_set_regions(solo->evaluator, copy.round.regions.items, copy.round.regions.count);
    covey_guide_reset(solo->guide, copy.round.regions.items, copy.round.regions.count);
    solo->round.decisions.count = solo->round.rigs.count = solo->round.neighbours.count = 0; /* claims expire */
    return solo;
}

void covey_solo_destroy(covey_solo *solo)
{
    if (!solo)
        return;
    covey_candidates_release(&solo->candidates);
    covey_course_release(&solo->course);
    covey_guide_destroy(solo->guide);
    covey_evaluator_destroy(solo->evaluator);
    covey_integrator_destroy(solo->integrator);
    covey_map_destroy(solo->map);
    covey_arena_release(&solo->arena);
    free(solo);
}

void covey_solo_observe(covey_solo *solo, const covey_observation *observation, bool failed)
{
    const covey_rig *rig = &solo->searcher->rig;
    covey_transform pose = covey_transform_compose(solo->round.correction, observation->pose);
    uint64_t before = covey_map_known(solo->map);
    covey_map_begin(solo->map, covey_map_version(solo->map) + 1);
    COVEY_EACH (reading, observation->readings) {
        const covey_sensor *sensor = reading->sensor < rig->count ? &rig->sensors[reading->sensor] : NULL;
        size_t ranges = reading->scan.range_count;
        if (sensor && sensor->spec.modality == COVEY_RANGE && (!ranges || ranges == sensor->count))
            covey_integrate(solo->integrator, solo->map, sensor, covey_sensor_place(sensor, pose), &reading->scan, NULL,
                            0);
    }
    covey_guide_update(solo->guide);
    solo->learned |= covey_map_known(solo->map) > before;
    solo->failed |= failed;
}

bool covey_solo_allows(const covey_solo *solo, covey_pose from, covey_pose to)
{
    covey_vec3 a = covey_pose_position(from), b = covey_pose_position(to);
    return covey_capsules_allow(solo->round.teammates.items, solo->round.teammates.count, a, b) &&
           covey_space_allows(&solo->space, a, b);
}

/* The errand comes first. Otherwise the robot might turn back at once, only to be sent out again. */
static void steer(covey_solo *solo, covey_pose pose)
{
    covey_traveller traveller = {pose,
                                 &solo->searcher->rig,
                                 solo->learned,
                                 solo->failed,
                                 &solo->errand,
                                 solo->round.teammates.items,
                                 solo->round.teammates.count};
    if (solo->on_errand) {
        covey_guide_steer(solo->guide, &solo->course, &traveller);
        solo->on_errand = solo->course.state == COVEY_COURSE_UNDER_WAY && solo->course.has_goal &&
                          solo->course.stalled < ERRAND_PATIENCE && !solo->failed;
    }
    traveller.home = NULL;
    if (!solo->on_errand)
        covey_guide_steer(solo->guide, &solo->course, &traveller);
    solo->weariness = solo->learned ? 0 : solo->weariness + (solo->course.advanced ? 1 : STALL_WEARINESS);
    solo->learned = solo->failed = false;
}

/* An action's first pose, or as far toward it as one step goes. */
static covey_pose first_step(const covey_solo *solo, covey_pose from, covey_action action)
{
    covey_pose to = action.poses[0];
    double share = solo->searcher->plan.step / covey_pose_distance(from, to);
    return share >= 1 - 1e-9
               ? to
               : covey_pose_at(covey_vec3_between(covey_pose_position(from), covey_pose_position(to), share), to.yaw);
}

bool covey_solo_step(covey_solo *solo, covey_pose pose, covey_pose *next)
{
    pose.z = covey_map_frame(solo->map)->planar ? 0 : pose.z;
    steer(solo, pose);
    if (solo->course.state != COVEY_COURSE_UNDER_WAY || solo->weariness > MOST_WEARINESS)
        return false;
    solo->round.epoch++; /* which seeds the search */
    solo->round.pose = *next = pose;
    solo->round.guidance = solo->course.guidance;
    covey_onboard_plan(solo->onboard, solo->searcher, solo->map, &solo->round, 1, &solo->candidates);
    solo->searcher->previous.count = 0;
    for (size_t i = 0; i < covey_candidates_count(&solo->candidates); i++) {
        covey_action action = covey_candidates_get(&solo->candidates, i);
        covey_pose step = action.count ? first_step(solo, pose, action) : pose;
        if (action.count && (covey_pose_distance(pose, step) == 0 || covey_solo_allows(solo, pose, step))) {
            covey_path_assign(&solo->searcher->previous, (covey_action){action.poses + 1, action.count - 1});
            *next = step;
            break;
        }
    }
    return true;
}
