/* Seeded maps and poses for property tests. */
#pragma once

#include "base/random.h"
#include "map/map.h"
#include "sensor/sensor.h"

/* A room about 6 m across, at 0.1 m, with boxes. Its bounds are off the brick lattice, and odd seeds rotate it. */
covey_map *covey_test_world(uint64_t seed, bool planar);

/* The same room with parts of it unknown. */
covey_map *covey_test_half_known(uint64_t seed, bool planar);

/* A pose anywhere within the bounds. */
covey_pose covey_test_pose(const covey_map *map, covey_random *random);

covey_rig covey_test_rig(const char *preset);
