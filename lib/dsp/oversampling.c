#include "dsp/oversampling.h"

#include "base/common.h"
#include "dsp/bessel.h"

enum { POWERS = 5, REACH = 28, DESIGN_STEPS = 256, KERNEL_STEPS = 32 };

/* A kernel in the form of Niemitalo (2001): for each power of the distance from the middle between
 * two samples, the weights of the inner pair and of the outer pair, which are summed for even
 * powers and subtracted for odd ones. A linear program made its worst image least, up to 0.21 of
 * the rate. */
static const float WEIGHTS[POWERS][2] = {{0.45917646F, 0.04082645F},
                                         {0.49120033F, 0.17046500F},
                                         {-0.25314471F, 0.25437514F},
                                         {-0.41096185F, 0.13179496F},
                                         {0.03037777F, -0.03881840F}};

/* Of the original rate. Kaiser's formulas for 80 dB then give a transition from 0.41 to 0.5. */
static const double CUTOFF = 0.455;
static const double KAISER_BETA = 7.86;

/* The kernel's gain at a frequency, in cycles a sample of the copy. */
static double kernel_gain(double frequency)
{
    const double w = 2 * M_PI * frequency;
    double sum = 0;
    for (int n = 0; n < KERNEL_STEPS; n++) {
        const double z = (n + 0.5) / KERNEL_STEPS - 0.5;
        for (int power = 0; power < POWERS; power++)
            for (int pair = 0; pair < 2; pair++)
                sum += 2 * WEIGHTS[power][pair] * pow(z, power) *
                       (power % 2 ? sin(w * (pair + 0.5)) * sin(w * z)
                                  : cos(w * (pair + 0.5)) * cos(w * z));
    }
    return sum / KERNEL_STEPS;
}

/* The taps for the copy's even samples, and for its odd ones. */
static void design(float taps[2][2 * REACH])
{
    double lifts[DESIGN_STEPS];
    for (int n = 0; n < DESIGN_STEPS; n++)
        lifts[n] = 1 / kernel_gain((n + 0.5) / DESIGN_STEPS * CUTOFF / 2);
    for (int odd = 0; odd < 2; odd++) {
        for (int tap = 0; tap < 2 * REACH; tap++) {
            const double distance = tap - (REACH - 1) - odd / 2.0;
            double sum = 0;
            for (int n = 0; n < DESIGN_STEPS; n++)
                sum += lifts[n] * cos(2 * M_PI * distance * (n + 0.5) / DESIGN_STEPS * CUTOFF);
            const double across = distance / REACH;
            taps[odd][tap] = (float)(2 * CUTOFF * sum / DESIGN_STEPS *
                                     tx_bessel_i0(KAISER_BETA * sqrt(1 - across * across)) /
                                     tx_bessel_i0(KAISER_BETA));
        }
    }
}

TX_KERNEL(double_rate,
          (float taps[2][2 * REACH], const float *samples, float *copy, TxFrames frames),
          (taps, samples, copy, frames))
{
    for (TxFrames first = 0; first < frames; first += 32) {
        TxEight sums[2][4] = {0};
        for (int tap = 0; tap < 2 * REACH; tap++) {
#pragma GCC unroll 4
            for (int part = 0; part < 4; part++) {
                const TxEight input =
                    *(const TxEight *)(samples + first + 8 * part + tap - (REACH - 1));
                sums[0][part] += input * taps[0][tap];
                sums[1][part] += input * taps[1][tap];
            }
        }
        for (int part = 0; part < 4; part++) {
            TxEight *to = (TxEight *)(copy + 2 * first + 16 * part);
            to[0] = __builtin_shufflevector(sums[0][part], sums[1][part], 0, 8, 1, 9, 2, 10, 3, 11);
            to[1] =
                __builtin_shufflevector(sums[0][part], sums[1][part], 4, 12, 5, 13, 6, 14, 7, 15);
        }
    }
}

