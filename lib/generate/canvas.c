#include "generate/canvas.h"

#include <stdlib.h>
#include <string.h>

enum { STEP_FRAMES = 128, DECAYS_HEARD = 7, WEATHER_CURVE = 1000 };

static const double LONGEST_BURST_S = 0.1;
/* Filters and bubbles stay this far below the sample rate. */
static const double HIGHEST_SHARE = 0.45;

TxCanvas *tx_canvas_new(int channels, int rate_hz, int reach_s, uint64_t seed)
{
    TxCanvas *canvas = calloc(1, sizeof *canvas);
    if (!canvas)
        return NULL;
    canvas->mix = tx_buffer_new(channels, (1 + reach_s) * (TxFrames)rate_hz, rate_hz);
    canvas->seed = seed;
    canvas->random.state = tx_seed_named(seed, "canvas");
    canvas->burst_size = tx_fft_good_size((size_t)tx_frames(LONGEST_BURST_S, rate_hz));
    canvas->burst_fft = tx_fft_new(TX_FFT_REAL_INVERSE, canvas->burst_size);
    canvas->burst_spectrum = tx_fft_allocate(canvas->burst_size / 2 + 1, sizeof(float complex));
    canvas->burst_samples = tx_fft_allocate(canvas->burst_size, sizeof(float));
    if (canvas->mix && canvas->burst_fft && canvas->burst_spectrum && canvas->burst_samples)
        return canvas;
    tx_canvas_free(canvas);
    return NULL;
}

void tx_canvas_free(TxCanvas *canvas)
{
    if (!canvas)
        return;
    tx_buffer_unref(canvas->mix);
    tx_fft_free(canvas->burst_fft);
    free(canvas->burst_spectrum);
    free(canvas->burst_samples);
    free(canvas);
}

void tx_canvas_advance(TxCanvas *canvas)
{
    const size_t second = (size_t)canvas->mix->rate_hz;
    const size_t rest = (size_t)canvas->mix->frames - second;
    for (int channel = 0; channel < canvas->mix->channels; channel++) {
        float *samples = tx_buffer_channel(canvas->mix, channel);
        memmove(samples, samples + second, rest * sizeof(float));
        memset(samples + rest, 0, second * sizeof(float));
    }
    canvas->start_s++;
}

static double knot(uint64_t seed, double index)
{
    TxRandom random = {tx_seed_branch(seed, (uint64_t)index)};
    return tx_random_between(&random, -1, 1);
}

/* Each curve has its knots at times of its own, so that no two turn together. */
double tx_canvas_drift(const TxCanvas *canvas, unsigned curve, double rate_hz, double time_s)
{
    const uint64_t seed = tx_seed_branch(canvas->seed, curve);
    const double place = time_s * rate_hz + 2 + knot(seed, 0);
    const double part = place - floor(place);
    const double blend = part * part * (3 - 2 * part);
    return (1 - blend) * knot(seed, floor(place)) + blend * knot(seed, floor(place) + 1);
}

double tx_canvas_weather(const TxCanvas *canvas, double time_s)
{
    return 0.55 * tx_canvas_drift(canvas, WEATHER_CURVE, 0.27, time_s) +
           0.3 * tx_canvas_drift(canvas, WEATHER_CURVE + 1, 0.71, time_s) +
           0.15 * tx_canvas_drift(canvas, WEATHER_CURVE + 2, 1.9, time_s);
}

/* White, with an RMS of 1. */
static float noise(TxRandom *random)
{
    return (float)(int32_t)tx_random_bits(random) * (float)(1.7320508 / 2147483648.0);
}

/* Two state-variable band-passes in a row (Zavalishin 2012), which may be swept freely. */
typedef struct {
    float slope;
    float scale;
    float gain; /* brings white noise back to its RMS */
} Filter;

