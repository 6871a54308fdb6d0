#include "engines/statistical/auditory/variability.h"

#include "base/random.h"
#include "dsp/fft.h"

#include <stdlib.h>
#include <string.h>

enum {
    PINK_RATE_HZ = 2 * TX_PAPER_TOP_HZ,
    PINK_FRAMES = 40 * PINK_RATE_HZ,
    PINK_LOWEST_HZ = 20,
    MOST_SEGMENTS = 40,
    ITERATIONS = 200,
    COMPONENT_CLASSES = 1 << TX_STAT_MEAN | 1 << TX_STAT_VARIANCE | 1 << TX_STAT_SKEW |
                        1 << TX_STAT_C | 1 << TX_STAT_MODPOWER,
    VALUES = TX_PAPER_BANDS * TX_BAND_VALUES,
};

/* The report's segments overlap by a fifth. */
static const double SEGMENT_HOP = 0.8;

TxStatus tx_pink_measure(int threads, TxPaperMeasure *pink, TxError *error)
{
    TxFft *inverse = tx_fft_new(TX_FFT_REAL_INVERSE, PINK_FRAMES);
    float complex *spectrum = tx_fft_allocate(PINK_FRAMES / 2 + 1, sizeof *spectrum);
    float *noise = tx_fft_allocate(PINK_FRAMES, sizeof *noise);
    TxStatus status = inverse && spectrum && noise ? TX_OK : tx_no_memory(error);
    if (status == TX_OK) {
        TxRandom random = {0};
        for (int bin = PINK_FRAMES / PINK_RATE_HZ * PINK_LOWEST_HZ; bin < PINK_FRAMES / 2; bin++) {
            const float real = tx_random_normal(&random);
            spectrum[bin] = CMPLXF(real, tx_random_normal(&random)) * (1 / sqrtf(bin));
        }
        tx_fft_run(inverse, spectrum, noise);
        status = tx_paper_measure(noise, PINK_FRAMES, PINK_RATE_HZ, threads, pink, error);
    }
    tx_fft_free(inverse);
    free(spectrum);
    free(noise);
    return status;
}

static size_t segments_in(const TxEnvelopes *envelopes, size_t length)
{
    return length > envelopes->length
               ? 0
               : (size_t)((envelopes->length - length) / (SEGMENT_HOP * length)) + 1;
}

/* Returns a negative number when out of memory. */
static double modpower_variance(const TxEnvelopes *envelopes, size_t length,
                                const TxStatistics *sound)
{
    const size_t count = TX_MIN(segments_in(envelopes, length), MOST_SEGMENTS);
    double sums[TX_PAPER_BANDS][TX_MODULATION_BANDS] = {0};
    double squares[TX_PAPER_BANDS] = {0};
    for (size_t i = 0; i < count; i++) {
        const size_t start = i * (envelopes->length - length) / (count - 1);
        const TxEnvelopes part = tx_envelopes_part(*envelopes, start, length);
        TxStatistics statistics = {0};
        if (!tx_measure(&part, (TxMeasuring){.classes = 1 << TX_STAT_MODPOWER}, &statistics))
            return -1;
        for (int band = 0; band < TX_PAPER_BANDS; band++) {
            for (int filter = 0; filter < TX_MODULATION_BANDS; filter++) {
                sums[band][filter] += statistics.band[band].modpower[filter];
                squares[band] += pow(statistics.band[band].modpower[filter], 2);
            }
        }
    }
    double variance = 0;
    int strong = 0;
    for (int band = 0; band < TX_PAPER_BANDS; band++) {
        if (!tx_band_is_strong(sound, band))
            continue;
        strong++;
        variance += squares[band];
        for (int filter = 0; filter < TX_MODULATION_BANDS; filter++)
            variance -= pow(sums[band][filter], 2) / count;
    }
    return fmax(variance, 0) / ((count - 1.0) * TX_MAX(strong, 1));
}

