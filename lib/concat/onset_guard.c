#include "concat/onset_guard.h"

/* An onset's time is good to about this, and its attack lasts about so long. */
static const double GUARD_S = 0.004;
static const double ATTACK_S = 0.025;

static TxFrames frames_of(const TxTimbreIndex *timbre_index, double seconds)
{
    return tx_frames(seconds, timbre_index->corpus->rate_hz);
}

bool tx_onsets_list(TxTimbreIndex *timbre_index)
{
    for (size_t i = 0; i < timbre_index->corpus->file_count; i++) {
        const TxCorpusFile *file = &timbre_index->corpus->files[i];
        for (size_t k = 0; k < file->analysis->onset_count; k++) {
            const TxOnset onset = file->analysis->onsets[k];
            const TxFrames position = file->span.start + frames_of(timbre_index, onset.time_s);
            if (onset.strength_db >= TX_LEAST_ONSET_DB &&
                !TX_PUSH(timbre_index->onsets,
                         TX_CLAMP(position, file->span.start, file->span.end)))
                return false;
        }
    }
    return TX_PUSH(timbre_index->onsets, TX_NEVER);
}

TxFrames tx_onset_after(const TxTimbreIndex *timbre_index, TxFrames position)
{
    size_t low = 0;
    size_t high = timbre_index->onsets.count - 1;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (timbre_index->onsets.items[middle] < position)
            low = middle + 1;
        else
            high = middle;
    }
    return timbre_index->onsets.items[low];
}

TxFrames tx_fade_room(const TxTimbreIndex *timbre_index, TxFrames position)
{
    const TxFrames room =
        tx_onset_after(timbre_index, position) - position - frames_of(timbre_index, GUARD_S);
    return TX_MAX(room, frames_of(timbre_index, TX_LEAST_FADE_S));
}

TxFrames tx_before_attack(const TxTimbreIndex *timbre_index, TxFrames position, TxFrames earliest)
{
    const TxFrames needed = frames_of(timbre_index, TX_LEAST_FADE_S + GUARD_S);
    for (TxFrames at = position; at >= earliest;) {
        const TxFrames onset = tx_onset_after(timbre_index, at - frames_of(timbre_index, ATTACK_S));
        if (onset - at >= needed)
            return at;
        at = onset - needed;
    }
    return position;
}
