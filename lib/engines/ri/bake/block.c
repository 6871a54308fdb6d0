#include "engines/ri/bake/block.h"

#include "dsp/resample.h"
#include "engines/ri/source/hum.h"
#include "engines/ri/source/levelling.h"

#include <stdlib.h>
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
    const int beats = tx_ri_beats_in(batch->corpus, &batch->settings, frames);
    if (beats > 0)
        return tx_frames(beats * batch->corpus->beat_s, rate_hz) + tx_frames(TX_RI_JOIN_S, rate_hz);
    if (batch->settings.quality == TX_RI_FAST)
        return tx_ri_collage_frames(frames, rate_hz);
    return (tx_resampled_frames(frames, rate_hz, TX_RI_PAPER_RATE_HZ) / PAPER_HOP - 2) * PAPER_HOP;
}

/* Returns NULL when out of memory. */
static TxBuffer *copy_part(const TxBuffer *sound, TxFrames start, TxFrames frames)
{
    TxBuffer *part = tx_buffer_new(sound->channels, frames, sound->rate_hz);
    for (int channel = 0; part && channel < part->channels; channel++)
        memcpy(tx_buffer_channel(part, channel), tx_buffer_channel(sound, channel) + start,
               (size_t)frames * sizeof(float));
    return part;
}

/* The same, but it takes over the sound's reference. Accepts NULL. */
static TxBuffer *trim(TxBuffer *sound, TxFrames start, TxFrames frames)
{
    TxBuffer *part = sound ? copy_part(sound, start, frames) : NULL;
    tx_buffer_unref(sound);
    return part;
}

/* The segment without its hum, rearranged and levelled. */
static TxBuffer *as_collage(const TxCorpus *corpus, const TxRiSegment *segment,
                            const TxExcerpt *excerpt, TxRandom *random, TxRiHum *hum)
{
    const TxSpan span = segment->span;
    const TxExcerpt rest = {
        copy_part(excerpt->buffer, span.start - excerpt->start, tx_span_length(span)), span.start};
    TxRiCollage collage = {0};
    const bool made = rest.buffer && tx_ri_hum_take(rest.buffer, hum) &&
                      tx_ri_collage(corpus, segment, &rest, random, &collage) &&
                      tx_ri_level(corpus, segment, &collage);
    TxBuffer *loop = made ? tx_buffer_ref(collage.loop) : NULL;
    tx_buffer_unref(rest.buffer);
    tx_buffer_unref(collage.loop);
    free(collage.pieces);
    return loop;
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
    TxRiHum hum = {0};
    TxBuffer *sound = as_paper ? as_in_paper(batch, segment.span, &excerpt)
                               : as_collage(batch->corpus, &segment, &excerpt, &random, &hum);
    tx_buffer_unref(excerpt.buffer);
    status = sound ? tx_ri_synthesise(&synthesis, sound, error) : tx_no_memory(error);
    if (status != TX_OK) {
        tx_buffer_unref(sound);
        return status;
    }
    *block = trim(sound, as_paper ? PAPER_HOP : 0,
                  tx_ri_block_frames(batch, tx_span_length(segment.span)));
    if (!*block)
        return tx_no_memory(error);
    tx_ri_hum_add(&hum, tx_frames(TX_RI_JOIN_S, (*block)->rate_hz), *block);
    return TX_OK;
}
