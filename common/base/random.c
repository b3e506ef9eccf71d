#include "base/random.h"

#include <math.h>

double covey_random_normal(covey_random *random)
{
    double radius = sqrt(-2 * log(1 - covey_random_between(random, 0, 1)));
    return radius * cos(covey_random_between(random, 0, 2 * M_PI));
}
