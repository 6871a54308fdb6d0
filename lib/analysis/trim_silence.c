/* An end is trimmed only where it is unlike anything inside: a lull or a pause at the end of a
 * sound that has lulls and pauses belongs to it. A dropout is neither. */
#include "analysis/trim_silence.h"

enum {
    MOMENT_HOPS = 5,
    WHILE_HOPS = TX_HOPS_PER_SECOND / 2,
    LEVEL_STEPS = 256, /* of 1 dB, from silence up */
};

static const float SILENCE_BELOW_PEAK_DB = 60.0f;
/* The level that the middle of a sound is below for this share of the time is its quiet level. */
static const double QUIET_SHARE = 0.1;
/* A fade begins this far below the quiet level, and is over when it is this near. */
static const float FADE_DEPTH_DB = 9.0f;
static const float FADE_END_DB = 1.5f;

/* One end of a span of hops, looking inwards. */
typedef struct {
    const TxAnalysis *analysis;
    TxFrames edge;
    int direction;
} End;

static float loudness_at(const TxAnalysis *analysis, TxFrames hop)
{
    return tx_analysis_scalar(analysis, (size_t)TX_MAX(hop, 0), TX_LOUDNESS);
}

static float mean_loudness(End end, TxFrames depth, TxFrames count)
{
    float sum = 0;
    for (TxFrames i = depth; i < depth + count; i++)
        sum += loudness_at(end.analysis, end.edge + end.direction * i);
    return sum / (float)count;
}

/* How many hops of a span lie in dropouts. */
static TxFrames dropped_in(const TxDropouts *dropouts, TxSpan span)
{
    TxFrames count = 0;
    for (size_t i = 0; i < dropouts->list.count; i++)
        count += tx_span_overlap(dropouts->list.items[i].silence, span);
    return count;
}

static TxSpan without_silence(const TxAnalysis *analysis, const TxDropouts *dropouts)
{
    const TxFrames count = (TxFrames)analysis->hop_count;
    float peak_db = TX_SILENCE_DB;
    for (TxFrames hop = 0; hop < count; hop++)
        peak_db = fmaxf(peak_db, loudness_at(analysis, hop));
    const float silence_db = fmaxf(peak_db - SILENCE_BELOW_PEAK_DB, TX_SILENCE_DB);
    TxSpan sounding = {-1, 0};
    TxFrames longest_pause = 0;
    for (TxFrames hop = 0; hop < count; hop++) {
        if (loudness_at(analysis, hop) <= silence_db)
            continue;
        if (sounding.start < 0)
            sounding = (TxSpan){hop, hop};
        if (hop - sounding.end > longest_pause &&
            !dropped_in(dropouts, (TxSpan){sounding.end, hop}))
            longest_pause = hop - sounding.end;
        sounding.end = hop + 1;
    }
    const TxFrames usual = longest_pause + longest_pause / 8;
    return (TxSpan){sounding.start > usual ? sounding.start - longest_pause / 2 : 0,
                    count - sounding.end > usual ? sounding.end + longest_pause / 2 : count};
}

/* Of the middle three fifths of the `length` hops from `first` on that lie in no dropout. */
static float quiet_level(const TxAnalysis *analysis, const TxDropouts *dropouts, TxFrames first,
                         TxFrames length)
{
    const TxFrames margin = length / 5;
    size_t counts[LEVEL_STEPS] = {0};
    size_t next = 0;
    for (TxFrames n = 0, hop = first; n < length - margin; n++, hop++) {
        for (; next < dropouts->list.count && dropouts->list.items[next].silence.start <= hop;
             next++)
            hop = TX_MAX(hop, dropouts->list.items[next].silence.end);
        counts[(int)(loudness_at(analysis, hop) - TX_SILENCE_DB) % LEVEL_STEPS] += n >= margin;
    }
    double left = QUIET_SHARE * (double)(length - 2 * margin);
    int step = 0;
    while (step < LEVEL_STEPS - 1 && left >= (double)counts[step])
        left -= (double)counts[step++];
    return TX_SILENCE_DB + (float)(step + left / (double)TX_MAX(counts[step], 1));
}

/* Whether the level has stopped rising: what follows is a lull, and no longer a fade. */
static bool levels_off(End end, TxFrames depth, float now_db)
{
    const float soon_db = mean_loudness(end, depth, WHILE_HOPS);
    const float later_db = mean_loudness(end, depth + WHILE_HOPS, 3 * (TxFrames)WHILE_HOPS);
    return now_db > soon_db - FADE_END_DB && soon_db > later_db - FADE_END_DB / 2;
}

static TxFrames fade_length(End end, float quiet_db, TxFrames longest)
{
    if (mean_loudness(end, 0, 1) > quiet_db - FADE_DEPTH_DB)
        return 0;
    TxFrames depth = 1;
    for (; depth < longest; depth++) {
        const float now_db =
            fminf(mean_loudness(end, depth, 1), mean_loudness(end, depth, MOMENT_HOPS));
        if (now_db > quiet_db - FADE_END_DB ||
            (now_db > quiet_db - 2 * FADE_DEPTH_DB && levels_off(end, depth, now_db)))
            break;
    }
    return depth;
}

TxSpan tx_find_body(const TxAnalysis *analysis, const TxDropouts *dropouts)
{
    const TxSpan whole = {0, (TxFrames)analysis->hop_count};
    TxSpan body = without_silence(analysis, dropouts);
    if (tx_span_length(body) < WHILE_HOPS)
        return whole;
    const TxFrames length = tx_span_length(body) - dropped_in(dropouts, body);
    const float quiet_db = quiet_level(analysis, dropouts, body.start, length);
    const TxFrames longest = length / 3;
    body.start += fade_length((End){analysis, body.start, 1}, quiet_db, longest);
    body.end -= fade_length((End){analysis, body.end - 1, -1}, quiet_db, longest);
    return tx_span_length(body) < WHILE_HOPS ? whole : body;
}
