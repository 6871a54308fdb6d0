#include "engines/statistical/model/clicks.h"

#include "base/array.h"
#include "dsp/fft.h"
#include "engines/statistical/auditory/fast_math.h"

#include <stdlib.h>

/* Power is followed in cells of 0.625 ms, and these lengths are in cells. */
enum {
    CELLS_A_SAMPLE = 4,
    CELL_RATE_HZ = CELLS_A_SAMPLE * TX_ENVELOPE_RATE_HZ,
    HEAD = CELLS_A_SAMPLE, /* TX_CLICK_HEAD_S */
    BEFORE = 40,           /* the level that a click rises from is that of this stretch, */
    GUARD = 2,             /* which ends this much earlier */
    APART = 8,
    LONGEST_TAIL = 256,
    BACKGROUND_PIECE = 32,
    BACKGROUND_PIECES = 15,
};

/* Steady noise passes this less than once a second. */
static const float LEAST_EVIDENCE = 12;
/* And this much lies outside its two strongest bands. */
static const float LEAST_BROAD_EVIDENCE = 4;
/* A tail ends with the first step that has less. */
static const float LEAST_TAIL_EVIDENCE = 3;
/* The background counts as no lower than this share of its band's mean power: -50 dB. */
static const double LEAST_BACKGROUND = 1e-5;
/* Bands 80 dB under the strongest hold nothing worth whitening. */
static const double LEAST_DENSITY = 1e-8;

typedef struct {
    const TxModelFrame *frame;
    int cells;
    double *sums;                 /* [band][cells + 1]: the energy before each cell */
    float floors[TX_CLICK_BANDS]; /* of power */
    float widths[TX_CLICK_BANDS]; /* independent samples in a cell */
    float *evidence;              /* of a click that starts in each cell */
    TxCandidate *candidates;
} Finder;

static size_t bin_at(const TxFilterBank *bank, int band)
{
    const double hz = tx_cochlear_hz(TX_LOWEST_CLICK_POSITION + TX_CLICK_BAND_SPACING * band);
    return TX_MIN((size_t)(hz / bank->step_hz), bank->bins);
}

TxClickBand tx_click_band(const TxFilterBank *bank, int band)
{
    TxClickBand wide = {.first = band ? bin_at(bank, band - 1) : 0, .size = bank->length};
    wide.count = (band + 1 < TX_CLICK_BANDS ? bin_at(bank, band + 1) : bank->bins) - wide.first;
    while (wide.size < wide.count)
        wide.size *= 2;
    return wide;
}

/* Gains that make the cochlea's bands equally dense, with the last one twice. */
static void find_whitening(const TxModelFrame *frame, float gains[TX_MAX_BANDS + 1])
{
    const TxFilterBank *bank = frame->bank;
    double densities[TX_MAX_BANDS];
    double most = 1e-30;
    for (int band = 0; band < bank->bands; band++) {
        densities[band] = tx_band_power(bank, band, frame->mid) / bank->filters[band].count;
        most = fmax(most, densities[band]);
    }
    for (int band = 0; band < bank->bands; band++)
        gains[band] = gains[band + 1] = 1 / sqrt(densities[band] + LEAST_DENSITY * most);
}

