/* The beat spectrum of Foote and Uchihashi (2001), taken as the sum of the autocorrelations of the
 * bands' levels, which needs no similarity matrix. */
#include "analysis/beat.h"

#include "dsp/fft.h"
#include "dsp/peak.h"

#include <stdlib.h>
#include <string.h>

enum {
    SHORTEST_LAG = 4,
    LONGEST_LAG = 6 * TX_HOPS_PER_SECOND,
    FEWEST_BEATS = 3,
    /* Changes slower than this are drift, and are taken out. */
    DRIFT_HOPS = 3 * TX_HOPS_PER_SECOND,
    /* A long sound is judged from a few excerpts. */
    EXCERPT_HOPS = 8192,
    MOST_EXCERPTS = 8,
};

/* These are lenient: to keep a beat that is not there costs less than to break one that is. */
static const float LEAST_STRENGTH = 0.2f;
static const float LEAST_CERTAINTY = 2.5f;
static const float LEAST_PROMINENCE = 0.14f;
/* The beat is the first peak that is this near the highest, and of which that is a multiple. */
static const float NEARLY_HIGHEST = 0.85f;
/* Less change than this, in units of the wavering of noise, is only that of rounding or of a
 * steady tone's phase within the frame. */
static const float LEAST_VARIANCE = 0.1f;
/* Hops place a peak to within this. Onsets do better, if this share of them keep time. */
static const double TWIN_SECONDS = 0.003;
static const double TWIN_SHARE = 0.7;

typedef struct {
    size_t hops;       /* of an excerpt */
    size_t hops_heard; /* in all excerpts */
    size_t size;
    TxFft *forward;
    TxFft *inverse;
    float *levels; /* of an excerpt, band by band */
    float *series;
    float complex *spectrum;
    float complex *power;
    float *correlation; /* 1 at lag 0 */
    float *smoothed;
} Work;

static void remove_drift(const float *levels, size_t count, float scale, float *series)
{
    double sum = 0;
    size_t first = 0;
    size_t end = 0;
    for (size_t hop = 0; hop < count; hop++) {
        while (end < TX_MIN(hop + DRIFT_HOPS / 2, count))
            sum += levels[end++];
        if (hop > DRIFT_HOPS / 2)
            sum -= levels[first++];
        series[hop] = scale * (levels[hop] - (float)sum / (float)(end - first));
    }
}

static void add_excerpt(Work *work, const TxBandLevels *levels, size_t first)
{
    for (size_t hop = 0; hop < work->hops; hop++) {
        float bands[TX_BAND_COUNT];
        tx_band_levels_at(levels, first + hop, bands);
        for (size_t band = 0; band < TX_BAND_COUNT; band++)
            work->levels[band * work->hops + hop] = bands[band];
    }
    for (size_t band = 0; band < TX_BAND_COUNT; band++) {
        remove_drift(work->levels + band * work->hops, work->hops,
                     levels->shares[band] / levels->wavering_db[band], work->series);
        tx_fft_run(work->forward, work->series, work->spectrum);
        for (size_t bin = 0; bin <= work->size / 2; bin++) {
            const float complex value = work->spectrum[bin];
            work->power[bin] += crealf(value) * crealf(value) + cimagf(value) * cimagf(value);
        }
    }
}

/* Returns false if the levels hardly change. Smoothing lets a parabola fit even a click's peak. */
static bool correlate(Work *work, const TxBandLevels *levels, TxSpan hops)
{
    const size_t length = (size_t)tx_span_length(hops);
    const size_t excerpts =
        TX_MIN((length + EXCERPT_HOPS - 1) / EXCERPT_HOPS, (size_t)MOST_EXCERPTS);
    for (size_t i = 0; i < excerpts; i++)
        add_excerpt(work, levels,
                    (size_t)hops.start + (length - work->hops) * i / TX_MAX(excerpts - 1, 1));
    float *values = work->correlation;
    tx_fft_run(work->inverse, work->power, values);
    const float whole = values[0] / (float)work->hops;
    if (whole <= LEAST_VARIANCE * (float)(work->size * excerpts) * levels->live_bands)
        return false;
    for (size_t lag = 0; lag < work->hops; lag++)
        values[lag] /= whole * (float)(work->hops - lag);
    work->smoothed[0] = 1;
    for (size_t lag = 1; lag + 1 < work->hops; lag++)
        work->smoothed[lag] = (values[lag - 1] + 2 * values[lag] + values[lag + 1]) / 4;
    return true;
}

