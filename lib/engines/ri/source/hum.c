#include "engines/ri/source/hum.h"

#include "dsp/fft.h"

#include <stdlib.h>

/* A tone stands 14 dB above the median around it, which noise does in one bin of thirty million,
 * and is no more than 60 dB under the strongest bin. */
static const float PROMINENCE = 25;
static const float LEAST_SHARE = 1e-6F;
/* A motor wanders a little, so a tone is followed through points about this far apart. At each it
 * has at least this share of its mean amplitude. */
static const double POINT_STEP_S = 0.35;
static const double STEADINESS = 0.6;
/* Phases follow the logarithm of frequency, so that blocks which measure a tone a little
 * differently agree on it, and harmonics do not all peak at the join. */
static const double RADIANS_AN_E_FOLD = 40;

enum { AROUND = 25, REACH = 2, MOST_STEPS = 48, MOST_TRIED = 2 * TX_RI_MAX_TONES };

/* A phasor that turns by multiplication, without C's slow care for infinities. */
static double complex turned(double complex a, double complex b)
{
    return CMPLX(creal(a) * creal(b) - cimag(a) * cimag(b),
                 creal(a) * cimag(b) + cimag(a) * creal(b));
}

/* Under a Hann window, summed over the channels. Returns NULL when out of memory. */
static float *power_spectrum(const TxBuffer *sound, size_t size)
{
    TxFft *forward = tx_fft_new(TX_FFT_REAL_FORWARD, size);
    float *samples = tx_fft_allocate(size, sizeof *samples);
    float complex *spectrum = tx_fft_allocate(size / 2 + 1, sizeof *spectrum);
    float *power = forward && samples && spectrum ? calloc(size / 2 + 1, sizeof *power) : NULL;
    for (int channel = 0; power && channel < sound->channels; channel++) {
        for (TxFrames t = 0; t < sound->frames; t++)
            samples[t] = tx_buffer_channel(sound, channel)[t] *
                         (1 - cosf(2 * (float)M_PI * t / sound->frames));
        tx_fft_run(forward, samples, spectrum);
        for (size_t bin = 0; bin <= size / 2; bin++)
            power[bin] += crealf(spectrum[bin] * conjf(spectrum[bin]));
    }
    tx_fft_free(forward);
    free(samples);
    free(spectrum);
    return power;
}

static bool is_prominent(const float *power, size_t bin)
{
    int far_below = 0;
    for (int i = -AROUND / 2; i <= AROUND / 2; i++)
        far_below += PROMINENCE * power[(ptrdiff_t)bin + REACH * i] < power[bin];
    return far_below > AROUND / 2;
}

/* The strongest prominent peak below `ceiling`, or 0. */
static size_t next_peak(const float *power, size_t bins, float floor, float ceiling)
{
    size_t best = 0;
    for (size_t bin = AROUND; bin + AROUND < bins; bin++) {
        if (power[bin] > floor && power[bin] < ceiling && power[bin] > power[bin - 1] &&
            power[bin] >= power[bin + 1] && is_prominent(power, bin)) {
            best = bin;
            floor = power[bin];
        }
    }
    return best;
}

/* A tone's complex amplitudes, at even steps from the start of a sound to its end. */
typedef struct {
    int steps;
    float complex points[TX_MAX_CHANNELS][MOST_STEPS + 1];
} Track;

/* Each point is the mean under a triangle. */
static void follow_tone(const TxBuffer *sound, double hz, Track *track)
{
    const double complex turn = cexp(-2 * M_PI * I * hz / sound->rate_hz);
    const double step = (double)sound->frames / track->steps;
    for (int channel = 0; channel < sound->channels; channel++) {
        const float *samples = tx_buffer_channel(sound, channel);
        double complex sums[MOST_STEPS + 1] = {0};
        double complex phasor = 1;
        for (TxFrames t = 0; t < sound->frames; t++) {
            const double place = (double)t * (1 / step);
            const int point = (int)place;
            sums[point] += (point + 1 - place) * samples[t] * phasor;
            sums[point + 1] += (place - point) * samples[t] * phasor;
            phasor = turned(phasor, turn);
        }
        for (int point = 0; point <= track->steps; point++)
            track->points[channel][point] = sums[point] * (point % track->steps ? 2 : 4) / step;
    }
}

static void subtract_track(TxBuffer *sound, double hz, const Track *track)
{
    const double complex turn = cexp(2 * M_PI * I * hz / sound->rate_hz);
    const double step = (double)sound->frames / track->steps;
    for (int channel = 0; channel < sound->channels; channel++) {
        float *samples = tx_buffer_channel(sound, channel);
        double complex phasor = 1;
        for (TxFrames t = 0; t < sound->frames; t++) {
            const double place = (double)t * (1 / step);
            const float complex *point = track->points[channel] + (int)place;
            samples[t] -=
                creal(turned(point[0] + (place - (int)place) * (point[1] - point[0]), phasor));
            phasor = turned(phasor, turn);
        }
    }
}

