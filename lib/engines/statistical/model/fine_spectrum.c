#include "engines/statistical/model/fine_spectrum.h"

#include "base/array.h"

#include <stdlib.h>
#include <string.h>

/* A tone stands this far above the median around it: 14 dB, which the periodogram of a noise
 * reaches in one bin of thirty million. */
static const float TONE_PROMINENCE = 25;
/* The squared mean of its amplitude over the mean square, from frame to frame, at least. */
static const float TONE_STEADINESS = 0.8F;
static const float MOST_WIDTH = 1e3F;

enum { MID, SIDE, CROSS_REAL, CROSS_IMAGINARY, NEAR_AMPLITUDE, NEAR_POWER, LATEST, SUMS };
enum { AROUND = 25 }; /* samples of the spectrum that a median is taken from */

struct TxFineSpectrum {
    const TxFilterBank *bank;
    size_t reach; /* of a tone, in bins on each side */
    int frames;
    float *sums[SUMS];
    float memory[];
};

TxFineSpectrum *tx_fine_spectrum_new(const TxFilterBank *bank, double filled)
{
    TxFineSpectrum *fine = calloc(1, sizeof *fine + SUMS * bank->bins * sizeof(float));
    if (!fine)
        return NULL;
    fine->bank = bank;
    fine->reach = (size_t)ceil(2.5 / filled);
    for (int i = 0; i < SUMS; i++)
        fine->sums[i] = fine->memory + i * bank->bins;
    return fine;
}

/* A bin under a Hann window. */
static float complex windowed(const float complex *spectrum, size_t bin)
{
    return bin ? spectrum[bin] - 0.5F * (spectrum[bin - 1] + spectrum[bin + 1]) : 0;
}

void tx_fine_spectrum_add(TxFineSpectrum *fine, const float complex *mid, const float complex *side)
{
    const size_t bins = fine->bank->bins;
    float *const *sums = fine->sums;
    for (size_t bin = 0; bin + 1 < bins; bin++) {
        const float complex m = windowed(mid, bin);
        const float complex s = windowed(side, bin);
        sums[LATEST][bin] = crealf(m) * crealf(m) + cimagf(m) * cimagf(m);
        sums[MID][bin] += sums[LATEST][bin];
        sums[SIDE][bin] += crealf(s) * crealf(s) + cimagf(s) * cimagf(s);
        sums[CROSS_REAL][bin] += crealf(s) * crealf(m) + cimagf(s) * cimagf(m);
        sums[CROSS_IMAGINARY][bin] += cimagf(s) * crealf(m) - crealf(s) * cimagf(m);
    }
    for (size_t bin = 0; bin + 2 < bins; bin++) {
        const float *latest = sums[LATEST] + bin;
        const float near =
            latest[0] + latest[1] + latest[2] + (bin < 2 ? 0 : latest[-1] + latest[-2]);
        sums[NEAR_POWER][bin] += near;
        sums[NEAR_AMPLITUDE][bin] += sqrtf(near);
    }
    fine->frames++;
}

static float around(const TxFineSpectrum *fine, int sum, size_t bin, int i)
{
    const long place = labs((long)bin + (i - AROUND / 2) * (long)(fine->reach - 1));
    return fine->sums[sum][TX_MIN((size_t)place, fine->bank->bins - 2)];
}

static float median_around(const TxFineSpectrum *fine, int sum, size_t bin)
{
    float values[AROUND];
    for (int i = 0; i < AROUND; i++)
        values[i] = around(fine, sum, bin, i);
    tx_sort_floats(values, AROUND);
    return values[AROUND / 2];
}

static bool is_tone(const TxFineSpectrum *fine, size_t bin)
{
    const float *power = fine->sums[MID];
    for (size_t other = bin - TX_MIN(bin, fine->reach); other <= bin + fine->reach; other++)
        if (power[other] > power[bin])
            return false;
    int far_below = 0;
    for (int i = 0; i < AROUND; i++)
        far_below += TONE_PROMINENCE * around(fine, MID, bin, i) < power[bin];
    const float amplitude = fine->sums[NEAR_AMPLITUDE][bin];
    return far_below > AROUND / 2 &&
           amplitude * amplitude > TONE_STEADINESS * fine->frames * fine->sums[NEAR_POWER][bin];
}

