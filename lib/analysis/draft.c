#include "analysis/draft.h"

#include "analysis/analyser.h"
#include "analysis/block.h"
#include "base/array.h"

#include <stdlib.h>

struct TxAnalysisDraft {
    TxAnalyser *analyser;
    TxBlockHead head;
    TX_ARRAY(char) block;
    bool out_of_memory;
};

static void keep_hop(void *context, size_t hop, const TxFeatures *features)
{
    TxAnalysisDraft *draft = context;
    if (!tx_array_reserve(&draft->block.items, &draft->block.room, tx_block_size(hop + 1, 0), 1)) {
        draft->out_of_memory = true;
        return;
    }
    ((TxPackedHop *)(draft->block.items + sizeof(TxBlockHead)))[hop] = tx_hop_pack(features);
    draft->head.hop_count = hop + 1;
}

TxAnalysisDraft *tx_analysis_begin(int channels, int rate_hz)
{
    TxAnalysisDraft *draft = calloc(1, sizeof *draft);
    if (!draft)
        return NULL;
    draft->head.rate_hz = rate_hz;
    draft->analyser = tx_analyser_new(channels, rate_hz, keep_hop, draft);
    if (draft->analyser)
        return draft;
    free(draft);
    return NULL;
}

void tx_analysis_feed(TxAnalysisDraft *draft, const float *const *channels, size_t frames)
{
    tx_analyser_feed(draft->analyser, channels, frames);
    draft->head.frames += (TxFrames)frames;
}

void tx_analysis_abandon(TxAnalysisDraft *draft)
{
    if (!draft)
        return;
    tx_analyser_free(draft->analyser);
    free(draft->block.items);
    free(draft);
}

/* Takes over `block`, which holds the hops, and fits it round them, the head and the onsets. */
static TxAnalysis *seal(char *block, const TxBlockHead *head, const TxOnset *onsets)
{
    const size_t hops_end = sizeof *head + head->hop_count * sizeof(TxPackedHop);
    const size_t size = tx_block_size(head->hop_count, head->onset_count);
    char *fitted = realloc(block, size);
    if (!fitted) {
        free(block);
        return NULL;
    }
    memcpy(fitted, head, sizeof *head);
    memset(fitted + hops_end, 0, size - hops_end);
    TxOnset *kept = (TxOnset *)(fitted + tx_block_size(head->hop_count, 0));
    for (size_t i = 0; i < head->onset_count; i++) {
        kept[i].time_s = onsets[i].time_s;
        kept[i].strength_db = onsets[i].strength_db;
    }
    return tx_analysis_open(fitted, size);
}

TxAnalysis *tx_analysis_finish(TxAnalysisDraft *draft)
{
    tx_analyser_finish(draft->analyser);
    TxBlockHead head = draft->head;
    head.body_end_s = tx_seconds(head.frames, head.rate_hz);
    head.texture_class = TX_VARYING_SMOOTH;
    TxAnalysis *analysis = NULL;
    if (!draft->out_of_memory) {
        analysis = seal(draft->block.items, &head, NULL);
        draft->block.items = NULL;
    }
    tx_analysis_abandon(draft);
    return analysis;
}

TxAnalysis *tx_analysis_of(const TxBuffer *sound)
{
    TxAnalysisDraft *draft = tx_analysis_begin(sound->channels, sound->rate_hz);
    if (!draft)
        return NULL;
    const float *channels[TX_MAX_CHANNELS];
    for (int channel = 0; channel < sound->channels; channel++)
        channels[channel] = tx_buffer_channel(sound, channel);
    tx_analysis_feed(draft, channels, (size_t)sound->frames);
    return tx_analysis_finish(draft);
}
