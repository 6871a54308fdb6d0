#include "engines/ri/synthesis/synthesis.h"

#include "base/random.h"
#include "dsp/fft.h"
#include "dsp/lbfgs.h"
#include "engines/ri/synthesis/attacks.h"
#include "engines/ri/synthesis/checkpoint.h"
#include "engines/ri/synthesis/envelope.h"
#include "engines/ri/synthesis/whitening.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The paper does not say how loud its noise starts; this is relative to the source. */
static const double STARTING_NOISE = 0.1;
/* From a sound that is nearly right, the first step moves each sample by about this much. */
static const double GENTLE_STEP = 0.02;
/* A pair of channels with a lower RMS, -180 dBFS, is silence. */
static const double LEAST_RMS = 1e-9;

/* L-BFGS starts afresh after so many steps, which the paper's does not. The sound is then all of
 * its state, and an interrupted descent goes on to the very same end. */
enum { ROUND_STEPS = 250 };

/* The windows of the envelope, in ticks. The first holds a steady tone, and the second a click.
 * Short windows splash across the spectrum, so longer ones follow and clean up. */
static const int envelope_ticks[] = {TX_RI_LONGEST_TICKS, 2, 8, 64, 32, 16, 32};

/* The work on one or two channels. */
typedef struct {
    const TxRiSynthesis *synthesis;
    TxRiLossSetup setup;
    int rate_hz;
    int tick_frames;
    size_t size;
    float *source; /* at an RMS of 1 */
    float *sound;
    TxRiLoss *loss;
    int first_channel;
    int pair_count;
    int steps_taken;
} Pair;

size_t tx_ri_synthesis_bytes(const TxRiModel *model, int threads)
{
    /* The source, the sound, and as much again for whitening and its transforms. */
    const size_t size = (size_t)model->layout.channels * (size_t)model->layout.frames;
    return 5 * size * sizeof(float) + tx_lbfgs_bytes(size, TX_LBFGS_HISTORY) +
           tx_ri_loss_bytes(model, threads);
}

static double gentle_step(const Pair *pair)
{
    return GENTLE_STEP * sqrt((double)pair->size);
}

static double evaluate(void *context, const float *sound, float *gradient)
{
    Pair *pair = context;
    const double loss = tx_ri_loss_evaluate(pair->loss, sound, gradient);
    const int pairs_done = pair->first_channel / 2;
    const float share = (float)pair->steps_taken++ / (float)pair->synthesis->settings.steps;
    tx_task_report(pair->synthesis->worker.task,
                   ((float)pairs_done + share) / (float)pair->pair_count);
    return loss;
}

static TxRiCheckpoint checkpoint_of(const Pair *pair, int first_channel)
{
    const TxRiWorker *worker = &pair->synthesis->worker;
    TxRiCheckpoint checkpoint = {pair->synthesis->settings.steps > ROUND_STEPS ? worker->cache
                                                                               : NULL,
                                 .sound = pair->sound, .size = pair->size};
    snprintf(checkpoint.key.text, sizeof checkpoint.key.text, "%s-%d", worker->key.text,
             first_channel);
    return checkpoint;
}

static void take_rounds(Pair *pair, TxLbfgs *lbfgs, double first_step)
{
    const TxRiWorker *worker = &pair->synthesis->worker;
    const int steps = pair->synthesis->settings.steps;
    const TxRiCheckpoint checkpoint = checkpoint_of(pair, pair->first_channel);
    for (int taken = tx_ri_checkpoint_load(&checkpoint); taken < steps; taken += ROUND_STEPS) {
        const TxDescent descent = {evaluate, pair, TX_MIN(ROUND_STEPS, steps - taken),
                                   .first_step = taken ? gentle_step(pair) : first_step,
                                   .task = worker->task};
        pair->steps_taken = taken;
        tx_lbfgs_minimise(lbfgs, &descent, pair->sound);
        if (tx_task_cancelled(worker->task))
            return;
        if (taken + ROUND_STEPS < steps)
            tx_ri_checkpoint_save(&checkpoint, taken + ROUND_STEPS);
    }
}

static bool descend(Pair *pair, double first_step)
{
    TxLbfgs *lbfgs = tx_lbfgs_new(pair->size, TX_LBFGS_HISTORY);
    pair->loss = tx_ri_loss_new(&pair->setup, pair->source);
    const bool ready = lbfgs && pair->loss;
    if (ready)
        take_rounds(pair, lbfgs, first_step);
    tx_ri_loss_free(pair->loss);
    tx_lbfgs_free(lbfgs);
    return ready;
}

static bool impose_envelope(Pair *pair)
{
    for (size_t i = 0; i < TX_COUNT(envelope_ticks); i++)
        if (tx_task_cancelled(pair->setup.task) ||
            !tx_ri_envelope_impose(&pair->setup.model.layout, envelope_ticks[i] * pair->tick_frames,
                                   pair->source, pair->sound, pair->setup.path))
            return false;
    return true;
}