/* The last group reads and writes into the margins. */
TxBuffer *tx_oversample(const TxBuffer *sound)
{
    TxBuffer *copy = tx_buffer_new(sound->channels, 2 * sound->frames, 2 * sound->rate_hz);
    _Static_assert(REACH + 64 < TX_BUFFER_MARGIN, "the margins are too narrow");
    float taps[2][2 * REACH];
    design(taps);
    for (int c = 0; copy && c < sound->channels; c++)
        double_rate[tx_vector_path()](taps, tx_buffer_channel(sound, c), tx_buffer_channel(copy, c),
                                      sound->frames);
    return copy;
}

typedef uint32_t Fractions __attribute__((vector_size(32)));
typedef int32_t Offsets __attribute__((vector_size(32)));

/* The four samples around two places, side by side. */
#define AROUND(a, b)                                                      \
    __builtin_shufflevector(*(const TxFour *)(samples + ((a) >> 32) - 1), \
                            *(const TxFour *)(samples + ((b) >> 32) - 1), 0, 1, 2, 3, 4, 5, 6, 7)

TX_KERNEL(read_groups,
          (const float *samples, int64_t phase, int64_t step, float *output, int count),
          (samples, phase, step, output, count))
{
    /* Less a half, so that they read as signed distances from the middle. */
    Fractions fractions =
        (uint32_t)phase + (uint32_t)step * (Fractions){0, 1, 2, 3, 4, 5, 6, 7} + 0x80000000U;
    for (int i = 0; i < count;
         i += TX_OVERSAMPLED_GROUP, phase += 8 * step, fractions += 8 * (uint32_t)step) {
        const TxEight a = AROUND(phase, phase + 4 * step);
        const TxEight b = AROUND(phase + step, phase + 5 * step);
        const TxEight c = AROUND(phase + 2 * step, phase + 6 * step);
        const TxEight d = AROUND(phase + 3 * step, phase + 7 * step);
        const TxEight ab_low = __builtin_shufflevector(a, b, 0, 8, 1, 9, 4, 12, 5, 13);
        const TxEight ab_high = __builtin_shufflevector(a, b, 2, 10, 3, 11, 6, 14, 7, 15);
        const TxEight cd_low = __builtin_shufflevector(c, d, 0, 8, 1, 9, 4, 12, 5, 13);
        const TxEight cd_high = __builtin_shufflevector(c, d, 2, 10, 3, 11, 6, 14, 7, 15);
        const TxEight first = __builtin_shufflevector(ab_low, cd_low, 0, 1, 8, 9, 4, 5, 12, 13);
        const TxEight second = __builtin_shufflevector(ab_low, cd_low, 2, 3, 10, 11, 6, 7, 14, 15);
        const TxEight third = __builtin_shufflevector(ab_high, cd_high, 0, 1, 8, 9, 4, 5, 12, 13);
        const TxEight fourth =
            __builtin_shufflevector(ab_high, cd_high, 2, 3, 10, 11, 6, 7, 14, 15);
        const TxEight inner[] = {third + second, third - second};
        const TxEight outer[] = {fourth + first, fourth - first};
        const TxEight z = __builtin_convertvector((Offsets)fractions, TxEight) * 0x1p-32F;
        TxEight sum = inner[0] * WEIGHTS[POWERS - 1][0] + outer[0] * WEIGHTS[POWERS - 1][1];
#pragma GCC unroll 4
        for (int power = POWERS - 2; power >= 0; power--)
            sum = sum * z +
                  (inner[power % 2] * WEIGHTS[power][0] + outer[power % 2] * WEIGHTS[power][1]);
        *(TxEight *)(output + i) = sum;
    }
}

void tx_read_oversampled(TxVectorPath path, const float *samples, int64_t phase, int64_t step,
                         float *output, int count)
{
    read_groups[path](samples, phase, step, output, count);
}
