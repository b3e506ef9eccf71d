#include "base/random.h"

#include <math.h>

double covey_random_normal(covey_random *random)
{
    double radius = sqrt(-2 * log(1 - covey_random_between(random, 0, 1)));
    return radius * cos(covey_random_between(random, 0, 2 * M_PI));
}

uint64_t covey_hash_text(uint64_t hash, const char *text)
{
    do
        hash = covey_hash(hash, (unsigned char)*text);
    while (*text++);
    return hash;
}