/* Goes uphill from `lag`, by `reach` at most. */
static size_t climb(const float *values, size_t lag, size_t reach)
{
    for (size_t step = 0; step < reach && !tx_is_peak(values + lag); step++)
        lag = values[lag + 1] > values[lag - 1] ? lag + 1 : lag - 1;
    return lag;
}

static float strength_at(const Work *work, size_t lag)
{
    const float *top = work->correlation + climb(work->correlation, lag, 1);
    return tx_is_peak(top) ? tx_peak_between(top).height : *top;
}

/* A beat stands out from the troughs on both its sides. */
static bool is_beat(const Work *work, size_t lag)
{
    if (!tx_is_peak(work->smoothed + lag))
        return false;
    const float strength = strength_at(work, lag);
    const float height = work->smoothed[lag];
    float before = strength;
    float after = strength;
    for (size_t step = 1; step <= (lag + 1) / 2; step++) {
        if (fmaxf(work->smoothed[lag - step], work->smoothed[lag + step]) > height / NEARLY_HIGHEST)
            break;
        before = fminf(before, work->correlation[lag - step]);
        after = fminf(after, work->correlation[lag + step]);
    }
    return strength >= LEAST_STRENGTH && strength - fmaxf(before, after) >= LEAST_PROMINENCE;
}

/* By Bartlett's formula, from the peak at lag 0: the slower the levels change, the fewer
 * independent looks a sound gives, and the likelier it is to repeat by chance. */
static float certainty_at(const Work *work, size_t lag)
{
    float spread = 1;
    for (size_t near = 1; near <= lag / 2 && work->correlation[near] > 0; near++)
        spread += 2 * work->correlation[near] * work->correlation[near];
    return strength_at(work, lag) * sqrtf((float)(work->hops_heard - lag) / spread);
}

static bool divides(double lag, double multiple)
{
    const double times = round(multiple / lag);
    return fabs(multiple / times - lag) <= fmax(0.5, lag / 50);
}

static size_t choose_lag(const Work *work)
{
    const size_t longest = TX_MIN((size_t)LONGEST_LAG, work->hops / FEWEST_BEATS + 1);
    size_t best = 0;
    TxPeak highest = {0, 0};
    for (size_t lag = SHORTEST_LAG; lag <= longest; lag++) {
        if (is_beat(work, lag) && tx_peak_between(work->smoothed + lag).height > highest.height) {
            highest = tx_peak_between(work->smoothed + lag);
            best = lag;
        }
    }
    for (size_t lag = SHORTEST_LAG; lag < best; lag++) {
        if (!is_beat(work, lag))
            continue;
        const TxPeak peak = tx_peak_between(work->smoothed + lag);
        if (peak.height >= NEARLY_HIGHEST * highest.height &&
            divides((double)lag + peak.offset, (double)best + highest.offset))
            return lag;
    }
    return best;
}

/* A stretch of n beats gives the beat n times as exactly. */
typedef struct {
    double seconds;
    double beats;
} Stretch;