static Filter tune(double hz, double q, int rate_hz)
{
    const double share = fmin(hz / rate_hz, HIGHEST_SHARE);
    const double slope = tan(M_PI * share);
    const double passed = fmin(sin(2 * M_PI * share) / (4 * q), 1);
    return (Filter){(float)slope, (float)(1 / (1 + slope * (slope + 1 / q))),
                    (float)(1 / (q * q * sqrt(passed)))};
}

static float pass(Filter filter, TxBandPassState states[2], float sample)
{
    for (TxBandPassState *state = states; state < states + 2; state++) {
        sample = filter.scale * (state->band + filter.slope * (sample - state->low));
        state->low += 2 * filter.slope * sample;
        state->band = 2 * sample - state->band;
    }
    return sample;
}

/* Returns the gain at that time. The weather reaches each channel a little later. */
static float tune_bed(const TxCanvas *canvas, const TxBed *bed, unsigned curve, int channel,
                      double time_s, Filter *filter)
{
    const double strength =
        tx_canvas_weather(canvas, time_s + 0.15 * channel / canvas->mix->channels);
    const double flutter = tx_canvas_drift(canvas, curve, bed->flutter_hz, time_s);
    const double octaves = bed->weather_octaves * strength + bed->flutter_octaves * flutter;
    *filter = tune(bed->hz * exp2(octaves), bed->q, canvas->mix->rate_hz);
    return filter->gain * (float)tx_db_to_gain(bed->level_db + bed->weather_db * strength +
                                               bed->flutter_db * flutter);
}

void tx_paint_bed(TxCanvas *canvas, unsigned index, const TxBed *bed)
{
    const int rate_hz = canvas->mix->rate_hz;
    for (int channel = 0; bed->hz < HIGHEST_SHARE * rate_hz && channel < canvas->mix->channels;
         channel++) {
        float *samples = tx_buffer_channel(canvas->mix, channel);
        TxBandPassState states[2] = {canvas->beds[index][channel][0],
                                     canvas->beds[index][channel][1]};
        Filter filter;
        float gain = tune_bed(canvas, bed, index, channel, canvas->start_s, &filter);
        for (int first = 0; first < rate_hz; first += STEP_FRAMES) {
            const int end = TX_MIN(first + STEP_FRAMES, rate_hz);
            const double end_s = canvas->start_s + tx_seconds(end, rate_hz);
            const float step = (tune_bed(canvas, bed, index, channel, end_s, &filter) - gain) /
                               (float)(end - first);
            for (int i = first; i < end; i++) {
                gain += step;
                samples[i] += gain * pass(filter, states, noise(&canvas->random));
            }
        }
        memcpy(canvas->beds[index][channel], states, sizeof states);
    }
}

/* Where an event goes: into a run of channels, of which the first has a gain of its own. */
typedef struct {
    const TxBuffer *mix;
    TxFrames start;
    int first_channel;
    int last_channel;
    float first_gain;
    float other_gain;
} Brush;

static Brush brush_for(const TxCanvas *canvas, TxPlacement event)
{
    const TxBuffer *mix = canvas->mix;
    const float gain = (float)tx_db_to_gain(event.level_db);
    const TxFrames start = tx_frames(event.time_s - canvas->start_s, mix->rate_hz);
    if (event.pan < 0 || mix->channels == 1)
        return (Brush){mix, start, 0, mix->channels - 1, gain, gain};
    const double place = event.pan * (mix->channels - 1);
    const int left = TX_MIN((int)place, mix->channels - 2);
    const float angle = (float)((place - left) * M_PI_2);
    return (Brush){mix, start, left, left + 1, gain * cosf(angle), gain * sinf(angle)};
}

static void dab(const Brush *brush, TxFrames offset, float sample)
{
    for (int channel = brush->first_channel; channel <= brush->last_channel; channel++)
        tx_buffer_channel(brush->mix, channel)[brush->start + offset] +=
            sample * (channel == brush->first_channel ? brush->first_gain : brush->other_gain);
}

static TxFrames room_for(const Brush *brush, double seconds)
{
    const TxFrames frames = tx_frames(seconds, brush->mix->rate_hz);
    return TX_MIN(frames, brush->mix->frames - brush->start);
}

