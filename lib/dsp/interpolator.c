#include "dsp/interpolator.h"

#include "base/common.h"
#include "dsp/bessel.h"
#include "dsp/fft.h"
#include "dsp/vector.h"

#include <stdlib.h>

/* The first filter serves up to a semitone above the natural speed. Each further one serves three
 * semitones more, with a cut-off that much lower and that many more taps. */
enum { FILTERS = 13, FIRST_TAPS = 32, FIRST_PHASE_BITS = 7 };

/* Kaiser's formulas for 78 dB at 32 taps: this shape, and a transition 0.152 of the rate wide. */
static const double KAISER_BETA = 7.64;
static const double HALF_TRANSITION = 0.076;

typedef struct {
    uint64_t fastest_step;
    int taps;
    int phase_bits;
    /* For each phase its taps, and then how far each of them is from the next phase's. */
    float *rows;
} Filter;

struct TxInterpolator {
    TxVectorPath path;
    Filter filters[FILTERS];
};

static double windowed_sinc(double distance, double cutoff, int taps)
{
    const double across = 2 * distance / taps;
    const double sinc =
        distance == 0 ? 2 * cutoff : sin(2 * M_PI * cutoff * distance) / (M_PI * distance);
    return sinc * tx_bessel_i0(KAISER_BETA * sqrt(fmax(0, 1 - across * across)));
}

static bool design(Filter *filter, int number)
{
    const double stretch = exp2(number / 4.0);
    const double fastest = stretch * exp2(1.0 / 12);
    const double cutoff = 0.5 / fastest - HALF_TRANSITION / stretch;
    const int taps = 8 * (int)ceil(FIRST_TAPS * stretch / 8);
    filter->fastest_step = (uint64_t)ceil(fastest * (double)TX_UNIT_STEP);
    filter->taps = taps;
    filter->phase_bits = FIRST_PHASE_BITS - number / 4;
    const int phases = 1 << filter->phase_bits;
    filter->rows = tx_fft_allocate((size_t)(phases + 1) * 2 * taps, sizeof(float));
    if (!filter->rows)
        return false;

    const double scale = 1 / tx_bessel_i0(KAISER_BETA);
    const int before = taps / 2 - 1;
    for (int phase = 0; phase <= phases; phase++) {
        float *row = filter->rows + phase * 2 * taps;
        for (int tap = 0; tap < taps; tap++) {
            row[tap] = scale * windowed_sinc(tap - before - (double)phase / phases, cutoff, taps);
            if (phase > 0)
                row[tap - taps] = row[tap] - row[tap - 2 * taps];
        }
    }
    return true;
}

TxInterpolator *tx_interpolator_new(void)
{
    TxInterpolator *interpolator = calloc(1, sizeof *interpolator);
    if (!interpolator)
        return NULL;
    interpolator->path = tx_vector_path();
    for (int i = 0; i < FILTERS; i++) {
        if (!design(&interpolator->filters[i], i)) {
            tx_interpolator_free(interpolator);
            return NULL;
        }
    }
    return interpolator;
}

void tx_interpolator_free(TxInterpolator *interpolator)
{
    for (int i = 0; interpolator && i < FILTERS; i++)
        free(interpolator->filters[i].rows);
    free(interpolator);
}

/* Four sums whose own sum is one output sample. */
TX_INLINE TxFour partial_sums(const Filter *filter, int taps, const float *samples, uint64_t phase)
{
    const uint32_t fraction = (uint32_t)phase;
    const TxEight *row =
        (TxEight *)(filter->rows + (fraction >> (32 - filter->phase_bits)) * 2 * taps);
    const TxEight *input = (TxEight *)(samples + (phase >> 32) - (taps / 2 - 1));
    const float between = (float)(int32_t)((fraction << filter->phase_bits) >> 8) * 0x1p-24F;
    TxEight sums = input[0] * (row[0] + between * row[taps / 8]);
#pragma GCC unroll 4
    for (int i = 1; i < taps / 8; i++)
        sums += input[i] * (row[i] + between * row[taps / 8 + i]);
    return TX_HALVE(sums);
}

/* Every sample is summed in the same order, so that none depends on where a block begins. */
TX_INLINE void filter_groups(const Filter *filter, int taps, const float *samples, uint64_t phase,
                             uint64_t step, float *output, int count)
{
    const Filter local = *filter;
    for (int i = 0; i < count; i += 4, phase += 4 * step)
        *(TxFour *)(output + i) = tx_totals(partial_sums(&local, taps, samples, phase),
                                            partial_sums(&local, taps, samples, phase + step),
                                            partial_sums(&local, taps, samples, phase + 2 * step),
                                            partial_sums(&local, taps, samples, phase + 3 * step));
}

TX_KERNEL(run_filter,
          (const Filter *filter, const float *samples, uint64_t phase, uint64_t step, float *output,
           int count),
          (filter, samples, phase, step, output, count))
{
    /* The commonest filter gets a loop of its own, unrolled. */
    if (filter->taps == FIRST_TAPS)
        filter_groups(filter, FIRST_TAPS, samples, phase, step, output, count);
    else
        filter_groups(filter, filter->taps, samples, phase, step, output, count);
}

void tx_interpolate(const TxInterpolator *interpolator, const float *samples, uint64_t phase,
                    uint64_t step, float *output, int count)
{
    const Filter *filter = interpolator->filters;
    while (step > filter->fastest_step && filter < interpolator->filters + FILTERS - 1)
        filter++;
    run_filter[interpolator->path](filter, samples, phase, step, output, count);
}
