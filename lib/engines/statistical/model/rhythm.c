#include "engines/statistical/model/rhythm.h"

#include "dsp/fft.h"
#include "dsp/vector.h"

#include <stdlib.h>
#include <string.h>

enum {
    CELLS = TX_RHYTHM_CELLS,
    FILTERS = TX_MODULATION_BANDS,
    FITS = 6,
    FIRST_FAST_FILTER = 12, /* 22 Hz */
    MOST_OCTAVES_APART = 3,
};

/* The variance of a Rayleigh envelope to the power 0.3. */
static const double NOISE_VARIANCE = 0.0305;
/* Its spectrum is close to (1 + (f / corner)^2)^-1.5, with the corner at this share of the band's
 * width: a fit to white noise. */
static const double NOISE_CORNER = 0.36;
/* What every cell has before the fit, so that a band can differ from the common rhythm. */
static const float LEAST_RHYTHM = 0.02F / CELLS;

double tx_rhythm_cell_hz(double cell)
{
    return TX_ENVELOPE_RATE_HZ / 2.0 * exp2((cell - CELLS) / TX_CELLS_AN_OCTAVE);
}

double tx_rhythm_cell_at(double hz)
{
    return CELLS + TX_CELLS_AN_OCTAVE * log2(hz / (TX_ENVELOPE_RATE_HZ / 2.0));
}

static void noise_cells(int band, float *cells)
{
    const double corner_hz =
        NOISE_CORNER * (tx_cochlear_hz(band + 1) - fmax(tx_cochlear_hz(band - 1), 0));
    const double step = exp2(1.0 / TX_CELLS_AN_OCTAVE);
    double x = tx_rhythm_cell_hz(0) / corner_hz;
    for (int cell = 0; cell < CELLS; cell++) {
        const double below = x / sqrt(1 + x * x);
        x *= step;
        cells[cell] = NOISE_VARIANCE * (x / sqrt(1 + x * x) - below);
    }
}

static float dot(const float *a, const float *b)
{
    return tx_dot(a, b, CELLS);
}

static void scale_to_one(float *rhythm)
{
    const double total = tx_sum_between(rhythm, CELLS, 0, CELLS);
    for (int cell = 0; cell < CELLS; cell++)
        rhythm[cell] = total > 0 ? rhythm[cell] / total : 0;
}

static void fill_filters(float filters[FILTERS][CELLS])
{
    const double norm = tx_modulation_norm(tx_rhythm_cell_hz(0));
    for (int i = 0; i < FILTERS; i++)
        for (int cell = 0; cell < CELLS; cell++)
            filters[i][cell] = pow(tx_modulation_gain(i, tx_rhythm_cell_hz(cell + 0.5)) / norm, 2);
}

/* The noise's part of a band's variance. A tone has less than a noise, and an uneven sound more. */
static void find_noise(const TxStatistics *statistics, int band, float filters[FILTERS][CELLS],
                       float *noise)
{
    const TxBandStatistics *own = &statistics->band[band];
    noise_cells(band, noise);
    float share = 1 + own->variance * own->variance;
    for (int i = FIRST_FAST_FILTER; i < FILTERS - 2; i++)
        share = fminf(share, 1.2F * tx_band_modulation(own, i) / dot(filters[i], noise));
    for (int cell = 0; cell < CELLS; cell++)
        noise[cell] *= share;
}

