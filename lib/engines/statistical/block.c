#include "engines/statistical/block.h"

#include "engines/statistical/bend.h"
#include "engines/statistical/waveform.h"

#include <stdlib.h>

enum { QUICK_LENGTH = 512, TRIES = 3 }; /* envelope samples: 1.28 s */

static const TxEffort EFFORTS[] = {
    [TX_BLOCK_QUICK] = {.sketches = {12, 6}, .all_bands = 6},
    [TX_BLOCK_MEDIUM] = {.sketches = {12, 8}, .all_bands = 8, .paper_bands = 6, .side = 6},
    [TX_BLOCK_LONG] = {.sketches = {12, 8}, .all_bands = 8, .paper_bands = 9, .side = 8},
};

static const double JOIN_S = 0.03;
/* The most by which a band is turned up or down to meet the next block: 12 dB. */
static const float MOST_MEETING_GAIN = 4;

typedef struct {
    const TxModel *from;
    const TxModel *to;
    const TxBlockOrder *order;
    TxTexture texture;
    TxTexture other;
    TxEvents events;
    TxWaveform waveform;
} Making;

TxFrames tx_block_period(TxBlockSize size, int rate_hz)
{
    return tx_frames((double)(QUICK_LENGTH << size) / TX_ENVELOPE_RATE_HZ, rate_hz);
}

TxFrames tx_block_join(int rate_hz)
{
    return tx_frames(JOIN_S, rate_hz);
}

/* Each round visits every segment once, in the source's order or against it, from a new start. */
static int segment_at(const TxModel *model, uint64_t seed, uint64_t step)
{
    const uint64_t count = TX_MAX(model->segment_count, 1);
    TxRandom random = {tx_seed_branch(seed, step / count)};
    const uint64_t place = (tx_random_below(&random, count) + step) % count;
    return (int)(tx_random_below(&random, 2) ? place : count - 1 - place);
}

static void drift(const Making *making, const TxModel *model, uint64_t step, TxTexture *texture)
{
    const TxBlockOrder *order = making->order;
    tx_texture_drift(model, segment_at(model, order->path_seed, step), order->controls.drift,
                     texture);
    tx_texture_limit(texture, order->controls.top_hz);
}

static void aim(Making *making, uint64_t step)
{
    const double morph = making->order->controls.morph;
    drift(making, making->to && morph >= 1 ? making->to : making->from, step, &making->texture);
    if (!making->to || morph <= 0 || morph >= 1)
        return;
    drift(making, making->to, step, &making->other);
    tx_texture_morph(&making->texture, &making->other, morph, &making->events);
}

/* The gains that take this block's bands halfway, in decibels, to those at another step. */
static void find_meeting(Making *making, uint64_t other_step, float *gains)
{
    aim(making, other_step);
    const TxStatistics other = making->texture.statistics;
    aim(making, making->order->step);
    for (int band = 0; band < other.bands; band++) {
        const float gain = pow(other.band[band].mean / making->texture.statistics.band[band].mean,
                               0.5 / TX_COMPRESSION);
        gains[band] = TX_CLAMP(gain, 1 / MOST_MEETING_GAIN, MOST_MEETING_GAIN);
    }
}

static void find_meetings(Making *making)
{
    const TxBlockOrder *order = making->order;
    TxWaveform *waveform = &making->waveform;
    if (order->controls.drift <= 0 || order->size != TX_BLOCK_LONG)
        return;
    waveform->meets[0] = order->follows_step;
    waveform->meets[1] = true;
    if (order->follows_step)
        find_meeting(making, order->step - 1, waveform->meeting_gains[0]);
    find_meeting(making, order->step + 1, waveform->meeting_gains[1]);
}

/* Returns the power that it had. */
static double normalise(TxTexture *texture)
{
    const double power = tx_statistics_power(&texture->statistics);
    tx_statistics_amplify(&texture->statistics, 1 / power);
    for (int cell = 0; cell < TX_SPECTRUM_CELLS; cell++)
        texture->spectrum[cell] /= power;
    for (int i = 0; i < texture->tone_count; i++)
        texture->tones[i].power /= power;
    return power;
}

/* Only where the other statistics are whole, and will be well met, does a band's power follow from
 * them. Otherwise it is set at the end, which is surer but shifts the quiet between events. */
static unsigned classes_of(const TxBlockOrder *order)
{
    const unsigned classes = order->controls.classes | 1 << TX_STAT_POWER;
    const bool whole =
        classes == TX_STAT_ALL && order->controls.density == 0 && order->size != TX_BLOCK_QUICK;
    return whole ? classes : order->controls.classes;
}

static TxStatus try_block(Making *making, TxSynthesis *synthesis, int attempt, TxBuffer **block)
{
    const TxBlockOrder *order = making->order;
    aim(making, order->step);
    if (order->controls.rate != 1)
        tx_texture_hasten(&making->texture, order->controls.rate, &making->events);
    making->waveform.gain = sqrt(normalise(&making->texture));
    synthesis->classes = classes_of(order);
    synthesis->effort = attempt + 1 < TRIES ? EFFORTS[order->size] : (TxEffort){0};
    synthesis->random = (TxRandom){tx_seed_branch(order->seed, attempt)};
    float complex *side = synthesis->side;
    synthesis->side = making->texture.stereo && !order->mono ? side : NULL;
    TxStatus status = tx_synthesise(synthesis);
    if (status == TX_OK)
        status = tx_waveform_make(&making->waveform, synthesis, block);
    synthesis->side = side;
    return status;
}

static TxStatus make(Making *making, const TxFilterBank *bank, const TxTask *task, TxBuffer **block)
{
    TxSynthesis synthesis = {
        .bank = bank,
        .texture = &making->texture,
        .density = making->order->controls.density,
        .task = task,
        .middle = calloc(bank->bins, sizeof(float complex)),
        .side = calloc(bank->bins, sizeof(float complex)),
        .deviations = calloc(bank->bins, sizeof(float)),
        .scratch = calloc(bank->bins, sizeof(float)),
        .events = &making->events,
    };
    const bool ready =
        synthesis.middle && synthesis.side && synthesis.deviations && synthesis.scratch;
    TxStatus status = ready ? TX_INVALID : TX_NO_MEMORY;
    find_meetings(making);
    for (int attempt = 0; attempt < TRIES && status == TX_INVALID; attempt++)
        status = try_block(making, &synthesis, attempt, block);
    free(synthesis.middle);
    free(synthesis.side);
    free(synthesis.deviations);
    free(synthesis.scratch);
    return status;
}

TxStatus tx_block_make(const TxModel *from, const TxModel *to, const TxBlockOrder *order,
                       const TxTask *task, TxBuffer **block, TxError *error)
{
    Making *making = calloc(1, sizeof *making);
    TxFilterBank *bank =
        tx_filter_bank_new((size_t)QUICK_LENGTH << order->size, order->controls.top_hz);
    TxStatus status = TX_NO_MEMORY;
    if (making && bank) {
        making->from = from;
        making->to = to;
        making->order = order;
        making->waveform = (TxWaveform){.rate_hz = order->rate_hz,
                                        .period = tx_block_period(order->size, order->rate_hz),
                                        .join = tx_block_join(order->rate_hz)};
        status = make(making, bank, task, block);
    }
    free(making);
    tx_filter_bank_free(bank);
    if (status == TX_INVALID)
        return tx_fail(error, status, "no sound can be made from these statistics");
    if (status == TX_CANCELLED)
        return tx_cancelled(error);
    return status == TX_OK ? TX_OK : tx_no_memory(error);
}
