#include "analysis/novelty.h"

#include "base/common.h"

/* The kernel is the outer product of an odd window k with itself, and the matrix holds the dot
 * products of the frames u. So the sum over both is the squared length of the sum of k u, and the
 * matrix is never made. */
void tx_novelty(const TxDirection *frames, size_t count, size_t reach, float *novelty)
{
    /* The taper falls to e^-2 at the kernel's edge; it is stepped by ratios, as
     * exp(-a (n + 1/2)^2) may be. */
    const float first_ratio = expf(-4 / (float)(reach * reach));
    for (size_t i = 0; i < count; i++) {
        TxDirection change = {{0}};
        float weight = 1;
        float ratio = first_ratio;
        float total = 0;
        for (size_t n = 0; n < reach; n++) {
            const TxDirection *after = &frames[TX_MIN(i + n, count - 1)];
            const TxDirection *before = &frames[i > n ? i - n - 1 : 0];
#pragma omp simd
            for (size_t k = 0; k < TX_DIRECTION_SIZE; k++)
                change.x[k] += weight * (after->x[k] - before->x[k]);
            total += weight;
            weight *= ratio;
            ratio *= first_ratio;
        }
        float sum = 0;
        for (size_t k = 0; k < TX_DIRECTION_SIZE; k++)
            sum += change.x[k] * change.x[k];
        novelty[i] = sum / (total * total);
    }
}

static bool is_peak(const float *novelty, size_t count, size_t at, size_t reach)
{
    for (size_t n = 1; n < reach; n++)
        if ((at >= n && novelty[at - n] >= novelty[at]) ||
            (at + n < count && novelty[at + n] > novelty[at]))
            return false;
    return true;
}

/* The first peak from `first` to `last`, or 0. */
static size_t next_peak(const float *novelty, size_t count, size_t first, size_t last, size_t reach,
                        float floor)
{
    for (size_t at = first; at <= last; at++)
        if (novelty[at] > floor && is_peak(novelty, count, at, reach))
            return at;
    return 0;
}

size_t tx_novelty_next_cut(const float *novelty, size_t count, size_t start, size_t least,
                           size_t greatest, float floor)
{
    if (count - start < 2 * least)
        return count;
    /* A forced cut must not come so close to a peak, or to the end, that no clip fits between. */
    const size_t furthest = TX_MIN(start + greatest + least, count - least);
    const size_t peak = next_peak(novelty, count, start + least, furthest, least, floor);
    const size_t goal = peak ? peak : count;
    if (goal <= start + greatest)
        return goal;
    /* Among equals the latest wins, so that a sound without change has long clips. */
    size_t best = start + least;
    for (size_t at = best; at <= TX_MIN(start + greatest, goal - least); at++)
        if (novelty[at] >= novelty[best])
            best = at;
    return best;
}