bool tx_rhythm_measure(const TxEnvelopes *envelopes, const TxStatistics *statistics,
                       float rhythm[TX_RHYTHM_CELLS])
{
    const size_t size = tx_fft_good_size(envelopes->length);
    TxFft *fft = tx_fft_new(TX_FFT_FORWARD, size);
    float complex *signal = tx_fft_allocate(size, sizeof *signal);
    float complex *spectrum = tx_fft_allocate(size, sizeof *spectrum);
    float *power = calloc(size / 2, sizeof *power);
    const bool ready = fft && signal && spectrum && power;
    float filters[FILTERS][CELLS];
    fill_filters(filters);
    memset(rhythm, 0, CELLS * sizeof *rhythm);
    for (int band = 0; ready && band < envelopes->bands; band++) {
        const float mean = statistics->band[band].mean;
        for (size_t t = 0; t < envelopes->length; t++)
            signal[t] = tx_envelope(envelopes, band)[t] - mean;
        tx_fft_run(fft, signal, spectrum);
        for (size_t bin = 1; bin < size / 2; bin++)
            power[bin] +=
                crealf(spectrum[bin] * conjf(spectrum[bin])) * 2 / size / envelopes->length;
        float noise[CELLS];
        find_noise(statistics, band, filters, noise);
        for (int cell = 0; cell < CELLS; cell++)
            rhythm[cell] -= mean * mean * noise[cell];
    }
    const double bins_a_hertz = (double)size / TX_ENVELOPE_RATE_HZ;
    for (int cell = 0; ready && cell < CELLS; cell++) {
        rhythm[cell] +=
            tx_sum_between(power, size / 2, 0.5 + tx_rhythm_cell_hz(cell) * bins_a_hertz,
                           0.5 + tx_rhythm_cell_hz(cell + 1) * bins_a_hertz);
        rhythm[cell] = fmaxf(rhythm[cell], 0);
    }
    scale_to_one(rhythm);
    tx_fft_free(fft);
    free(signal);
    free(spectrum);
    free(power);
    return ready;
}

/* One step of Richardson (1972) and Lucy (1974) towards cells that pass `wanted`. */
static void fit_cells(float filters[FILTERS][CELLS], const float *wanted, float *cells)
{
    float gains[CELLS] = {0};
    float weights[CELLS] = {0};
    for (int i = 0; i < FILTERS; i++) {
        const float ratio = wanted[i] / (dot(filters[i], cells) + 1e-20F);
#pragma omp simd
        for (int cell = 0; cell < CELLS; cell++) {
            gains[cell] += filters[i][cell] * ratio;
            weights[cell] += filters[i][cell];
        }
    }
    /* A cell that the filters hardly see could grow without bound. */
    for (int cell = 0; cell < CELLS; cell++)
        cells[cell] *= gains[cell] / fmaxf(weights[cell], 0.3F);
}

void tx_events_find(const TxTexture *texture, TxEvents *events)
{
    fill_filters(events->filters);
    for (int band = 0; band < texture->statistics.bands; band++) {
        const TxBandStatistics *own = &texture->statistics.band[band];
        float noise[CELLS];
        find_noise(&texture->statistics, band, events->filters, noise);
        float wanted[FILTERS];
        for (int i = 0; i < FILTERS; i++)
            wanted[i] = fmaxf(tx_band_modulation(own, i) - dot(events->filters[i], noise), 0);
        float *cells = events->cells[band];
        for (int cell = 0; cell < CELLS; cell++)
            cells[cell] = texture->rhythm[cell] + LEAST_RHYTHM;
        for (int fit = 0; fit < FITS; fit++)
            fit_cells(events->filters, wanted, cells);
        const double rest = own->variance * own->variance - tx_sum_between(noise, CELLS, 0, CELLS) -
                            tx_sum_between(cells, CELLS, 0, CELLS);
        events->slow[band] = fmax(rest, 0);
    }
}

double tx_events_below(const TxEvents *events, int band, double hz)
{
    return events->slow[band] +
           tx_sum_between(events->cells[band], CELLS, 0, tx_rhythm_cell_at(hz));
}

static void shift_cells(const float *cells, double octaves, float *shifted)
{
    for (int cell = 0; cell < CELLS; cell++) {
        const double from = cell - octaves * TX_CELLS_AN_OCTAVE;
        shifted[cell] = tx_sum_between(cells, CELLS, from, from + 1);
    }
}

