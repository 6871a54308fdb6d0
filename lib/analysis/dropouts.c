#include "analysis/dropouts.h"

enum {
    SHORTEST_HOPS = TX_HOPS_PER_SECOND / 10,
    LONG_SOUND_HOPS = 2 * TX_HOPS_PER_SECOND, /* on at least one side */
    EDGE_HOPS = 5,
};
/* Silence lies this far below the whole sound, or is no more than the dither of 16 bits. */
static const float SILENCE_BELOW_MEAN_DB = 60;
static const float DITHER_DB = -95;
/* Sound that was cut off stands clear of silence at its edge, and is near its own mean level. */
static const float EDGE_OVER_SILENCE_DB = 10;
static const float EDGE_BELOW_MEAN_DB = 30;

static float loudness_at(const TxAnalysis *analysis, TxFrames hop)
{
    return tx_analysis_scalar(analysis, (size_t)hop, TX_LOUDNESS);
}

/* Of `count` hops from `first` on, in steps of `step`. */
static float mean_db(const TxAnalysis *analysis, TxFrames first, int step, TxFrames count)
{
    double power = 0;
    for (TxFrames n = 0; n < count; n++)
        power += tx_level_to_power(loudness_at(analysis, first + n * step));
    return (float)tx_power_to_db(power / (double)count);
}

/* How many such hops are all silent, or all not. */
static TxFrames run_length(const TxAnalysis *analysis, float silent_db, TxFrames first, int step,
                           bool silent)
{
    TxFrames length = 0;
    for (TxFrames hop = first; hop >= 0 && hop < (TxFrames)analysis->hop_count &&
                               (loudness_at(analysis, hop) <= silent_db) == silent;
         hop += step)
        length++;
    return length;
}

/* Of the `count` hops of sound that lead away from a silence. An end of the file has none. */
static bool is_cut_off(const TxAnalysis *analysis, float silent_db, TxFrames first, int step,
                       TxFrames count)
{
    return count == 0 || mean_db(analysis, first, step, TX_MIN(count, EDGE_HOPS)) >
                             fmaxf(silent_db + EDGE_OVER_SILENCE_DB,
                                   mean_db(analysis, first, step, count) - EDGE_BELOW_MEAN_DB);
}

bool tx_find_dropouts(const TxAnalysis *analysis, TxDropouts *dropouts)
{
    const TxFrames count = (TxFrames)analysis->hop_count;
    const float silent_db =
        fmaxf(mean_db(analysis, 0, 1, count) - SILENCE_BELOW_MEAN_DB, DITHER_DB);
    dropouts->silent_db = silent_db;
    for (TxSpan run = {0, 0}; run.start < count; run.start = run.end + 1) {
        run.end = run.start + run_length(analysis, silent_db, run.start, 1, true);
        if (tx_span_length(run) < SHORTEST_HOPS)
            continue;
        const TxFrames before = run_length(analysis, silent_db, run.start - 1, -1, false);
        const TxFrames after = run_length(analysis, silent_db, run.end, 1, false);
        if (TX_MAX(before, after) >= LONG_SOUND_HOPS &&
            is_cut_off(analysis, silent_db, run.start - 1, -1, before) &&
            is_cut_off(analysis, silent_db, run.end, 1, after) &&
            !TX_PUSH(dropouts->list, (TxDropout){run, {run.start - before, run.end + after}}))
            return false;
    }
    return true;
}