static bool sharpen_attacks(Pair *pair)
{
    const TxRiLayout *layout = &pair->setup.model.layout;
    const TxRiAttacks attacks = tx_ri_attacks_find(layout, pair->tick_frames, pair->source);
    Pair part = *pair;
    part.setup.model = tx_ri_model(TX_RI_FAST, layout->channels, attacks.frames, pair->rate_hz);
    part.size = (size_t)layout->channels * (size_t)attacks.frames;
    part.source = tx_fft_allocate(part.size, sizeof(float));
    part.sound = tx_fft_allocate(part.size, sizeof(float));
    bool made = attacks.chosen && part.source && part.sound;
    if (made) {
        tx_ri_attacks_gather(&attacks, pair->source, part.source);
        tx_ri_attacks_gather(&attacks, pair->sound, part.sound);
        made = descend(&part, gentle_step(&part));
        tx_ri_attacks_return(&attacks, part.sound, pair->sound);
    }
    free(attacks.chosen);
    free(part.source);
    free(part.sound);
    return made;
}

/* The descent sharpens the loud events at the cost of the quiet, so the envelope comes again. */
static bool make_fast(Pair *pair)
{
    TxRiWhitening *whitening = tx_ri_whitening_new(&pair->setup.model.layout, pair->source);
    if (!whitening)
        return false;
    tx_ri_whitening_apply(whitening, pair->source);
    const bool made = impose_envelope(pair) && sharpen_attacks(pair) && impose_envelope(pair);
    tx_ri_whitening_undo(whitening, pair->sound);
    tx_ri_whitening_free(whitening);
    return made;
}

static double rms_of(const float *samples, size_t count)
{
    double energy = 0;
    for (size_t i = 0; i < count; i++)
        energy += (double)samples[i] * samples[i];
    return sqrt(energy / (double)count);
}

static void scale(float *samples, size_t count, double gain)
{
    for (size_t i = 0; i < count; i++)
        samples[i] = (float)(samples[i] * gain);
}

static TxStatus make_pair(Pair *pair, TxBuffer *sound, TxError *error)
{
    const TxRiLayout *layout = &pair->setup.model.layout;
    const size_t channel_bytes = layout->frames * sizeof(float);
    for (int i = 0; i < layout->channels; i++)
        memcpy(pair->source + i * layout->frames, tx_buffer_channel(sound, pair->first_channel + i),
               channel_bytes);
    const double rms = rms_of(pair->source, pair->size);
    if (rms < LEAST_RMS)
        return TX_OK;
    scale(pair->source, pair->size, 1 / rms);

    TxRandom random = {tx_seed_named(pair->setup.seed, "noise")};
    for (size_t i = 0; i < pair->size; i++)
        pair->sound[i] = (float)(STARTING_NOISE * tx_random_normal(&random));
    const bool made =
        pair->synthesis->settings.quality == TX_RI_PAPER ? descend(pair, 0) : make_fast(pair);
    if (tx_task_cancelled(pair->setup.task))
        return tx_cancelled(error);
    if (!made)
        return tx_no_memory(error);
    const double made_rms = rms_of(pair->sound, pair->size);
    if (!isnormal(made_rms))
        return tx_fail(error, TX_INVALID, "a block came out unusable; try another random seed");

    scale(pair->sound, pair->size, rms / made_rms);
    for (int i = 0; i < layout->channels; i++)
        memcpy(tx_buffer_channel(sound, pair->first_channel + i), pair->sound + i * layout->frames,
               channel_bytes);
    return TX_OK;
}

TxStatus tx_ri_synthesise(const TxRiSynthesis *synthesis, TxBuffer *sound, TxError *error)
{
    const int frames = (int)sound->frames;
    Pair pair = {
        .synthesis = synthesis,
        .setup = {.path = tx_vector_path(),
                  .threads = synthesis->worker.threads,
                  .task = synthesis->worker.task},
        .rate_hz = sound->rate_hz,
        .tick_frames = tx_ri_tick_frames(sound->rate_hz),
        .source = tx_fft_allocate(TX_MIN(sound->channels, 2) * frames, sizeof(float)),
        .sound = tx_fft_allocate(TX_MIN(sound->channels, 2) * frames, sizeof(float)),
        .pair_count = (sound->channels + 1) / 2,
    };
    TxStatus status = pair.source && pair.sound ? TX_OK : tx_no_memory(error);
    for (int first = 0; status == TX_OK && first < sound->channels; first += 2) {
        const int channels = TX_MIN(sound->channels - first, 2);
        pair.size = (size_t)channels * (size_t)frames;
        pair.setup.model =
            tx_ri_model(synthesis->settings.quality, channels, frames, sound->rate_hz);
        pair.setup.seed = tx_seed_branch(synthesis->seed, first);
        pair.first_channel = first;
        status = make_pair(&pair, sound, error);
    }
    /* Only now, or an interruption in a later pair would lose all the work on an earlier one. */
    for (int first = 0; status == TX_OK && first < sound->channels; first += 2) {
        const TxRiCheckpoint checkpoint = checkpoint_of(&pair, first);
        tx_ri_checkpoint_remove(&checkpoint);
    }
    free(pair.source);
    free(pair.sound);
    return status;
}
