#include "engines/statistical/model/partials.h"

#include "base/array.h"
#include "dsp/fft.h"
#include "dsp/peak.h"
#include "engines/statistical/auditory/fast_math.h"

#include <stdlib.h>

/* The spectrogram is of the analytic signal: windows of 40 ms, 10 ms apart. */
enum {
    BINS = 512,
    BIN_HZ = TX_PARTIAL_TOP_HZ / BINS,
    HOP = BINS / 4,
    HOP_RATE_HZ = TX_PARTIAL_TOP_HZ / HOP,
    SAMPLES_A_HOP = TX_ENVELOPE_RATE_HZ / HOP_RATE_HZ,
    LOWEST_BIN = 4,
    AROUND = 10,  /* bins on each side that give a peak its floor */
    SHORTEST = 5, /* columns; a peak of noise lasts about three */
    LONGEST = 150,
};

/* A peak stands this far above its floor, which one bin in twenty of a noise does. */
static const float LEAST_PROMINENCE = 3;
/* Summed over columns. Steady noise passes it a few times a second. */
static const float LEAST_EVIDENCE = 24;
/* From one column to the next a line moves by two bins, and this share of its frequency. */
static const double FASTEST_GLIDE = 0.02;
/* Euler's constant: a noise's mean log power is this far below the log of its mean power. */
static const float LOG_BIAS = 0.5772F;
/* The width of noise that a bin holds under a Hann window. */
static const float NOISE_WIDTH_HZ = 1.5F * BIN_HZ;
static const float MOST_RATIO = 1e5F;

typedef struct {
    int columns;
    float (*levels)[BINS];      /* the logarithm of power */
    float (*prominences)[BINS]; /* of the peaks that no line has taken yet, and 0 elsewhere */
    float steady[BINS];         /* the level that each bin has over time */
    float background[BINS];     /* and the same, smoothed */
    TX_ARRAY(TxPartial) partials;
    TX_ARRAY(TxCandidate) candidates;
} Finder;

static void fill_levels(const Finder *finder, const TxFft *forward, const float complex *signal,
                        float complex *scratch)
{
    float window[BINS];
    for (int i = 0; i < BINS; i++)
        window[i] = pow(sin(M_PI * i / BINS), 2);
    for (int column = 0; column < finder->columns; column++) {
        for (int i = 0; i < BINS; i++)
            scratch[i] = window[i] * signal[column * HOP + i - BINS / 2];
        tx_fft_run(forward, scratch, scratch + BINS);
        for (int bin = 0; bin < BINS; bin++)
            finder->levels[column][bin] = logf(tx_squared(scratch[BINS + bin]) + 1e-20F);
    }
}

static bool draw_spectrogram(const Finder *finder, const TxModelFrame *frame)
{
    const size_t size = frame->bank->length / SAMPLES_A_HOP * HOP;
    TxFft *inverse = tx_fft_new(TX_FFT_INVERSE, size);
    TxFft *forward = tx_fft_new(TX_FFT_FORWARD, BINS);
    float complex *spectrum = tx_fft_allocate(size, sizeof *spectrum);
    float complex *signal = tx_fft_allocate(size, sizeof *signal);
    const bool ready = inverse && forward && spectrum && signal;
    if (ready) {
        memcpy(spectrum, frame->mid, TX_MIN(size, frame->bank->bins) * sizeof *spectrum);
        tx_fft_run(inverse, spectrum, signal);
        fill_levels(finder, forward, signal + frame->kept.start * HOP / SAMPLES_A_HOP, spectrum);
    }
    tx_fft_free(inverse);
    tx_fft_free(forward);
    free(spectrum);
    free(signal);
    return ready;
}

static float mean_around(const float *levels, int bin, int bins)
{
    const int reach = TX_MIN(AROUND, TX_MIN(bin - 1, bins - 1 - bin));
    float sum = 0;
    for (int other = bin - reach; other <= bin + reach; other++)
        sum += levels[other];
    return sum / (float)(2 * reach + 1);
}

/* A peak stands above its neighbours, and above its own bin at other times: what is steady is left
 * to the fine spectrum and the tones. */
