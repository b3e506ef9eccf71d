/* All of Covey's C library. Its names begin with cvy_ or CVY_. */
#ifndef CVY_COVEY_H
#define CVY_COVEY_H

#include <covey/evaluator.h>
#include <covey/map.h>
#include <covey/robot.h>

#endif