/* Follows the peaks at multiples of `lag` for as long as the beat holds. */
static Stretch follow_peaks(const Work *work, size_t lag)
{
    const TxPeak first = tx_peak_between(work->smoothed + lag);
    double hops = (double)lag + first.offset;
    double beats = 1;
    const size_t reach = TX_MAX(lag / 8, 1);
    for (;;) {
        const double more = ceil(1.5 * beats);
        const size_t expected = (size_t)lround(more * hops / beats);
        if (expected + reach >= work->hops * 3 / 4)
            break;
        const size_t found = climb(work->smoothed, expected, reach);
        if (!tx_is_peak(work->smoothed + found) || work->smoothed[found] < first.height / 2)
            break;
        const double found_hops = (double)found + tx_peak_between(work->smoothed + found).offset;
        /* In a beat with subdivisions, a peak further off belongs to one of those. */
        if (fabs(found_hops / more - ((double)lag + first.offset)) > 1)
            break;
        hops = found_hops;
        beats = more;
    }
    return (Stretch){hops / TX_HOPS_PER_SECOND, beats};
}

/* If most onsets have a twin a stretch later, corrects the stretch to their mean distance. */
static bool fit_to_onsets(const TxOnsets *onsets, Stretch *stretch)
{
    double tried = 0;
    double twins = 0;
    double sum_s = 0;
    for (size_t i = 0, later = 0; i < onsets->count; i++) {
        const double expected_s = onsets->items[i].time_s + stretch->seconds;
        while (later < onsets->count && onsets->items[later].time_s < expected_s - TWIN_SECONDS)
            later++;
        if (later == onsets->count)
            break;
        const double late_s = onsets->items[later].time_s - expected_s;
        tried++;
        twins += late_s < TWIN_SECONDS;
        sum_s += late_s < TWIN_SECONDS ? late_s : 0;
    }
    if (twins < 2 || twins < TWIN_SHARE * tried)
        return false;
    stretch->seconds += sum_s / twins;
    return true;
}

static double refine(const Work *work, size_t lag, const TxOnsets *onsets)
{
    Stretch best = follow_peaks(work, lag);
    for (Stretch next = best; fit_to_onsets(onsets, &next);) {
        best = next;
        next = (Stretch){2 * best.seconds, 2 * best.beats};
    }
    return best.seconds / best.beats;
}

bool tx_find_beat(const TxBandLevels *levels, TxSpan hops, const TxOnsets *onsets, TxBeat *beat)
{
    *beat = (TxBeat){0};
    const size_t count = (size_t)TX_MIN(tx_span_length(hops), EXCERPT_HOPS);
    if (count < (size_t)FEWEST_BEATS * 2 * SHORTEST_LAG)
        return true;
    const size_t size = tx_fft_good_size(2 * count);
    Work work = {
        .hops = count,
        .hops_heard = (size_t)TX_MIN(tx_span_length(hops), MOST_EXCERPTS * EXCERPT_HOPS),
        .size = size,
        .forward = tx_fft_new(TX_FFT_REAL_FORWARD, size),
        .inverse = tx_fft_new(TX_FFT_REAL_INVERSE, size),
        .levels = tx_fft_allocate(count * TX_BAND_COUNT, sizeof(float)),
        .series = tx_fft_allocate(size, sizeof(float)),
        .spectrum = tx_fft_allocate(size / 2 + 1, sizeof(float complex)),
        .power = tx_fft_allocate(size / 2 + 1, sizeof(float complex)),
        .correlation = tx_fft_allocate(size, sizeof(float)),
        .smoothed = tx_fft_allocate(size, sizeof(float)),
    };
    const bool ready = work.forward && work.inverse && work.levels && work.series &&
                       work.spectrum && work.power && work.correlation && work.smoothed;
    const size_t lag = ready && correlate(&work, levels, hops) ? choose_lag(&work) : 0;
    if (lag && certainty_at(&work, lag) >= LEAST_CERTAINTY)
        *beat =
            (TxBeat){refine(&work, lag, onsets), strength_at(&work, lag), certainty_at(&work, lag)};
    tx_fft_free(work.forward);
    tx_fft_free(work.inverse);
    free(work.levels);
    free(work.series);
    free(work.spectrum);
    free(work.power);
    free(work.correlation);
    free(work.smoothed);
    return ready;
}
