#include "mix/prefetch.h"

/* GCC would drop the call of a function that does nothing else. */
TX_INLINE void prefetch(const void *start, size_t bytes)
{
    for (size_t i = 0; i < bytes; i += TX_CACHE_LINE)
        __builtin_prefetch((const char *)start + i);
}

TX_INLINE void prefetch_samples(const TxLane *lane, TxSpan block)
{
    for (const TxCommand *command = lane->players.first; command; command = command->next) {
        const TxPlayer *player = (const TxPlayer *)command;
        if (player->start >= block.end)
            break;
        const TxBuffer *buffer = player->grain.buffer;
        const TxFrames frames = TX_MIN(tx_span_length(block), buffer->frames - player->offset);
        for (int c = 0; c < player->channels && frames > 0; c++)
            prefetch(tx_player_samples(player, c), (size_t)frames * sizeof(float));
    }
}

TX_INLINE void prefetch_players(const TxLane *lane)
{
    if (!lane->players.first)
        return;
    prefetch(lane->players.first, offsetof(TxPlayer, grain.contour.gains));
    prefetch(lane->players.last, offsetof(TxPlayer, grain.contour.gains));
}

/* A lane leads to its players, and those to their samples, so each is asked for a lane later. */
void tx_prefetch_after(const TxLane *lane, TxSpan block)
{
    const TxLane *next = (const TxLane *)lane->command.next;
    if (!next)
        return;
    prefetch_samples(next, block);
    const TxLane *second = (const TxLane *)next->command.next;
    if (!second)
        return;
    prefetch_players(second);
    if (second->command.next)
        prefetch(second->command.next, sizeof(TxLane) + 2 * sizeof(TxSend));
}
