#include "trial/tally.h"

#include <math.h>

#include "base/memory.h"

#define NORMAL_975 1.959964

/* Welford's update. */
void covey_tally_add(covey_tally *tally, double value)
{
    if (!isfinite(value))
        return;
    double deviation = value - tally->mean;
    tally->mean += deviation / (double)++tally->count;
    tally->squares += deviation * (value - tally->mean);
}

double covey_tally_error(const covey_tally *tally)
{
    double n = (double)tally->count;
    return n < 2 ? NAN : sqrt(tally->squares / (n - 1) / n);
}

/* Past the table, Fisher's expansion in 1/n is right to 0.001. */
static double student_975(size_t freedom)
{
    static const double few[] = {NAN, 12.7062, 4.3027, 3.1824, 2.7764, 2.5706, 2.4469};
    if (freedom < COVEY_COUNT(few))
        return few[freedom];
    double z = NORMAL_975, q = z * z, n = (double)freedom;
    return z * (1 + (q + 1) / (4 * n) + ((5 * q + 16) * q + 3) / (96 * n * n) +
                (((3 * q + 19) * q + 17) * q - 15) / (384 * n * n * n));
}

double covey_tally_interval(const covey_tally *tally)
{
    return tally->count ? student_975(tally->count - 1) * covey_tally_error(tally) : NAN;
}
