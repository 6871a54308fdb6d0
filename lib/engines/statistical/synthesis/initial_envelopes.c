#include "engines/statistical/synthesis/initial_envelopes.h"

#include "dsp/fft.h"
#include "engines/statistical/auditory/fast_math.h"
#include "engines/statistical/synthesis/noise_shaping.h"

#include <stdlib.h>
#include <string.h>

/* A step favours the rates at which the events stand out, by the fourth root and within these. */
static const float LEAST_PROMINENCE = 0.3F;
static const float MOST_PROMINENCE = 30;
/* Floors under the envelopes whose ratio is taken, as shares of their means. */
static const float LEAST_OLD = 0.3F;
static const float LEAST_NEW = 0.15F;
enum { SLOWEST_BINS = 8 };

typedef struct {
    const TxEnvelopeFit *setup;
    size_t count; /* floats in all the envelopes */
    float *start;
    float *scales;
    float *moved;
    TxFft *forward;
    TxFft *inverse;
    float *samples[2];
} Descent;

TX_KERNEL(move, (const Descent *state, const float *x), (state, x))
{
    const float *start = state->start;
    const float *scales = state->scales;
    float *moved = state->moved;
#pragma omp simd
    for (size_t i = 0; i < state->count; i++)
        moved[i] = start[i] + scales[i] * x[i];
}

TX_KERNEL(move_backward, (const float *scales, float *gradient, size_t count),
          (scales, gradient, count))
{
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        gradient[i] *= 2 * scales[i];
}

static double envelope_loss(void *context, const float *x, float *gradient)
{
    const Descent *state = context;
    const TxVectorPath path = state->setup->bank->path;
    TxFitChannel *channel = state->setup->channel;
    move[path](state, x);
    const double sum = tx_loss_evaluate(channel->loss, &channel->objective,
                                        (float complex *)state->moved, (float complex *)gradient);
    move_backward[path](state->scales, gradient, state->count);
    return sum;
}

/* The variance that events put in each bin of a band's envelope. */
static void event_powers(const TxEnvelopeFit *setup, int band, const float *edges, float *powers)
{
    for (size_t bin = 1; bin < setup->bank->length / 2; bin++)
        powers[bin] = tx_sum_between(setup->events->cells[band], TX_RHYTHM_CELLS,
                                     bin > 1 ? edges[bin] : 0, edges[bin + 1]);
    powers[1] += setup->events->slow[band];
}

/* How alike the events of a band and of the one below are. */
static float likeness(const TxStatistics *target, int band, const float *shares)
{
    if (band == 0)
        return 0;
    const int far = band >= 2 ? 1 : 0;
    const float c =
        target->band[band - 1 - far].c[far] / sqrtf(shares[band] * shares[band - 1 - far] + 1e-3F);
    return powf(TX_CLAMP(c, 0, 0.995F), 1.0F / (1 + far));
}

/* One bin of a band's events, from the same bin of the band below. The slowest bins are too few for
 * their sizes to average out, so only their phases are left to chance. */
static float complex next_event(TxRandom *random, float kept, size_t bin, float complex *event)
{
    *event = kept * *event + sqrtf(1 - kept * kept) * tx_random_phasor(random);
    return bin < SLOWEST_BINS ? *event * sqrtf(2 / (tx_squared(*event) + 1e-12F)) : *event;
}

