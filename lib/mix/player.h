/* Plays one grain. Audio thread. */
#ifndef TX_MIX_PLAYER_H
#define TX_MIX_PLAYER_H

#include "mix/audio_state.h"

/* Each takes a command that arrives when the mixer is at frame `now`. */
void tx_player_arrive(TxPlayer *player, TxFrames now, double lane_speed);
void tx_player_release(TxPlayer *player, TxFade fade_out, TxFrames now);
void tx_player_cut(TxPlayer *player, TxFade cut, TxFrames now);

static inline bool tx_player_sounds(const TxPlayer *player, TxSpan span)
{
    return player->start < span.end && player->end > span.start;
}

/* Whether, all through `span`, the grain is just its buffer's samples from `offset` on. */
bool tx_player_is_plain(const TxPlayer *player, TxSpan span, double lane_speed);

/* Adds the grain to the mixer's `sums`, which start at the span's start, and moves on. */
void tx_player_add(TxPlayer *player, TxMixer *mixer, TxSpan span, double lane_speed);
/* The same for a placed grain, to the mixer's `sent`. */
void tx_player_place(TxPlayer *player, TxMixer *mixer, TxSpan span);

#endif
