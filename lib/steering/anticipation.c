#include "steering/anticipation.h"

enum { PROBES = 32 };

static const double EDGE_S = 0.1;     /* of sound, by which an exit or an entry is judged */
static const double ENTRY_ROOM_S = 1; /* no engine enters a stretch just before its end */
/* At the paper's alpha of 0.3, a perfect lead-in is e^12 times as likely as a typical grain. */
static const float COST_AT_FULL_STRENGTH = 40;
static const float WORST = 2; /* times the typical distance; beyond it all are equally bad */

static void timbre_from(const TxCorpus *corpus, TxFrames start, float bands[TX_BAND_COUNT])
{
    TxFeatures mean;
    tx_corpus_mean(corpus, (TxSpan){start, start + tx_frames(EDGE_S, corpus->rate_hz)}, &mean);
    memcpy(bands, mean.bands, sizeof mean.bands);
}

/* The RMS difference of the band levels from the nearest entry. */
static float distance_db(const TxAnticipation *anticipation, TxFrames start)
{
    float bands[TX_BAND_COUNT];
    timbre_from(anticipation->corpus, start, bands);
    float least = INFINITY;
    for (size_t entry = 0; entry < TX_ENTRIES; entry++) {
        float sum = 0;
        for (size_t band = 0; band < TX_BAND_COUNT; band++) {
            const float step = bands[band] - anticipation->entries[entry][band];
            sum += step * step;
        }
        least = fminf(least, sum);
    }
    return sqrtf(least / TX_BAND_COUNT);
}

void tx_anticipation_survey(TxAnticipation *anticipation, const TxSpans *allowed_then)
{
    const TxCorpus *corpus = anticipation->corpus;
    for (size_t i = 0; i < TX_ENTRIES; i++) {
        const TxFrames place = tx_spans_place(allowed_then, (double)i / TX_ENTRIES);
        const TxSpan stretch = allowed_then->items[tx_spans_next(allowed_then, place)];
        const TxFrames latest = stretch.end - tx_frames(ENTRY_ROOM_S, corpus->rate_hz);
        timbre_from(corpus, TX_MAX(TX_MIN(place, latest), stretch.start), anticipation->entries[i]);
    }
    float sum = 0;
    for (TxFrames i = 0; i < PROBES; i++)
        sum += distance_db(anticipation, corpus->frames * (2 * i + 1) / (2 * PROBES));
    anticipation->typical_db = fmaxf(sum / PROBES, 1);
}

float tx_anticipation_cost(const TxAnticipation *anticipation, TxSpan span)
{
    if (!anticipation->corpus)
        return 0;
    const TxFrames played = TX_MIN(tx_span_length(span), anticipation->remaining);
    const TxFrames left = anticipation->remaining - played;
    if (left >= anticipation->horizon)
        return 0;
    const float nearness = 1 - (float)left / (float)anticipation->horizon;
    const TxFrames edge = TX_MIN(tx_frames(EDGE_S, anticipation->corpus->rate_hz), played);
    const float distance =
        distance_db(anticipation, span.start + played - edge) / anticipation->typical_db;
    return COST_AT_FULL_STRENGTH * anticipation->strength * nearness * (fminf(distance, WORST) - 1);
}
