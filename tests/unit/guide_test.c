#include "plan/guide.h"
#include "support/check.h"
#include "support/scenes.h"

/* Steers a robot that stands at one end of a known hall, until it has a goal or is done. Returns the epochs taken. */
static int steer_until_settled(bool far_end_known, covey_course *course)
{
    covey_frame frame = covey_frame_make(0.1, false);
    frame.bounds = (covey_span){{0, 0, 0}, {159, 39, 19}};
    covey_map *map = covey_map_create(&frame);
    covey_map_fill(map, (covey_span){{0, 0, 0}, {far_end_known ? 159 : 149, 39, 19}}, COVEY_FREE);
    covey_plan_settings plan = covey_plan_defaults();
    covey_objective_settings objective = covey_objective_defaults();
    covey_evaluator *evaluator = covey_evaluator_create(&objective, covey_simd_best());
    covey_space space = {map, plan.radius};
    covey_rig rig = covey_test_rig("tof");
    covey_guide *guide = covey_guide_create(&space, &plan, &(covey_guide_settings){0}, evaluator);
    int epochs = 0;
    do {
        covey_guide_steer(guide, course, &(covey_traveller){{1, 2, 1}, &rig});
        ck_assert_int_lt(++epochs, 100);
        ck_assert(course->has_goal || course->advanced == (course->state == COVEY_COURSE_UNDER_WAY));
    } while (!course->has_goal && course->state == COVEY_COURSE_UNDER_WAY);
    covey_guide_destroy(guide);
    covey_rig_release(&rig);
    covey_evaluator_destroy(evaluator);
    covey_map_destroy(map);
    return epochs;
}

START_TEST(a_costly_search_for_a_goal_is_spread_over_epochs)
{
    covey_course course = {0};
    ck_assert_int_gt(steer_until_settled(false, &course), 1);
    ck_assert(course.has_goal);
    ck_assert_double_gt(course.goal.pose.x, 15 - 5.2);
    covey_course_release(&course);
}
END_TEST

START_TEST(a_robot_is_done_only_when_the_search_has_ended)
{
    covey_course course = {0};
    ck_assert_int_gt(steer_until_settled(true, &course), 1);
    ck_assert(!course.has_goal && course.state == COVEY_COURSE_DONE);
    covey_course_release(&course);
}
END_TEST

COVEY_TESTS(a_costly_search_for_a_goal_is_spread_over_epochs, a_robot_is_done_only_when_the_search_has_ended)
