#include "engines/ri/bake/block.h"

#include "dsp/resample.h"
#include "engines/ri/source/collage.h"

#include <string.h>

/* The first and last hop of the paper's sound lie under the skirt of one window alone, so the loss
 * leaves noise there, and they are cut off. */
enum { PAPER_HOP = TX_RI_PAPER_WINDOW / 2 };

TxFrames tx_ri_block_advance(TxFrames frames, int rate_hz)
{
    return frames - tx_frames(TX_RI_JOIN_S, rate_hz);
}

int tx_ri_block_rate_hz(const TxRiBatch *batch)
{
    return batch->settings.quality == TX_RI_PAPER ? TX_RI_PAPER_RATE_HZ : batch->corpus->rate_hz;
}

int tx_ri_block_channels(const TxRiBatch *batch)
{
    return batch->settings.quality == TX_RI_PAPER ? 1 : batch->corpus->channels;
}

TxFrames tx_ri_block_frames(const TxRiBatch *batch, TxFrames frames)
{
    const int rate_hz = batch->corpus->rate_hz;
    if (batch->settings.quality == TX_RI_FAST)
        return tx_ri_collage_frames(frames, rate_hz);
    return (tx_resampled_frames(frames, rate_hz, TX_RI_PAPER_RATE_HZ) / PAPER_HOP - 2) * PAPER_HOP;
}

/* Part of a mono sound, whose reference it takes over. Accepts NULL. */
static TxBuffer *trim(TxBuffer *sound, TxFrames start, TxFrames frames)
{
    TxBuffer *part = sound ? tx_buffer_new(1, frames, sound->rate_hz) : NULL;
    if (part)
        memcpy(part->samples, sound->samples + start, (size_t)frames * sizeof(float));
    tx_buffer_unref(sound);
    return part;
}

static TxBuffer *as_in_paper(const TxRiBatch *batch, TxSpan span, const TxExcerpt *excerpt)
{
    const TxBuffer *source = excerpt->buffer;
    TxBuffer *mono = tx_buffer_new(1, tx_span_length(span), source->rate_hz);
    if (!mono)
        return NULL;
    for (int channel = 0; channel < source->channels; channel++) {
        const float *samples = tx_buffer_channel(source, channel) + span.start - excerpt->start;
        for (TxFrames i = 0; i < mono->frames; i++)
            mono->samples[i] += samples[i] / (float)source->channels;
    }
    TxBuffer *resampled = tx_resample(mono, TX_RI_PAPER_RATE_HZ);
    tx_buffer_unref(mono);
    return trim(resampled, 0, tx_ri_block_frames(batch, tx_span_length(span)) + 2 * PAPER_HOP);
}

TxStatus tx_ri_block_bake(const TxRiBatch *batch, uint64_t number, const TxRiWorker *worker,
                          TxBuffer **block, TxError *error)
{
    TxRiSegment segment;
    if (!tx_ri_segment(batch->corpus, &batch->settings, batch->seed, number, &segment))
        return tx_no_memory(error);
    TxExcerpt excerpt;
    TxStatus status = tx_corpus_read(batch->corpus, segment.span, &excerpt, error);
    if (status != TX_OK)
        return status;

    const bool as_paper = batch->settings.quality == TX_RI_PAPER;
    TxRandom random = {tx_seed_branch(tx_seed_named(batch->seed, "block"), number)};
    const TxRiSynthesis synthesis = {batch->settings, tx_random_bits(&random), *worker};
    TxBuffer *sound = as_paper ? as_in_paper(batch, segment.span, &excerpt)
                               : tx_ri_collage(batch->corpus, &segment, &excerpt, &random);
    tx_buffer_unref(excerpt.buffer);
    status = sound ? tx_ri_synthesise(&synthesis, sound, error) : tx_no_memory(error);
    if (status != TX_OK) {
        tx_buffer_unref(sound);
        return status;
    }
    *block = as_paper ? trim(sound, PAPER_HOP, sound->frames - 2 * PAPER_HOP) : sound;
    return *block ? TX_OK : tx_no_memory(error);
}
