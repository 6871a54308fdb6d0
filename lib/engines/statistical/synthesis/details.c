#include "engines/statistical/synthesis/details.h"

#include "base/array.h"
#include "dsp/fft.h"
#include "engines/statistical/auditory/fast_math.h"
#include "engines/statistical/model/clicks.h"

#include <stdlib.h>

/* A run starts at the strongest click within this time after the start of the last. So runs of a
 * beat are whole beats long, and keep it in any order. */
static const double SHORTEST_RUN_S = 0.2;
static const double LONGEST_RUN_S = 1.3;
/* Each detail's power is varied by up to this factor either way: 2 dB. */
static const double VARIATION = 1.6;
/* The descent builds the peaks that it needs on the clicks that it is given, which about doubles
 * the energy of faint ones, as in rain or a stream. So a click starts with this much less in its
 * strongest band, but no less than half. */
static const float CLICK_GROWTH_S = 0.05F;
/* It wears partials down instead. Started at their own power, most are found again 2 or 3 dB
 * weaker, and a third not at all. */
static const float PARTIAL_GAIN = 2;
/* The partials of a run are transposed together, each by no more than it glides, and this. */
static const double MOST_TRANSPOSITION = 0.05;
/* Any higher, and one would wrap round to the bottom of the spectrum. */
static const double HIGHEST_PARTIAL_HZ = 0.98 * TX_PARTIAL_TOP_HZ;
static const double PARTIAL_FADE_S = 0.012;
static const double BURST_DECAYS = 5; /* a burst ends 22 dB down */

enum {
    MOST_RUNS = TX_MODEL_SECONDS * 5 + 1,
    GLIDE_STEP = 16, /* samples for which a partial's frequency is held */
};

typedef struct {
    double start_s; /* from the start of the source's part, whose end leads round to that */
    double length_s;
} Run;

/* Those that a block has, with their times in it. It takes no more of them than a model can hold.
 */
typedef struct {
    const TxFilterBank *bank;
    TxRandom *random;
    TX_ARRAY(TxClick) clicks;
    TX_ARRAY(TxPartial) partials;
    const float *colour;
    float complex *block;
} Details;

/* How long after a run's start something comes, or INFINITY if it is not in the source's part. */
static double time_in_run(const TxDetailSource *source, double start_s, double time_s)
{
    time_s -= source->start_s;
    if (time_s < 0 || time_s >= source->length_s)
        return INFINITY;
    return time_s >= start_s ? time_s - start_s : time_s - start_s + source->length_s;
}

static double next_cut(const TxDetailSource *source, double start_s, TxRandom *random)
{
    const TxModel *model = source->model;
    double cut_s = tx_random_between(random, SHORTEST_RUN_S, LONGEST_RUN_S / 2);
    double strongest = 0;
    for (const TxClick *click = model->clicks; click < model->clicks + model->click_count;
         click++) {
        const double time_s = time_in_run(source, start_s, click->time_s) - TX_CLICK_HEAD_S;
        if (time_s < SHORTEST_RUN_S || time_s > LONGEST_RUN_S)
            continue;
        const double strength =
            tx_random_between(random, 0.25, 1) *
            (tx_sum_between(click->energy_s[0], TX_CLICK_BANDS, 0, TX_CLICK_BANDS) +
             tx_sum_between(click->energy_s[1], TX_CLICK_BANDS, 0, TX_CLICK_BANDS));
        cut_s = strength > strongest ? time_s : cut_s;
        strongest = fmax(strongest, strength);
    }
    return cut_s;
}

static size_t cut_runs(const TxDetailSource *source, TxRandom *random, Run *runs)
{
    double start_s = tx_random_between(random, 0, source->length_s);
    start_s += next_cut(source, start_s, random);
    size_t count = 0;
    for (double left_s = source->length_s; left_s > 0 && count < MOST_RUNS; count++) {
        start_s = fmod(start_s, source->length_s);
        runs[count] = (Run){start_s, fmin(next_cut(source, start_s, random), left_s)};
        start_s += runs[count].length_s;
        left_s -= runs[count].length_s;
    }
    return count;
}

/* The factor on a detail's power, or 0 if it is left out. */
static float draw_gain(const TxDetailSource *source, TxRandom *random)
{
    const double gain = source->gain * pow(VARIATION, tx_random_between(random, -1, 1));
    return tx_random_unit(random) < source->share ? (float)gain : 0;
}

static float starting_share(const TxClick *click)
{
    float most_s = 2 * CLICK_GROWTH_S;
    for (int band = 0; band < TX_CLICK_BANDS; band++)
        most_s = fmaxf(most_s, click->energy_s[0][band] + click->energy_s[1][band]);
    return 1 - CLICK_GROWTH_S / most_s;
}