/* Takes the tone out of the sums, and leaves the noise that lies around it. */
static TxTone lift_tone(TxFineSpectrum *fine, size_t bin)
{
    double lifted[CROSS_IMAGINARY + 1] = {0};
    double moment = 0;
    for (int sum = MID; sum <= CROSS_IMAGINARY; sum++) {
        const float noise = median_around(fine, sum, bin);
        for (size_t at = bin - TX_MIN(bin, fine->reach); at <= bin + fine->reach; at++) {
            const float above = fine->sums[sum][at] - noise;
            lifted[sum] += above;
            moment += sum == MID ? (double)above * at : 0;
            fine->sums[sum][at] = noise;
        }
    }
    const double power = fmax(lifted[MID], 1e-30);
    return (TxTone){
        .hz = fmax(moment / power, 0) * fine->bank->step_hz,
        .power = power,
        .side = {lifted[CROSS_REAL] / power, lifted[CROSS_IMAGINARY] / power},
    };
}

/* The strongest tones, in order of frequency. The rest stay in the spectrum. */
static void find_tones(TxFineSpectrum *fine, TxTexture *texture)
{
    const float *power = fine->sums[MID];
    size_t found[TX_MAX_TONES + 1];
    int count = 0;
    for (size_t bin = 2 * fine->reach; bin + fine->reach < fine->bank->bins; bin++) {
        if (!is_tone(fine, bin))
            continue;
        found[count++] = bin;
        bin += 2 * fine->reach;
        if (count <= TX_MAX_TONES)
            continue;
        int weakest = 0;
        for (int i = 1; i < count; i++)
            weakest = power[found[i]] < power[found[weakest]] ? i : weakest;
        memmove(found + weakest, found + weakest + 1, (--count - weakest) * sizeof *found);
    }
    texture->tone_count = count;
    for (int i = 0; i < count; i++)
        texture->tones[i] = lift_tone(fine, found[i]);
}

static void find_image(const TxFineSpectrum *fine, int band, TxImage *image)
{
    const TxBandFilter *filter = &fine->bank->filters[band];
    double sums[CROSS_REAL + 1] = {1e-60};
    for (int sum = MID; sum <= CROSS_REAL; sum++)
        for (size_t i = 0; i < filter->count; i++)
            sums[sum] += filter->gains[i] * filter->gains[i] * fine->sums[sum][filter->first + i];
    const double balance = sums[CROSS_REAL] / sums[MID];
    image->balance = TX_CLAMP(balance, -sqrtf(MOST_WIDTH), sqrtf(MOST_WIDTH));
    image->width = TX_CLAMP(sums[SIDE] / sums[MID] - balance * balance, 0, MOST_WIDTH);
}

void tx_fine_spectrum_finish(TxFineSpectrum *fine, TxTexture *texture)
{
    const TxFilterBank *bank = fine->bank;
    const double total = tx_sum_between(fine->sums[MID], bank->bins, 0, bank->bins);
    const double scale = tx_statistics_power(&texture->statistics) / fmax(total, 1e-60);
    find_tones(fine, texture);
    for (int i = 0; i < texture->tone_count; i++)
        texture->tones[i].power *= scale;
    for (int cell = 0; cell < TX_SPECTRUM_CELLS; cell++) {
        const double from = fmax(0.5 + tx_spectrum_cell_hz(cell) / bank->step_hz, 0);
        const double to = fmin(0.5 + tx_spectrum_cell_hz(cell + 1) / bank->step_hz, bank->bins);
        const double power = tx_sum_between(fine->sums[MID], bank->bins, from, to);
        texture->spectrum[cell] = to > from ? scale * power / ((to - from) * bank->step_hz) : 0;
    }
    for (int band = 0; band < bank->bands; band++)
        find_image(fine, band, &texture->images[band]);
}