void tx_paint_burst(TxCanvas *canvas, TxPlacement event, double low_hz, double high_hz,
                    double seconds)
{
    const Brush brush = brush_for(canvas, event);
    const size_t top = canvas->burst_size / 2;
    const double bin_hz = (double)canvas->mix->rate_hz / (double)canvas->burst_size;
    const size_t first = TX_CLAMP((size_t)(low_hz / bin_hz), 1, top - 1);
    const size_t end = TX_CLAMP((size_t)(high_hz / bin_hz), first + 1, top);
    const float scale = 0.5f / sqrtf((float)(end - first));
    memset(canvas->burst_spectrum, 0, (top + 1) * sizeof(float complex));
    for (size_t bin = first; bin < end; bin++) {
        const float real = noise(&canvas->random);
        canvas->burst_spectrum[bin] = scale * (real + I * noise(&canvas->random));
    }
    tx_fft_run(canvas->burst_fft, canvas->burst_spectrum, canvas->burst_samples);
    const TxFrames frames = room_for(&brush, fmin(seconds, LONGEST_BURST_S));
    for (TxFrames i = 0; i < frames; i++) {
        const float root = sinf((float)M_PI * ((float)i + 0.5f) / (float)frames);
        dab(&brush, i, root * root * canvas->burst_samples[i]);
    }
}

void tx_paint_crack(TxCanvas *canvas, TxPlacement event, double hz, double q, double decay_s)
{
    const Brush brush = brush_for(canvas, event);
    const Filter filter = tune(hz, q, canvas->mix->rate_hz);
    const float fall = (float)exp(-1 / (decay_s * canvas->mix->rate_hz));
    const double ringing_s = 2 * q / (M_PI * hz);
    const TxFrames frames = room_for(&brush, DECAYS_HEARD * fmax(decay_s, ringing_s));
    TxBandPassState states[2] = {{0, 0}, {0, 0}};
    float envelope = filter.gain;
    for (TxFrames i = 0; i < frames; i++) {
        dab(&brush, i, pass(filter, states, envelope * noise(&canvas->random)));
        envelope *= fall;
    }
}

void tx_paint_bubble(TxCanvas *canvas, TxPlacement event, double hz)
{
    const Brush brush = brush_for(canvas, event);
    const int rate_hz = canvas->mix->rate_hz;
    /* The paper's damping, and its rise in pitch by a tenth for each decay. */
    const double damping = 0.043 * hz + 0.0014 * pow(hz, 1.5);
    const double rise = 0.1;
    if (hz * (1 + rise * DECAYS_HEARD) > HIGHEST_SHARE * rate_hz)
        return;
    const TxFrames frames = room_for(&brush, DECAYS_HEARD / damping);
    for (TxFrames i = 0; i < frames; i++) {
        const double time_s = tx_seconds(i, rate_hz);
        const double turns = hz * time_s * (1 + rise * damping * time_s / 2);
        dab(&brush, i, (float)(M_SQRT2 * exp(-damping * time_s) * sin(2 * M_PI * turns)));
    }
}

void tx_paint_chirp(TxCanvas *canvas, TxPlacement event, double from_hz, double to_hz,
                    double seconds)
{
    const Brush brush = brush_for(canvas, event);
    const int rate_hz = canvas->mix->rate_hz;
    const double scale = fmin(HIGHEST_SHARE * rate_hz / fmax(from_hz, to_hz), 1);
    const TxFrames frames = room_for(&brush, seconds);
    double turns = 0;
    for (TxFrames i = 0; i < frames; i++) {
        const double share = (double)i / (double)frames;
        const double swell = sin(M_PI * share);
        turns += scale * from_hz * pow(to_hz / from_hz, share * share) / rate_hz;
        dab(&brush, i, (float)(M_SQRT2 * swell * sqrt(swell) * sin(2 * M_PI * turns)));
    }
}