static bool place_clicks(Details *details, const TxDetailSource *source, Run run, double at_s)
{
    for (int i = 0; source->clicks && i < source->model->click_count; i++) {
        const double time_s = time_in_run(source, run.start_s, source->model->clicks[i].time_s);
        const float gain = time_s < run.length_s ? draw_gain(source, details->random) : 0;
        if (gain == 0 || details->clicks.count == TX_MAX_CLICKS)
            continue;
        TxClick click = source->model->clicks[i];
        const float share = starting_share(&click);
        click.time_s = at_s + time_s / source->speed;
        click.decay_s[1] /= fmax(source->speed, 1);
        for (int band = 0; band < TX_CLICK_BANDS; band++) {
            click.energy_s[0][band] *= share * gain;
            click.energy_s[1][band] *= share * gain / fmax(source->speed, 1);
        }
        if (!TX_PUSH(details->clicks, click))
            return false;
    }
    return true;
}

static bool place_partials(Details *details, const TxDetailSource *source, Run run, double at_s)
{
    const double direction = tx_random_between(details->random, -1, 1);
    for (int i = 0; source->partials && i < source->model->partial_count; i++) {
        const double time_s = time_in_run(source, run.start_s, source->model->partials[i].time_s);
        const float gain = time_s < run.length_s ? draw_gain(source, details->random) : 0;
        if (gain == 0 || details->partials.count == TX_MAX_PARTIALS)
            continue;
        TxPartial partial = source->model->partials[i];
        partial.time_s = at_s + time_s / source->speed;
        partial.length_s /= source->speed;
        const double glide = fabsf(logf(partial.hz[TX_PARTIAL_POINTS - 1] / partial.hz[0]));
        for (int point = 0; point < TX_PARTIAL_POINTS; point++) {
            const double hz = partial.hz[point] * exp(direction * fmin(glide, MOST_TRANSPOSITION));
            partial.hz[point] = fmin(hz, HIGHEST_PARTIAL_HZ);
            partial.power_hz[point] *= PARTIAL_GAIN * gain;
        }
        if (!TX_PUSH(details->partials, partial))
            return false;
    }
    return true;
}

/* No run comes again before all have come. */
static bool place_runs(Details *details, const TxDetailSource *source)
{
    const double period_s = 1 / details->bank->step_hz;
    Run runs[MOST_RUNS];
    size_t left = 0;
    /* The last run is cut short by the first, which upsets a beat. So that comes just before the
     * join, which does the same, but not in it, since a run starts with a click. */
    double at_s = period_s - SHORTEST_RUN_S * tx_random_between(details->random, 0.25, 1);
    for (const double end_s = at_s + period_s; at_s < end_s;) {
        left = left ? left : cut_runs(source, details->random, runs);
        Run *drawn = &runs[tx_random_below(details->random, left)];
        const Run run = {drawn->start_s, fmin(drawn->length_s, (end_s - at_s) * source->speed)};
        if (!place_clicks(details, source, run, at_s) ||
            !place_partials(details, source, run, at_s))
            return false;
        at_s += drawn->length_s / source->speed;
        *drawn = runs[--left];
    }
    return true;
}

/* Signals here are circular and analytic, and the background in them has a power of 1. */
typedef struct {
    float complex *samples;
    size_t size; /* a power of two */
    double rate_hz;
} Signal;

/* Noise with exactly that energy. `scratch` is as long as the signal. */
static void add_burst(const Signal *signal, double time_s, double decay_s, double energy_s,
                      TxRandom *random, float complex *scratch)
{
    const size_t count =
        TX_MIN((size_t)(BURST_DECAYS * decay_s * signal->rate_hz) + 1, signal->size);
    const float fall = exp(-0.5 / (decay_s * signal->rate_hz));
    float height = 1;
    float energy = 1e-9F;
    for (size_t i = 0; i < count; i++) {
        scratch[i] = height * tx_random_phasor(random);
        energy += tx_squared(scratch[i]);
        height *= fall;
    }
    const float gain = sqrt(energy_s * signal->rate_hz / energy);
    const size_t start = (size_t)lround(time_s * signal->rate_hz);
    for (size_t i = 0; i < count; i++)
        signal->samples[(start + i) & (signal->size - 1)] += gain * scratch[i];
}

/* `place` runs from 0 to 1. The points lie in the middles of equal parts, and the ends hold. */
static double between_points(const float *values, double place)
{
    const double at = TX_CLAMP(place * TX_PARTIAL_POINTS - 0.5, 0, TX_PARTIAL_POINTS - 1);
    const int below = TX_MIN((int)at, TX_PARTIAL_POINTS - 2);
    return values[below] + (at - below) * (values[below + 1] - values[below]);
}