static bool follow_band(Finder *finder, int band, const float *whitening)
{
    const TxFilterBank *bank = finder->frame->bank;
    const TxClickBand wide = tx_click_band(bank, band);
    const size_t size = TX_MAX(wide.size, (size_t)finder->cells);
    TxFft *inverse = tx_fft_new(TX_FFT_INVERSE, size);
    float complex *spectrum = tx_fft_allocate(size, sizeof *spectrum);
    float complex *signal = tx_fft_allocate(size, sizeof *signal);
    const bool ready = inverse && spectrum && signal;
    if (ready) {
        for (size_t i = 0; i < wide.count; i++) {
            const float position = TX_MAX(bank->positions[wide.first + i], 0);
            const float *below = whitening + TX_MIN((int)position, bank->bands - 1);
            const float gain = below[0] + (position - floorf(position)) * (below[1] - below[0]);
            spectrum[i] =
                gain * tx_click_band_gain(band, position) * finder->frame->mid[wide.first + i];
        }
        tx_fft_run(inverse, spectrum, signal);
        double *sums = finder->sums + band * (finder->cells + 1);
        const size_t step = size / finder->cells;
        for (int cell = 0; cell < finder->cells; cell++) {
            sums[cell + 1] = sums[cell];
            for (size_t i = 0; i < step; i++)
                sums[cell + 1] += tx_squared(signal[cell * step + i]);
        }
        finder->floors[band] = LEAST_BACKGROUND * sums[finder->cells] / finder->cells + 1e-20;
        finder->widths[band] = 0.7 * wide.count / finder->cells;
    }
    tx_fft_free(inverse);
    free(spectrum);
    free(signal);
    return ready;
}

static float power_in(const Finder *finder, int band, int start, int count)
{
    const double *sums = finder->sums + band * (finder->cells + 1) + start;
    return (float)(sums[count] - sums[0]) / (float)count + finder->floors[band];
}

static float power_before(const Finder *finder, int band, int onset)
{
    return power_in(finder, band, onset - GUARD - BEFORE, BEFORE);
}

/* That the cells from `start` on are louder than those before the onset. */
static float band_evidence(const Finder *finder, int band, int onset, int start, int count)
{
    return finder->widths[band] * (float)(count * BEFORE) / (float)(count + BEFORE) *
           tx_evidence_of(power_in(finder, band, start, count) / power_before(finder, band, onset));
}

static float evidence_in(const Finder *finder, int onset, int start, int count)
{
    float sum = 0;
    for (int band = 0; band < TX_CLICK_BANDS; band++)
        sum += band_evidence(finder, band, onset, start, count);
    return sum;
}

/* What lies within two neighbouring bands may be as narrow as a bubble, which the statistics make
 * well and a burst of these wide bands would not. */
static bool is_broad(const Finder *finder, int cell)
{
    float most = 0;
    for (int band = 0; band + 1 < TX_CLICK_BANDS; band++)
        most = fmaxf(most, band_evidence(finder, band, cell, cell, HEAD) +
                               band_evidence(finder, band + 1, cell, cell, HEAD));
    return finder->evidence[cell] - most > LEAST_BROAD_EVIDENCE;
}

/* A short click may lie anywhere in the cells that gave the evidence. */
static int find_onset(const Finder *finder, int cell)
{
    float evidence[HEAD];
    float most = 0;
    for (int i = 0; i < HEAD; i++) {
        evidence[i] = evidence_in(finder, cell, cell + i, 1);
        most = fmaxf(most, evidence[i]);
    }
    int first = 0;
    while (first + 1 < HEAD && evidence[first] < most / 4)
        first++;
    return cell + first;
}

static size_t find_candidates(const Finder *finder)
{
    const int first = (int)finder->frame->kept.start * CELLS_A_SAMPLE;
    const int end = (int)finder->frame->kept.end * CELLS_A_SAMPLE;
    for (int cell = first - APART; cell < end + APART; cell++)
        finder->evidence[cell] = evidence_in(finder, cell, cell, HEAD);
    size_t count = 0;
    for (int cell = first; cell < end - HEAD; cell++) {
        bool is_peak = finder->evidence[cell] > LEAST_EVIDENCE;
        for (int other = cell - APART; is_peak && other <= cell + APART; other++)
            is_peak = finder->evidence[other] <= finder->evidence[cell];
        if (!is_peak || !is_broad(finder, cell))
            continue;
        finder->candidates[count++] =
            (TxCandidate){finder->evidence[cell], find_onset(finder, cell), 0};
        cell += APART;
    }
    return count;
}

