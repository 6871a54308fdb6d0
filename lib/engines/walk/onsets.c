#include "engines/walk/onsets.h"

/* An onset's time is good to about this, and its attack lasts about so long. */
static const double GUARD_S = 0.004;
static const double ATTACK_S = 0.025;

static TxFrames frames_of(const TxAtlas *atlas, double seconds)
{
    return tx_frames(seconds, atlas->corpus->rate_hz);
}

bool tx_onsets_list(TxAtlas *atlas)
{
    for (size_t i = 0; i < atlas->corpus->file_count; i++) {
        const TxCorpusFile *file = &atlas->corpus->files[i];
        for (size_t k = 0; k < file->analysis->onset_count; k++) {
            const TxOnset onset = file->analysis->onsets[k];
            const TxFrames position = file->span.start + frames_of(atlas, onset.time_s);
            if (onset.strength_db >= TX_LEAST_ONSET_DB &&
                !TX_PUSH(atlas->onsets, TX_CLAMP(position, file->span.start, file->span.end)))
                return false;
        }
    }
    return TX_PUSH(atlas->onsets, TX_NEVER);
}

TxFrames tx_onset_after(const TxAtlas *atlas, TxFrames position)
{
    size_t low = 0;
    size_t high = atlas->onsets.count - 1;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (atlas->onsets.items[middle] < position)
            low = middle + 1;
        else
            high = middle;
    }
    return atlas->onsets.items[low];
}

TxFrames tx_fade_room(const TxAtlas *atlas, TxFrames position)
{
    const TxFrames room = tx_onset_after(atlas, position) - position - frames_of(atlas, GUARD_S);
    return TX_MAX(room, frames_of(atlas, TX_LEAST_FADE_S));
}

TxFrames tx_before_attack(const TxAtlas *atlas, TxFrames position, TxFrames earliest)
{
    const TxFrames needed = frames_of(atlas, TX_LEAST_FADE_S + GUARD_S);
    for (TxFrames at = position; at >= earliest;) {
        const TxFrames onset = tx_onset_after(atlas, at - frames_of(atlas, ATTACK_S));
        if (onset - at >= needed)
            return at;
        at = onset - needed;
    }
    return position;
}