/* For C1 and C2, which have one value an octave. The ends hold. */
static void shift_octaves(float *values, int step, double octaves)
{
    float shifted[TX_OCTAVE_PAIRS];
    for (int i = 0; i < TX_OCTAVE_PAIRS; i++) {
        const double from = TX_CLAMP(i - octaves, 0, TX_OCTAVE_PAIRS - 1);
        const int below = TX_MIN((int)from, TX_OCTAVE_PAIRS - 2);
        shifted[i] = values[below * step] +
                     (from - below) * (values[(below + 1) * step] - values[below * step]);
    }
    for (int i = 0; i < TX_OCTAVE_PAIRS; i++)
        values[i * step] = shifted[i];
}

/* Saulnier (2013, section 5.2.4) moves modpower by whole bands. This moves the spectrum under it,
 * by any factor, and leaves the noise's part where it is. */
void tx_texture_scale_rate(TxTexture *texture, double factor, TxEvents *scratch)
{
    const double octaves = log2(factor);
    float shifted[CELLS];
    tx_events_find(texture, scratch);
    for (int band = 0; band < texture->statistics.bands; band++) {
        TxBandStatistics *own = &texture->statistics.band[band];
        const float *cells = scratch->cells[band];
        shift_cells(cells, octaves, shifted);
        float noise[CELLS];
        find_noise(&texture->statistics, band, scratch->filters, noise);
        const float variance = own->variance * own->variance + 1e-12F;
        const double too_fast =
            tx_sum_between(cells, CELLS, CELLS - octaves * TX_CELLS_AN_OCTAVE, CELLS);
        const float left = fmaxf(variance - too_fast, 0.1F * variance);
        for (int i = 0; i < FILTERS; i++) {
            const float still = fminf(tx_band_modulation(own, i), dot(scratch->filters[i], noise));
            own->modpower[i] = (still + dot(scratch->filters[i], shifted)) / left;
        }
        own->variance = sqrtf(left);
        for (int part = 0; part < 2; part++) {
            shift_octaves(own->c1[part], 1, octaves);
            shift_octaves(&own->c2[0][0] + part, 2, octaves);
        }
    }
    shift_cells(texture->rhythm, octaves, shifted);
    memcpy(texture->rhythm, shifted, sizeof shifted);
    scale_to_one(texture->rhythm);
}

/* The rhythm less its mean over an octave, which leaves the peaks, each a little wider. */
static void find_peaks(const float *rhythm, float *peaks)
{
    enum { NEAR = 3, FAR = TX_CELLS_AN_OCTAVE + 1 };
    for (int cell = 0; cell < CELLS; cell++) {
        const double middle = cell + 0.5;
        const double near = tx_sum_between(rhythm, CELLS, middle - NEAR / 2.0, middle + NEAR / 2.0);
        const double far = tx_sum_between(rhythm, CELLS, middle - FAR / 2.0, middle + FAR / 2.0);
        peaks[cell] = fmax(near - far * NEAR / FAR, 0);
    }
}

double tx_rhythm_ratio(const TxTexture *from, const TxTexture *to)
{
    /* Two peaks that each hold a tenth of their rhythm just reach this. */
    static const float LEAST_MATCH = 0.02F;
    enum { REACH = MOST_OCTAVES_APART * TX_CELLS_AN_OCTAVE };
    float a[CELLS];
    float b[CELLS + 2 * REACH] = {0};
    find_peaks(from->rhythm, a);
    find_peaks(to->rhythm, b + REACH);
    float best = LEAST_MATCH;
    int best_shift = 0;
    for (int shift = -REACH; shift <= REACH; shift++) {
        const float match = dot(a, b + REACH + shift);
        best_shift = match > best ? shift : best_shift;
        best = fmaxf(best, match);
    }
    return exp2((double)best_shift / TX_CELLS_AN_OCTAVE);
}
