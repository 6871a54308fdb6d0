#include "blocks/sharing.h"

#include <stdlib.h>

enum { TRIES = 48, RECENT_BLOCKS = 2 };

/* Of a grain. */
static const double SHORTEST_S = 0.7;
static const double LONGEST_S = 1.4;
static const double FADE_S = 0.1;
static const double DETUNE_SEMITONES = 1.5; /* either way */
/* The search ends at a place that is this far from all others. */
static const double ROOMY_S = 0.6;

/* The distance to the nearest stream in the same block. The stream's own latest grain counts too,
 * or it would stutter. */
static TxFrames room_at(const TxRequest *request, const TxBuffer *buffer, TxFrames offset)
{
    const TxCompany *company = request->company;
    const TxChoice *previous = request->previous;
    TxFrames room =
        previous && previous->buffer == buffer ? llabs(previous->offset - offset) : TX_NEVER;
    for (size_t i = 0; i < company->count; i++)
        if (company->playheads[i].buffer == buffer)
            room = TX_MIN(room, llabs(company->playheads[i].offset - offset));
    return room;
}

/* Sharp sounds come from all blocks, so that each returns less often. Others come from the latest,
 * so that a slow change reaches all loudspeakers together. */
void tx_share_block(TxRequest *request, bool detuned, TxChoice *choice)
{
    const TxCompany *company = request->company;
    const size_t blocks = detuned ? company->led_count : TX_MIN(company->led_count, RECENT_BLOCKS);
    const int rate_hz = company->led[0]->buffer->rate_hz;
    TxFrames best = -1;
    for (int n = 0; n < TRIES && best < tx_frames(ROOMY_S, rate_hz); n++) {
        TxBuffer *buffer = company->led[tx_random_below(&request->random, blocks)]->buffer;
        const TxFrames fade = TX_MIN(tx_frames(FADE_S, rate_hz), buffer->frames / 8);
        const TxFrames wanted =
            tx_frames(tx_random_between(&request->random, SHORTEST_S, LONGEST_S), rate_hz);
        const TxFrames length = TX_CLAMP(buffer->frames / 4, 1, wanted);
        const TxFrames offset = (TxFrames)tx_random_below(
            &request->random, (size_t)(buffer->frames - length - fade + 1));
        const TxFrames room = room_at(request, buffer, offset);
        if (room <= best)
            continue;
        best = room;
        *choice = (TxChoice){buffer,
                             offset,
                             length,
                             TX_MIN(request->fade_in, length),
                             fade,
                             .gain = company->led[0]->gain,
                             .speed = 1,
                             .position = -1,
                             .index = company->led[0]->index};
    }
    tx_buffer_ref(choice->buffer);
    if (detuned)
        choice->speed =
            exp2(tx_random_between(&request->random, -DETUNE_SEMITONES, DETUNE_SEMITONES) / 12);
}