/* The first channel in which the tone is strong. */
static int leading_channel(const Track *track, int channels)
{
    float sums[TX_MAX_CHANNELS] = {0};
    float strongest = 0;
    for (int channel = 0; channel < channels; channel++) {
        for (int point = 0; point <= track->steps; point++)
            sums[channel] += cabsf(track->points[channel][point]);
        strongest = fmaxf(strongest, sums[channel]);
    }
    int first = 0;
    while (4 * sums[first] < strongest)
        first++;
    return first;
}

/* Fills in the mean amplitudes, with phases from the leading channel's. Returns whether the tone is
 * steady. */
static bool settle_tone(const Track *track, int channels, TxRiTone *tone)
{
    const int leader = leading_channel(track, channels);
    float weakest = INFINITY;
    *tone = (TxRiTone){.hz = tone->hz};
    for (int point = 0; point <= track->steps; point++) {
        const float complex lead = track->points[leader][point];
        weakest = fminf(weakest, cabsf(lead));
        for (int channel = 0; channel < channels; channel++)
            tone->amplitudes[channel] +=
                track->points[channel][point] * cexpf(-I * cargf(lead)) / (float)(track->steps + 1);
    }
    return weakest > STEADINESS * cabsf(tone->amplitudes[leader]);
}

/* Fades it in and out over `fade` frames. */
static void add_tone(TxBuffer *sound, const TxRiTone *tone, double complex gain, TxFrames fade)
{
    const double complex turn = cexp(2 * M_PI * I * tone->hz / sound->rate_hz);
    for (int channel = 0; channel < sound->channels; channel++) {
        float *samples = tx_buffer_channel(sound, channel);
        double complex phasor = gain * tone->amplitudes[channel];
        for (TxFrames t = 0; t < sound->frames; t++) {
            const TxFrames inside = TX_MIN(t, sound->frames - t);
            samples[t] += creal(phasor) * (inside < fade ? sin(M_PI_2 * inside / fade) : 1);
            phasor = turned(phasor, turn);
        }
    }
}

bool tx_ri_hum_take(TxBuffer *sound, TxRiHum *hum)
{
    const size_t size = tx_fft_good_size(sound->frames);
    float *power = power_spectrum(sound, size);
    if (!power)
        return false;
    float floor = 0;
    for (size_t bin = 0; bin < size / 2; bin++)
        floor = fmaxf(floor, LEAST_SHARE * power[bin]);
    const long steps = lround(tx_seconds(sound->frames, sound->rate_hz) / POINT_STEP_S);
    Track track = {.steps = (int)TX_CLAMP(steps, 1, MOST_STEPS)};
    hum->count = 0;
    size_t bin = next_peak(power, size / 2, floor, INFINITY);
    for (int tried = 0; bin && tried < MOST_TRIED && hum->count < TX_RI_MAX_TONES; tried++) {
        /* Where a Hann window's three highest bins put a sinusoid. */
        const double below = sqrtf(power[bin - 1]);
        const double above = sqrtf(power[bin + 1]);
        const double shift = 2 * (above - below) / (below + 2 * sqrtf(power[bin]) + above);
        const double padding = (double)size / (double)sound->frames;
        TxRiTone *tone = &hum->tones[hum->count];
        tone->hz = (bin + shift * padding * padding) * sound->rate_hz / size;
        follow_tone(sound, tone->hz, &track);
        if (settle_tone(&track, sound->channels, tone)) {
            subtract_track(sound, tone->hz, &track);
            hum->count++;
        }
        bin = next_peak(power, size / 2, floor, power[bin]);
    }
    free(power);
    return true;
}

/* Each tone is tuned to whole cycles from one join to the next. A join keeps the power of unrelated
 * sounds; faded once more by the same curve, the two halves of a tone add up to one. */
void tx_ri_hum_add(const TxRiHum *hum, TxFrames join, TxBuffer *block)
{
    const double advance_s = tx_seconds(block->frames - join, block->rate_hz);
    for (int i = 0; i < hum->count; i++) {
        TxRiTone tone = hum->tones[i];
        const double phase = RADIANS_AN_E_FOLD * log(tone.hz);
        tone.hz = round(tone.hz * advance_s) / advance_s;
        add_tone(block, &tone, cexp(I * (phase - M_PI * tone.hz * join / block->rate_hz)), join);
    }
}