static void add_partial(const Signal *signal, const TxPartial *partial, TxRandom *random)
{
    const size_t start = (size_t)(partial->time_s * signal->rate_hz);
    const double length = partial->length_s * signal->rate_hz;
    const double fade = fmin(PARTIAL_FADE_S * signal->rate_hz, length / 2);
    float complex phasor = cexpf(I * (float)tx_random_between(random, 0, 2 * M_PI));
    float amplitude = 0;
    for (size_t at = 0; (double)at < length; at += GLIDE_STEP) {
        const double end = (double)(at + GLIDE_STEP);
        const double edge = TX_CLAMP(TX_MIN(end, length - end) / fade, 0, 1);
        const double power = between_points(partial->power_hz, end / length) / signal->rate_hz;
        const float rise = (edge * edge * (3 - 2 * edge) * sqrt(power) - amplitude) / GLIDE_STEP;
        const double hz = between_points(partial->hz, end / length);
        const float complex turn = cexpf(I * (float)(2 * M_PI * hz / signal->rate_hz));
        for (size_t i = at; i < at + GLIDE_STEP; i++) {
            amplitude += rise;
            phasor = tx_times(phasor, turn);
            signal->samples[(start + i) & (signal->size - 1)] += amplitude * phasor;
        }
    }
}

/* One band of the clicks, or after the last of those the partials. */
static bool add_layer(const Details *details, int band)
{
    const TxFilterBank *bank = details->bank;
    const bool pitched = band == TX_CLICK_BANDS;
    const size_t all = bank->length * TX_PARTIAL_TOP_HZ / TX_ENVELOPE_RATE_HZ;
    const TxClickBand bins =
        pitched ? (TxClickBand){0, TX_MIN(all, bank->bins), all} : tx_click_band(bank, band);
    if (bins.count == 0 || (pitched ? details->partials.count : details->clicks.count) == 0)
        return true;
    const Signal signal = {tx_fft_allocate(bins.size, sizeof(float complex)), bins.size,
                           bins.size * bank->step_hz};
    float complex *spectrum = tx_fft_allocate(bins.size, sizeof *spectrum);
    TxFft *forward = tx_fft_new(TX_FFT_FORWARD, bins.size);
    const bool ready = signal.samples && spectrum && forward;
    if (ready) {
        for (size_t i = 0; pitched && i < details->partials.count; i++)
            add_partial(&signal, &details->partials.items[i], details->random);
        for (size_t i = 0; !pitched && i < 2 * details->clicks.count; i++) {
            const TxClick *click = &details->clicks.items[i / 2];
            add_burst(&signal, click->time_s + (i % 2 ? TX_CLICK_HEAD_S : 0), click->decay_s[i % 2],
                      click->energy_s[i % 2][band], details->random, spectrum);
        }
        tx_fft_run(forward, signal.samples, spectrum);
        const float scale = sqrt(2.0 / bins.size);
        for (size_t bin = TX_MAX(bins.first, 1); bin < bins.first + bins.count; bin++)
            details->block[bin] += scale * details->colour[bin] *
                                   (pitched ? 1 : tx_click_band_gain(band, bank->positions[bin])) *
                                   spectrum[bin - bins.first];
    }
    tx_fft_free(forward);
    free(signal.samples);
    free(spectrum);
    return ready;
}

/* The noise's spectrum without its fine peaks, which would ring before and after each click. */
static void find_colour(const TxFilterBank *bank, const float *deviations, float *colour)
{
    float powers[TX_MAX_BANDS];
    tx_noise_powers(bank, deviations, powers);
    for (int band = 0; band < bank->bands; band++) {
        const TxBandFilter *filter = &bank->filters[band];
        powers[band] = sqrtf(powers[band] / tx_dot(filter->gains, filter->gains, filter->count));
    }
    tx_spread_gains(bank, powers, colour);
}

bool tx_details_add(const TxFilterBank *bank, const TxDetailSource *sources,
                    const float *deviations, TxRandom *random, float *scratch, float complex *block,
                    bool *added)
{
    Details details = {.bank = bank, .random = random, .colour = scratch, .block = block};
    bool ready = true;
    for (int i = 0; ready && i < TX_DETAIL_SOURCES; i++)
        if (sources[i].model)
            ready = place_runs(&details, &sources[i]);
    *added = details.clicks.count + details.partials.count > 0;
    if (*added)
        find_colour(bank, deviations, scratch);
    for (int band = 0; ready && band <= TX_CLICK_BANDS; band++)
        ready = add_layer(&details, band);
    free(details.clicks.items);
    free(details.partials.items);
    return ready;
}