static void find_peaks(Finder *finder, int bins)
{
    for (int column = 0; column < finder->columns; column++)
        for (int bin = 0; bin < bins; bin++)
            finder->steady[bin] += (finder->levels[column][bin] + LOG_BIAS) / finder->columns;
    for (int bin = LOWEST_BIN; bin < bins; bin++)
        finder->background[bin] = mean_around(finder->steady, bin, bins);
    for (int column = 0; column < finder->columns; column++) {
        const float *levels = finder->levels[column];
        for (int bin = LOWEST_BIN; bin < bins - AROUND; bin++) {
            if (levels[bin] <= levels[bin - 1] || levels[bin] <= levels[bin + 1])
                continue;
            const float floor =
                fmaxf(mean_around(levels, bin, bins) + LOG_BIAS, finder->steady[bin]);
            const float prominence = expf(levels[bin] - floor);
            finder->prominences[column][bin] = prominence > LEAST_PROMINENCE ? prominence : 0;
        }
    }
}

/* The free peak of a column that is nearest to a bin, or 0. */
static int peak_near(const Finder *finder, int column, int bin)
{
    for (int step = 0; column < finder->columns && step <= 2 + FASTEST_GLIDE * bin; step++) {
        const float *peaks = finder->prominences[column];
        const int above = TX_MIN(bin + step, BINS - 1);
        const int best = peaks[above] > peaks[bin - step] ? above : bin - step;
        if (peaks[best] > 0)
            return best;
    }
    return 0;
}

/* Each point is the mean of its part of the line, with each peak at the top of a parabola. */
static TxPartial describe(const Finder *finder, int start, const int *bins, int count)
{
    TxPartial partial = {.length_s = (float)count / HOP_RATE_HZ};
    for (int point = 0; point < TX_PARTIAL_POINTS; point++) {
        const int first = count * point / TX_PARTIAL_POINTS;
        const int end = (count * (point + 1) - 1) / TX_PARTIAL_POINTS + 1;
        float sum = 1e-9F;
        float moment = sum * (float)bins[first];
        for (int i = first; i < end; i++) {
            const TxPeak peak = tx_peak_between(&finder->levels[start + i][bins[i]]);
            const float background = finder->background[bins[i]];
            const float excess =
                expf(peak.height - background) - expf(finder->steady[bins[i]] - background);
            const float ratio = TX_CLAMP(excess, 0, MOST_RATIO);
            sum += ratio;
            moment += ratio * ((float)bins[i] + peak.offset);
        }
        partial.hz[point] = moment / sum * BIN_HZ;
        partial.power_hz[point] = sum / (float)(end - first) * NOISE_WIDTH_HZ;
    }
    return partial;
}

/* Takes the line that starts at a peak. Returns false when out of memory. */
static bool follow_line(Finder *finder, int start, int bin)
{
    int bins[LONGEST];
    int count = 0;
    float evidence = 0;
    for (; bin && count < LONGEST; bin = peak_near(finder, start + count, bin)) {
        evidence += tx_evidence_of(finder->prominences[start + count][bin]);
        finder->prominences[start + count][bin] = 0;
        bins[count++] = bin;
    }
    return count < SHORTEST || evidence < LEAST_EVIDENCE ||
           (TX_PUSH(finder->candidates,
                    (TxCandidate){evidence, start, (int)finder->partials.count}) &&
            TX_PUSH(finder->partials, describe(finder, start, bins, count)));
}

bool tx_partials_find(const TxModelFrame *frame, TxModel *model)
{
    const int columns = (int)tx_span_length(frame->kept) / SAMPLES_A_HOP;
    const int bins = TX_MIN(BINS, (int)(frame->bank->bins * frame->bank->step_hz / BIN_HZ));
    Finder finder = {.columns = columns,
                     .levels = calloc(columns + 1, sizeof *finder.levels),
                     .prominences = calloc(columns + 1, sizeof *finder.prominences)};
    bool ready = finder.levels && finder.prominences && draw_spectrogram(&finder, frame);
    if (ready)
        find_peaks(&finder, bins);
    for (int column = 0; ready && column < columns; column++)
        for (int bin = 0; ready && bin < bins; bin++)
            if (finder.prominences[column][bin] > 0)
                ready = follow_line(&finder, column, bin);
    const TxCandidate *found = finder.candidates.items;
    const size_t count = ready ? tx_frame_choose(frame, finder.candidates.items,
                                                 finder.candidates.count, TX_PARTIALS_A_SECOND)
                               : 0;
    const double kept_s = frame->start_s + (double)frame->kept.start / TX_ENVELOPE_RATE_HZ;
    for (size_t i = 0; found && i < count; i++) {
        TxPartial *partial = &model->partials[model->partial_count++];
        *partial = finder.partials.items[found[i].index];
        partial->time_s = kept_s + (double)found[i].start / HOP_RATE_HZ;
    }
    free(finder.levels);
    free(finder.prominences);
    free(finder.partials.items);
    free(finder.candidates.items);
    return ready;
}
