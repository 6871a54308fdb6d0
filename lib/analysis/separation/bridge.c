#include "analysis/separation/bridge.h"

#include "analysis/dropouts.h"

#include <stdlib.h>

static const float CREST = 4; /* of what counts as silence */
/* An event that reaches less far out of a dropout is only the seam of the bridge. */
static const double SEAM_S = 0.05;

/* Fills `frames` beyond frame `edge` with the `length` frames up to it, to and fro. */
static void mirror(TxBuffer *sound, TxFrames edge, int step, TxFrames length, TxFrames frames)
{
    for (int c = 0; c < sound->channels; c++) {
        float *samples = tx_buffer_channel(sound, c) + edge;
        for (TxFrames i = 0; i < frames && length > 0; i++)
            samples[(i + 1) * step] =
                samples[-step * (i / length % 2 ? length - 1 - i % length : i % length)];
    }
}

/* For how many frames, up to `most`, the sound stays within `reach` of frame `last`. Silence is any
 * constant, once a recording's DC has been taken out. */
static TxFrames still_frames(const TxBuffer *sound, TxFrames last, int step, TxFrames most,
                             float reach)
{
    TxFrames count = TX_MAX(most, 0);
    for (int c = 0; c < sound->channels; c++) {
        const float *samples = tx_buffer_channel(sound, c) + last;
        for (TxFrames n = 0; n < count; n++)
            count = fabsf(samples[(n + 1) * step] - samples[0]) > reach ? n : count;
    }
    return count;
}

static TxFrames frame_of(const TxBuffer *sound, TxFrames hop)
{
    return TX_MIN(hop * sound->rate_hz / TX_HOPS_PER_SECOND, sound->frames);
}

/* Finds the ends to the frame. Each side then fills a share in step with its length. */
static TxSpan bridge(TxBuffer *sound, TxDropout dropout, float reach)
{
    const TxSpan whole = {frame_of(sound, dropout.with_sides.start),
                          frame_of(sound, dropout.with_sides.end)};
    const TxFrames most = tx_frames(2 * TX_FRAME_SECONDS, sound->rate_hz);
    const bool is_last = dropout.silence.end == dropout.with_sides.end;
    TxSpan span = {frame_of(sound, dropout.silence.start),
                   frame_of(sound, dropout.silence.end - !is_last)};
    span.start -=
        still_frames(sound, span.start, -1, TX_MIN(span.start - whole.start, most), reach);
    span.end += still_frames(sound, span.end - 1, 1, TX_MIN(whole.end - span.end, most), reach);
    const TxFrames before = span.start - whole.start;
    const TxFrames after = whole.end - span.end;
    const TxFrames share = tx_span_length(span) * before / TX_MAX(before + after, 1);
    mirror(sound, span.start - 1, 1, before, share);
    mirror(sound, span.end, -1, after, tx_span_length(span) - share);
    return span;
}

TxBuffer *tx_bridge_dropouts(TxBuffer *sound, const TxAnalysis *analysis, TxBridges *bridges)
{
    TxDropouts dropouts = {0};
    TxBuffer *bridged = NULL;
    if (tx_find_dropouts(analysis, &dropouts) &&
        tx_array_reserve(&bridges->items, &bridges->room, dropouts.list.count, sizeof(TxSpan)))
        bridged = dropouts.list.count > 0 ? tx_buffer_copy(sound) : tx_buffer_ref(sound);
    const float reach = CREST * (float)tx_db_to_gain(dropouts.silent_db);
    for (size_t i = 0; bridged && i < dropouts.list.count; i++)
        bridges->items[bridges->count++] = bridge(bridged, dropouts.list.items[i], reach);
    free(dropouts.list.items);
    return bridged;
}

static void drop_events_in(TxEventMap *map, TxSpan dropout)
{
    const TxFrames seam = tx_frames(SEAM_S, map->grid->rate_hz);
    size_t kept = 0;
    for (size_t i = 0; i < map->events.count; i++) {
        TxEvent event = map->events.items[i];
        const bool touches = tx_span_overlap(event.span, dropout) > 0;
        const bool sounds_before = !touches || event.span.start < dropout.start - seam;
        const bool sounds_after = !touches || event.span.end > dropout.end + seam;
        event.span = (TxSpan){sounds_before ? event.span.start : dropout.end,
                              sounds_after ? event.span.end : dropout.start};
        if (sounds_before || sounds_after)
            map->events.items[kept++] = event;
    }
    map->events.count = kept;
}

void tx_remove_bridges(const TxBridges *bridges, const TxBuffer *sound, TxEventMap *map,
                       TxBuffer *background, TxBuffer *events)
{
    for (size_t i = 0; i < bridges->count; i++) {
        const TxSpan span = bridges->items[i];
        const size_t bytes = (size_t)tx_span_length(span) * sizeof(float);
        drop_events_in(map, span);
        for (int c = 0; background && c < sound->channels; c++) {
            memcpy(tx_buffer_channel(background, c) + span.start,
                   tx_buffer_channel(sound, c) + span.start, bytes);
            memset(tx_buffer_channel(events, c) + span.start, 0, bytes);
        }
    }
}
