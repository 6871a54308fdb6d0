#include "analysis/draft.h"

#include "analysis/analyser.h"
#include "analysis/block.h"
#include "analysis/body.h"
#include "analysis/classify.h"

#include <stdlib.h>

struct TxAnalysisDraft {
    TxAnalyser *analyser;
    TxAttacks *attacks;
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
    draft->attacks = tx_attacks_new(channels, rate_hz);
    if (draft->analyser && draft->attacks)
        return draft;
    tx_analysis_abandon(draft);
    return NULL;
}

void tx_analysis_feed(TxAnalysisDraft *draft, const float *const *channels, size_t frames)
{
    tx_analyser_feed(draft->analyser, channels, frames);
    draft->out_of_memory |= !tx_attacks_feed(draft->attacks, channels, frames);
    draft->head.frames += (TxFrames)frames;
}

void tx_analysis_abandon(TxAnalysisDraft *draft)
{
    if (!draft)
        return;
    tx_analyser_free(draft->analyser);
    tx_attacks_free(draft->attacks);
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
    for (size_t i = 0; onsets && i < head->onset_count; i++) {
        kept[i].time_s = onsets[i].time_s;
        kept[i].strength_db = onsets[i].strength_db;
    }
    return tx_analysis_open(fitted, size);
}

/* Works out from the hops what holds of the sound as a whole. */
static bool describe(const TxAnalysis *hops, const TxAttacks *attacks, TxBlockHead *head,
                     TxOnsets *onsets)
{
    const TxLevels levels = tx_levels_of(hops);
    const TxSpan body = tx_find_body(hops);
    TxBeat beat;
    if (!tx_find_onsets(&levels, attacks, onsets) || !tx_find_beat(&levels, body, onsets, &beat))
        return false;
    head->onset_count = onsets->count;
    head->period_s = beat.period_s;
    head->texture_class = (int32_t)tx_classify(&levels, body, onsets, beat);
    head->body_start_s = (double)body.start / TX_HOPS_PER_SECOND;
    head->body_end_s =
        fmin((double)body.end / TX_HOPS_PER_SECOND, tx_seconds(head->frames, head->rate_hz));
    return true;
}

TxAnalysis *tx_analysis_finish(TxAnalysisDraft *draft)
{
    tx_analyser_finish(draft->analyser);
    TxAnalysis *analysis = NULL;
    TxOnsets onsets = {0};
    if (!draft->out_of_memory) {
        analysis = seal(draft->block.items, &draft->head, NULL);
        draft->block.items = NULL;
    }
    if (analysis && describe(analysis, draft->attacks, &draft->head, &onsets)) {
        analysis = seal(tx_analysis_close(analysis), &draft->head, onsets.items);
    } else {
        tx_analysis_unref(analysis);
        analysis = NULL;
    }
    free(onsets.items);
    tx_analysis_abandon(draft);
    return analysis;
}