bool tx_homogeneity(const TxPaperMeasure *sound, const TxPaperMeasure *pink, TxHomogeneity *result)
{
    for (result->count = 0; result->count < TX_MAX_TIME_SCALES; result->count++) {
        const size_t length = (size_t)(TX_SHORTEST_SEGMENT_S * TX_ENVELOPE_RATE_HZ)
                              << result->count;
        if (segments_in(&sound->envelopes, length) < 3)
            break;
        const TxTimeScale scale = result->scales[result->count] = (TxTimeScale){
            (double)length / TX_ENVELOPE_RATE_HZ,
            modpower_variance(&sound->envelopes, length, &sound->statistics),
            modpower_variance(&pink->envelopes, length, &sound->statistics),
        };
        if (scale.variance < 0 || scale.pink_variance < 0)
            return false;
    }
    return true;
}

/* Each class is scaled by its own size, so that it counts alike however many numbers it has, and
 * so that a number that hardly varies stays small. */
static void centre_class(const TxStatistics *sounds, size_t count, const TxStatLayout *layout,
                         double *rows)
{
    double energy = 1e-30;
    for (size_t i = 0; i < count; i++)
        for (int band = 0; band < TX_PAPER_BANDS; band++)
            for (int k = layout->first; k < layout->first + layout->count; k++)
                energy += pow(sounds[i].band[band].values[k], 2) / count;
    for (int band = 0; band < TX_PAPER_BANDS; band++) {
        for (int k = layout->first; k < layout->first + layout->count; k++) {
            double mean = 0;
            for (size_t i = 0; i < count; i++)
                mean += sounds[i].band[band].values[k] / (double)count;
            for (size_t i = 0; i < count; i++)
                rows[i * VALUES + band * TX_BAND_VALUES + k] =
                    (sounds[i].band[band].values[k] - mean) / sqrt(energy);
        }
    }
}

static double dot(const double *a, const double *b)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int k = 0; k < VALUES; k++)
        sum += a[k] * b[k];
    return sum;
}

/* Power iteration, from the row that lies furthest out. That row's score comes out positive. */
static void find_axis(const double *rows, size_t count, double *axis)
{
    const double *furthest = rows;
    for (const double *row = rows; row < rows + count * VALUES; row += VALUES)
        furthest = dot(row, row) > dot(furthest, furthest) ? row : furthest;
    memcpy(axis, furthest, VALUES * sizeof *axis);
    for (int i = 0; i < ITERATIONS; i++) {
        double next[VALUES] = {0};
        for (const double *row = rows; row < rows + count * VALUES; row += VALUES) {
            const double score = dot(row, axis);
            for (int k = 0; k < VALUES; k++)
                next[k] += score * row[k];
        }
        const double length = sqrt(dot(next, next)) + 1e-300;
        for (int k = 0; k < VALUES; k++)
            axis[k] = next[k] / length;
    }
}

static void share_among_classes(const double *axis, double *shares)
{
    for (TxStatClass which = 0; which < TX_STAT_CLASSES; which++)
        for (int band = 0; band < TX_PAPER_BANDS; band++)
            for (int k = 0; k < tx_stat_layouts[which].count; k++)
                shares[which] +=
                    pow(axis[band * TX_BAND_VALUES + tx_stat_layouts[which].first + k], 2);
}

bool tx_principal_components(const TxStatistics *sounds, size_t count, TxComponents *components,
                             double *scores)
{
    double *rows = calloc(count * VALUES, sizeof *rows);
    if (!rows)
        return false;
    for (TxStatClass which = 0; which < TX_STAT_CLASSES; which++)
        if (tx_stat_in(COMPONENT_CLASSES, which))
            centre_class(sounds, count, &tx_stat_layouts[which], rows);
    double total = 1e-20;
    for (size_t i = 0; i < count; i++)
        total += dot(rows + i * VALUES, rows + i * VALUES);

    *components = (TxComponents){.count = (int)TX_MIN(count - 1, TX_MAX_COMPONENTS)};
    for (int component = 0; component < components->count; component++) {
        double axis[VALUES];
        find_axis(rows, count, axis);
        share_among_classes(axis, components->classes[component]);
        for (size_t i = 0; i < count; i++) {
            const double score = scores[i * TX_MAX_COMPONENTS + component] =
                dot(rows + i * VALUES, axis);
            components->explained[component] += score * score / total;
            for (int k = 0; k < VALUES; k++)
                rows[i * VALUES + k] -= score * axis[k];
        }
    }
    free(rows);
    return true;
}
