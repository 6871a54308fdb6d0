#include "engines/walk/onsets.h"

/* An onset's time is good to about this, and its attack lasts about so long. */
static const double GUARD_S = 0.004;
static const double ATTACK_S = 0.025;

TxFrames tx_onset_after(const TxCorpusFile *file, int rate_hz, TxFrames position)
{
    const TxAnalysis *analysis = file->analysis;
    const double time_s = ((double)(position - file->span.start) - 0.5) / rate_hz;
    size_t low = 0;
    size_t high = analysis->onset_count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (analysis->onsets[middle].time_s < time_s)
            low = middle + 1;
        else
            high = middle;
    }
    if (low == analysis->onset_count)
        return TX_NEVER;
    return file->span.start + tx_frames(analysis->onsets[low].time_s, rate_hz);
}

TxFrames tx_fade_room(const TxCorpusFile *file, int rate_hz, TxFrames position)
{
    const TxFrames onset = tx_onset_after(file, rate_hz, position);
    const TxFrames room = onset - position - tx_frames(GUARD_S, rate_hz);
    return TX_MAX(room, tx_frames(TX_LEAST_FADE_S, rate_hz));
}

TxFrames tx_before_attack(const TxCorpusFile *file, int rate_hz, TxFrames position,
                          TxFrames earliest)
{
    const TxFrames needed = tx_frames(TX_LEAST_FADE_S, rate_hz) + tx_frames(GUARD_S, rate_hz);
    for (TxFrames at = position; at >= earliest;) {
        const TxFrames onset = tx_onset_after(file, rate_hz, at - tx_frames(ATTACK_S, rate_hz));
        if (onset - at >= needed)
            return at;
        at = onset - needed;
    }
    return position;
}