/* The noise's own envelopes plus Gaussian events with the right spectrum. */
static void draw_start(Descent *state)
{
    const TxEnvelopeFit *setup = state->setup;
    const TxFilterBank *bank = setup->bank;
    const TxStatistics *target = &setup->channel->objective.target;
    const size_t bins = bank->length / 2;
    float *edges = state->samples[0];
    float *powers = state->samples[1];
    float complex *events = (float complex *)state->moved;
    float *filters = edges + bins; /* from 1 on, the nearest to each bin */
    for (size_t bin = 1; bin <= bins; bin++)
        edges[bin] = tx_rhythm_cell_at((bin - 0.5) * bank->step_hz);
    for (size_t bin = 1; bin < bins; bin++)
        filters[bin] = (float)TX_MAX(tx_modulation_nearest(bin * bank->step_hz), 0);
    float shares[TX_MAX_BANDS];
    const unsigned classes = setup->channel->objective.classes;
    const bool eventful = setup->random && tx_stat_in(classes, TX_STAT_MODPOWER);
    for (int band = 0; band < target->bands; band++) {
        const TxBandStatistics *own = &target->band[band];
        const float complex *current = setup->channel->envelopes + band * bank->stride;
        float complex *start = (float complex *)state->start + band * bank->stride;
        float *scales = state->scales + 2 * band * bank->stride;
        event_powers(setup, band, edges, powers);
        const float variance = own->variance * own->variance + 1e-9F;
        shares[band] = fminf(tx_sum_between(powers, bins, 1, bins) / variance, 1);
        const float kept = tx_stat_in(classes, TX_STAT_C) ? likeness(target, band, shares) : 0;
        const float gain = own->mean / crealf(current[0]);
        start[0] = own->mean;
        for (size_t bin = 1; bin < bins; bin++) {
            start[bin] = gain * current[bin];
            const float missing = setup->missing->of[band][(int)filters[bin]];
            if (eventful)
                start[bin] += own->mean * sqrtf(missing * powers[bin] / 4) *
                              next_event(setup->random, kept, bin, &events[bin]);
            const float prominence = TX_MIN(bins * powers[bin] / variance, MOST_PROMINENCE);
            scales[2 * bin] = scales[2 * bin + 1] =
                own->mean * own->variance * sqrtf(sqrtf(LEAST_PROMINENCE + prominence));
        }
    }
}

/* Multiplies each band of the noise by its new envelope over its old one. */
static void lay_envelopes(Descent *state, float complex *block)
{
    const TxFilterBank *bank = state->setup->bank;
    TxFitChannel *channel = state->setup->channel;
    const float length = (float)bank->length;
    memset(block, 0, bank->bins * sizeof *block);
    for (int band = 0; band < bank->bands; band++) {
        float complex *old = channel->envelopes + band * bank->stride;
        float complex *new = (float complex *)state->moved + band * bank->stride;
        const float least_old = LEAST_OLD * crealf(old[0]);
        const float least_new = LEAST_NEW * crealf(new[0]);
        tx_fft_run(state->inverse, old, state->samples[0]);
        tx_fft_run(state->inverse, new, state->samples[1]);
        const float *before = state->samples[0];
        float *after = state->samples[1];
#pragma omp simd
        for (size_t t = 0; t < bank->length; t++)
            after[t] = TX_MAX(after[t], least_new) / (length * TX_MAX(before[t], least_old));
        tx_fft_run(state->forward, state->samples[1], new);
        tx_cochlea_modulate(channel->cochlea, band, new, block);
    }
}

TxStatus tx_initial_envelopes(const TxEnvelopeFit *setup, float complex *block)
{
    const TxFilterBank *bank = setup->bank;
    const size_t count = 2 * bank->bands * bank->stride;
    Descent state = {
        .setup = setup,
        .count = count,
        .start = tx_fft_allocate(count, sizeof(float)),
        .scales = tx_fft_allocate(count, sizeof(float)),
        .moved = tx_fft_allocate(count, sizeof(float)),
        .forward = tx_fft_new_packed(TX_FFT_REAL_FORWARD, bank->length),
        .inverse = tx_fft_new_packed(TX_FFT_REAL_INVERSE, bank->length),
        .samples = {tx_fft_allocate(bank->length, sizeof(float)),
                    tx_fft_allocate(bank->length, sizeof(float))},
    };
    TxStatus status = TX_NO_MEMORY;
    if (state.start && state.scales && state.moved && state.forward && state.inverse &&
        state.samples[0] && state.samples[1]) {
        draw_start(&state);
        const TxDescent descent = {
            .loss = envelope_loss, .context = &state, .max_evaluations = setup->evaluations};
        status = tx_descend(setup->descender, descent, count);
    }
    if (status == TX_OK) {
        move[bank->path](&state, setup->descender->x);
        lay_envelopes(&state, block);
    }
    free(state.start);
    free(state.scales);
    free(state.moved);
    tx_fft_free(state.forward);
    tx_fft_free(state.inverse);
    free(state.samples[0]);
    free(state.samples[1]);
    return status;
}
