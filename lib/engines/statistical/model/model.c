#include "engines/statistical/model/model.h"

double tx_sum_between(const float *values, size_t count, double from, double to)
{
    from = fmax(from, 0);
    to = fmin(to, (double)count);
    double sum = 0;
    for (size_t i = (size_t)from; from < to && (double)i < to; i++)
        sum += values[i] * (TX_MIN(i + 1.0, to) - TX_MAX((double)i, from));
    return sum;
}