static float background_at(const Finder *finder, int band, int cell)
{
    float powers[BACKGROUND_PIECES];
    for (int i = 0; i < BACKGROUND_PIECES; i++)
        powers[i] = power_in(finder, band, cell + (i - BACKGROUND_PIECES / 2) * BACKGROUND_PIECE,
                             BACKGROUND_PIECE);
    tx_sort_floats(powers, BACKGROUND_PIECES);
    return powers[BACKGROUND_PIECES / 2];
}

/* The mean time of what the cells have above the level before the onset, from their start. */
static float decay_in(const Finder *finder, int onset, TxSpan cells)
{
    double sum = 0;
    double moment = 0;
    for (int band = 0; band < TX_CLICK_BANDS; band++) {
        const float before = power_before(finder, band, onset);
        for (int i = 0; i < tx_span_length(cells); i++) {
            const double excess = finder->widths[band] *
                                  (power_in(finder, band, (int)cells.start + i, 1) / before - 1);
            sum += excess;
            moment += excess * (i + 0.25);
        }
    }
    return TX_CLAMP(moment / fmax(sum, 1e-9), 0.25, tx_span_length(cells) + 0.25) / CELL_RATE_HZ;
}

static TxClick describe(const Finder *finder, int onset, int next_onset)
{
    const int limit = TX_MIN(next_onset - GUARD, onset + LONGEST_TAIL);
    int end = onset + HEAD;
    while (end < limit) {
        const int step = TX_MIN((end - onset + HEAD) / 2, limit - end);
        if (evidence_in(finder, onset, end, step) < LEAST_TAIL_EVIDENCE)
            break;
        end += step;
    }
    const TxSpan parts[2] = {{onset, onset + HEAD}, {onset + HEAD, end}};
    TxClick click = {.time_s = finder->frame->start_s + (double)onset / CELL_RATE_HZ};
    for (int part = 0; part < 2; part++)
        click.decay_s[part] = decay_in(finder, onset, parts[part]);
    for (int band = 0; band < TX_CLICK_BANDS; band++) {
        const float before = power_before(finder, band, onset);
        const float background = background_at(finder, band, onset);
        for (int part = 0; part < 2 && parts[part].end > parts[part].start; part++) {
            /* The filters ring before the head as well. */
            const int start = (int)parts[part].start - (part ? 0 : GUARD);
            const int count = (int)parts[part].end - start;
            const float excess = fmaxf(power_in(finder, band, start, count) - before, 0);
            click.energy_s[part][band] = excess / background * (float)count / CELL_RATE_HZ;
        }
    }
    return click;
}

bool tx_clicks_find(const TxModelFrame *frame, TxModel *model)
{
    const int cells = (int)frame->bank->length * CELLS_A_SAMPLE;
    Finder finder = {
        .frame = frame,
        .cells = cells,
        .sums = calloc((size_t)TX_CLICK_BANDS * (cells + 1), sizeof(double)),
        .evidence = calloc(cells, sizeof(float)),
        .candidates = calloc(cells / APART, sizeof(TxCandidate)),
    };
    float whitening[TX_MAX_BANDS + 1] = {0};
    find_whitening(frame, whitening);
    bool ready = finder.sums && finder.evidence && finder.candidates;
    for (int band = 0; ready && band < TX_CLICK_BANDS; band++)
        ready = follow_band(&finder, band, whitening);
    const TxCandidate *found = finder.candidates;
    const size_t count = ready ? tx_frame_choose(frame, finder.candidates, find_candidates(&finder),
                                                 TX_CLICKS_A_SECOND)
                               : 0;
    for (size_t i = 0; i < count; i++)
        model->clicks[model->click_count++] =
            describe(&finder, found[i].start, i + 1 < count ? found[i + 1].start : cells);
    free(finder.sums);
    free(finder.evidence);
    free(finder.candidates);
    return ready;
}
