#include "concat/beat_envelope.h"

#include <stdlib.h>

enum {
    GROUP_BANDS = TX_BAND_COUNT / TX_ENVELOPE_GROUPS,
    LEAST_BAR_HOPS = 80,
    PROBES = 2048, /* hops that tell which bands carry the beat */
};

static const float STEPS_PER_DB = 3;

/* A band counts by how much more it resembles itself after a beat than at other distances. */
static void weigh_bands(const TxAnalysis *analysis, size_t beat, float weights[TX_BAND_COUNT])
{
    const size_t stride = (analysis->hop_count / PROBES) | 1;
    float on[TX_BAND_COUNT] = {0};
    float off[TX_BAND_COUNT] = {0};
    for (size_t hop = 0, probe = 0; hop + beat < analysis->hop_count; hop += stride, probe++) {
        float now[TX_BAND_COUNT], later[TX_BAND_COUNT], between[TX_BAND_COUNT];
        tx_analysis_bands(analysis, hop, now);
        tx_analysis_bands(analysis, hop + beat, later);
        tx_analysis_bands(analysis, hop + beat * (probe % 5 + 2) / 8, between);
        for (int band = 0; band < TX_BAND_COUNT; band++) {
            on[band] += (now[band] - later[band]) * (now[band] - later[band]);
            off[band] += (now[band] - between[band]) * (now[band] - between[band]);
        }
    }
    float totals[TX_ENVELOPE_GROUPS] = {0};
    float most = 0;
    for (int band = 0; band < TX_BAND_COUNT; band++) {
        weights[band] = fmaxf(1 - (on[band] + 1) / (off[band] + 1), 0) + 0.02F;
        totals[band / GROUP_BANDS] += weights[band];
        most = fmaxf(most, totals[band / GROUP_BANDS]);
    }
    for (int band = 0; band < TX_BAND_COUNT; band++)
        weights[band] /= sqrtf(most * totals[band / GROUP_BANDS]);
}

static void add_levels(const TxAnalysis *analysis, size_t hop, const float *weights, float sign,
                       double sums[TX_ENVELOPE_GROUPS])
{
    float bands[TX_BAND_COUNT];
    tx_analysis_bands(analysis, hop, bands);
    for (int group = 0; group < TX_ENVELOPE_GROUPS; group++) {
        float level = 0;
        for (int band = group * GROUP_BANDS; band < (group + 1) * GROUP_BANDS; band++)
            level += weights[band] * bands[band];
        sums[group] += sign * level;
    }
}

/* The mean is taken over whole beats, and so has none of its own. */
static void trace_levels(const TxAnalysis *analysis, TxBeatEnvelope *envelope, TxTask *task)
{
    float weights[TX_BAND_COUNT];
    weigh_bands(analysis, (size_t)envelope->beat, weights);
    const size_t count = analysis->hop_count;
    const size_t width = TX_MIN((size_t)envelope->bar, count);
    double sums[TX_ENVELOPE_GROUPS] = {0};
    size_t end = 0;
    for (size_t hop = 0; hop < count && !tx_task_cancelled(task); hop++) {
        for (; end < TX_CLAMP(hop + width / 2, width, count); end++) {
            add_levels(analysis, end, weights, 1, sums);
            if (end >= width)
                add_levels(analysis, end - width, weights, -1, sums);
        }
        double levels[TX_ENVELOPE_GROUPS] = {0};
        add_levels(analysis, hop, weights, 1, levels);
        for (int group = 0; group < TX_ENVELOPE_GROUPS; group++) {
            const double steps = STEPS_PER_DB * (levels[group] - sums[group] / (double)width);
            envelope->hops[hop][group] = (int8_t)TX_CLAMP(steps, -INT8_MAX, INT8_MAX);
        }
    }
}

static bool trace(TxBeatEnvelope *envelope, const TxAnalysis *analysis, TxTask *task)
{
    const double beat = analysis->beat_s * TX_HOPS_PER_SECOND;
    envelope->count = (long)analysis->hop_count;
    envelope->beat = TX_CLAMP(lrint(beat), 2, TX_MAX_BAR_HOPS);
    envelope->bar = TX_MIN(lrint(beat * ceil(LEAST_BAR_HOPS / beat)), TX_MAX_BAR_HOPS);
    envelope->hops = calloc(analysis->hop_count, sizeof *envelope->hops);
    if (envelope->hops)
        trace_levels(analysis, envelope, task);
    return envelope->hops;
}

bool tx_beat_envelopes_make(TxTimbreIndex *timbre_index, TxTask *task)
{
    const TxCorpus *corpus = timbre_index->corpus;
    for (size_t i = 0; i < corpus->file_count; i++) {
        if (corpus->files[i].analysis->beat_s <= 0)
            continue;
        if (!timbre_index->beat_envelopes)
            timbre_index->beat_envelopes =
                calloc(corpus->file_count, sizeof *timbre_index->beat_envelopes);
        if (!timbre_index->beat_envelopes ||
            !trace(&timbre_index->beat_envelopes[i], corpus->files[i].analysis, task))
            return false;
    }
    return true;
}

void tx_beat_envelopes_free(TxTimbreIndex *timbre_index)
{
    for (size_t i = 0; timbre_index->beat_envelopes && i < timbre_index->corpus->file_count; i++)
        free(timbre_index->beat_envelopes[i].hops);
    free(timbre_index->beat_envelopes);
}
