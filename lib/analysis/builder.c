#include "analysis/builder.h"

#include "analysis/analysis.h"
#include "analysis/classify.h"
#include "analysis/hop_analyser.h"
#include "analysis/trim_silence.h"

#include <stdlib.h>

struct TxAnalysisBuilder {
    TxAnalyser *analyser;
    TxAttacks *attacks;
    TxAnalysisHeader head;
    TX_ARRAY(char) block;
    bool out_of_memory;
};

static void keep_hop(void *context, size_t hop, const TxFeatures *features)
{
    TxAnalysisBuilder *builder = context;
    if (!tx_array_reserve(&builder->block.items, &builder->block.room,
                          tx_analysis_block_size(hop + 1, 0), 1)) {
        builder->out_of_memory = true;
        return;
    }
    ((TxPackedHop *)(builder->block.items + sizeof(TxAnalysisHeader)))[hop] = tx_hop_pack(features);
    builder->head.hop_count = hop + 1;
}

TxAnalysisBuilder *tx_analysis_begin(int channels, int rate_hz)
{
    TxAnalysisBuilder *builder = calloc(1, sizeof *builder);
    if (!builder)
        return NULL;
    builder->head.rate_hz = rate_hz;
    builder->analyser = tx_analyser_new(channels, rate_hz, keep_hop, builder);
    builder->attacks = tx_attacks_new(channels, rate_hz);
    if (builder->analyser && builder->attacks)
        return builder;
    tx_analysis_abandon(builder);
    return NULL;
}

void tx_analysis_feed(TxAnalysisBuilder *builder, const float *const *channels, size_t frames)
{
    tx_analyser_feed(builder->analyser, channels, frames);
    builder->out_of_memory |= !tx_attacks_feed(builder->attacks, channels, frames);
    builder->head.frames += (TxFrames)frames;
}

void tx_analysis_abandon(TxAnalysisBuilder *builder)
{
    if (!builder)
        return;
    tx_analyser_free(builder->analyser);
    tx_attacks_free(builder->attacks);
    free(builder->block.items);
    free(builder);
}

/* Takes over `block`, which holds the hops, and fits it round them, the head and the onsets. */
static TxAnalysis *seal(char *block, const TxAnalysisHeader *head, const TxOnset *onsets)
{
    const size_t hops_end = sizeof *head + head->hop_count * sizeof(TxPackedHop);
    const size_t size = tx_analysis_block_size(head->hop_count, head->onset_count);
    char *fitted = realloc(block, size);
    if (!fitted) {
        free(block);
        return NULL;
    }
    memcpy(fitted, head, sizeof *head);
    memset(fitted + hops_end, 0, size - hops_end);
    TxOnset *kept = (TxOnset *)(fitted + tx_analysis_block_size(head->hop_count, 0));
    for (size_t i = 0; onsets && i < head->onset_count; i++) {
        kept[i].time_s = onsets[i].time_s;
        kept[i].strength_db = onsets[i].strength_db;
    }
    return tx_analysis_open(fitted, size);
}

/* Works out from the hops what holds of the sound as a whole. */
static bool describe(const TxAnalysis *hops, const TxAttacks *attacks, TxAnalysisHeader *head,
                     TxOnsets *onsets)
{
    const TxBandLevels levels = tx_band_levels_of(hops);
    TxDropouts dropouts = {0};
    const bool searched = tx_find_dropouts(hops, &dropouts);
    const TxSpan body = tx_find_body(hops, &dropouts);
    free(dropouts.list.items);
    TxBeat beat;
    if (!searched || !tx_find_onsets(&levels, attacks, onsets) ||
        !tx_find_beat(&levels, body, onsets, &beat))
        return false;
    head->onset_count = onsets->count;
    head->beat_s = beat.beat_s;
    head->texture_class = (int32_t)tx_classify(&levels, body, onsets, beat);
    head->body_start_s = (double)body.start / TX_HOPS_PER_SECOND;
    head->body_end_s =
        fmin((double)body.end / TX_HOPS_PER_SECOND, tx_seconds(head->frames, head->rate_hz));
    return true;
}

TxAnalysis *tx_analysis_finish(TxAnalysisBuilder *builder)
{
    tx_analyser_finish(builder->analyser);
    TxAnalysis *analysis = NULL;
    TxOnsets onsets = {0};
    if (!builder->out_of_memory) {
        analysis = seal(builder->block.items, &builder->head, NULL);
        builder->block.items = NULL;
    }
    if (analysis && describe(analysis, builder->attacks, &builder->head, &onsets)) {
        analysis = seal(tx_analysis_close(analysis), &builder->head, onsets.items);
    } else {
        tx_analysis_unref(analysis);
        analysis = NULL;
    }
    free(onsets.items);
    tx_analysis_abandon(builder);
    return analysis;
}
