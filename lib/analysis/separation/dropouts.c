#include "analysis/separation/dropouts.h"

#include <stdlib.h>

static const double BLOCK_S = 0.01;
enum { SHORTEST_BLOCKS = 10, EDGE_BLOCKS = 5, LONG_SOUND_BLOCKS = 200 };
/* Powers. Silence lies 60 dB below the whole sound, or is no more than the dither of 16 bits. */
static const double SILENT_SHARE = 1e-6;
static const double DITHER_POWER = 1e-9;
/* Sound that was cut off stands clear of silence at its edge, and within 30 dB of its own level. */
static const double EDGE_OVER_SILENCE = 10;
static const double LEAST_EDGE_SHARE = 1e-3;
/* An event that reaches less far out of a dropout is only the seam of the bridge. */
static const double SEAM_S = 0.05;

typedef struct {
    double *powers;
    TxFrames count;
    double silent_power;
} Blocks;

/* Without the mean, since silence is a constant once a recording's DC has been taken out. */
static double power_of(const TxBuffer *sound, TxFrames start, TxFrames frames)
{
    double power = 0;
    for (int c = 0; c < sound->channels; c++) {
        const float *samples = tx_buffer_channel(sound, c) + start;
        float sum = 0;
        float squares = 0;
#pragma omp simd reduction(+ : sum, squares)
        for (TxFrames i = 0; i < frames; i++) {
            sum += samples[i] - samples[0];
            squares += (samples[i] - samples[0]) * (samples[i] - samples[0]);
        }
        power += squares - sum * sum / (float)frames;
    }
    return power / (double)(frames * sound->channels);
}

/* How many blocks from `first` on, in steps of `step`, are all silent or all not. */
static TxFrames run_length(const Blocks *blocks, TxFrames first, int step, bool silent)
{
    TxFrames length = 0;
    for (TxFrames at = first;
         at >= 0 && at < blocks->count && (blocks->powers[at] <= blocks->silent_power) == silent;
         at += step)
        length++;
    return length;
}

static double mean_power(const Blocks *blocks, TxFrames first, int step, TxFrames count)
{
    double sum = 0;
    for (TxFrames n = 0; n < count; n++)
        sum += blocks->powers[first + n * step];
    return sum / (double)count;
}

/* Of the `length` blocks of sound that lead away from a silence. An end of the file has none. */
static bool is_cut_off(const Blocks *blocks, TxFrames first, int step, TxFrames length)
{
    return length == 0 || mean_power(blocks, first, step, TX_MIN(length, EDGE_BLOCKS)) >
                              fmax(EDGE_OVER_SILENCE * blocks->silent_power,
                                   LEAST_EDGE_SHARE * mean_power(blocks, first, step, length));
}

/* Fills `frames` beyond frame `edge` with the `length` frames up to it, to and fro. */
static void mirror(TxBuffer *sound, TxFrames edge, int step, TxFrames length, TxFrames frames)
{
    for (int c = 0; c < sound->channels; c++) {
        float *samples = tx_buffer_channel(sound, c) + edge;
        for (TxFrames i = 0; i < frames; i++)
            samples[(i + 1) * step] =
                samples[-step * (i / length % 2 ? length - 1 - i % length : i % length)];
    }
}

/* Each side fills its share. The block at each edge is partly silent, and so counts as within. */
static TxSpan bridge(TxBuffer *sound, TxSpan silence, TxFrames before, TxFrames after,
                     TxFrames block)
{
    const TxSpan span = {before > 1 ? (silence.start - 1) * block : silence.start * block,
                         after > 1 ? (silence.end + 1) * block
                         : after   ? silence.end * block
                                   : sound->frames};
    before = TX_MAX(before - 1, 0);
    after = TX_MAX(after - 1, 0);
    const TxFrames share = tx_span_length(span) * before / (before + after);
    mirror(sound, span.start - 1, 1, before * block, share);
    mirror(sound, span.end, -1, after * block, tx_span_length(span) - share);
    return span;
}

static TxBuffer *bridge_all(TxBuffer *sound, const Blocks *blocks, TxFrames block,
                            TxDropouts *dropouts)
{
    TxBuffer *bridged = tx_buffer_ref(sound);
    for (TxSpan run = {0, 0}; bridged && run.start < blocks->count; run.start = run.end + 1) {
        run.end = run.start + run_length(blocks, run.start, 1, true);
        if (tx_span_length(run) < SHORTEST_BLOCKS)
            continue;
        const TxFrames before = run_length(blocks, run.start - 1, -1, false);
        const TxFrames after = run_length(blocks, run.end, 1, false);
        if (TX_MAX(before, after) < LONG_SOUND_BLOCKS ||
            !is_cut_off(blocks, run.start - 1, -1, before) ||
            !is_cut_off(blocks, run.end, 1, after))
            continue;
        if (bridged == sound) {
            tx_buffer_unref(sound);
            bridged = tx_buffer_copy(sound);
        }
        if (bridged && !TX_PUSH(*dropouts, bridge(bridged, run, before, after, block))) {
            tx_buffer_unref(bridged);
            bridged = NULL;
        }
    }
    return bridged;
}

TxBuffer *tx_dropouts_bridge(TxBuffer *sound, TxDropouts *dropouts)
{
    const TxFrames block = tx_frames(BLOCK_S, sound->rate_hz);
    Blocks blocks = {.count = sound->frames / block};
    if (!(blocks.powers = calloc((size_t)blocks.count + 1, sizeof *blocks.powers)))
        return NULL;
    for (TxFrames n = 0; n < blocks.count; n++)
        blocks.powers[n] = power_of(sound, n * block, block);
    blocks.silent_power =
        fmax(SILENT_SHARE * mean_power(&blocks, 0, 1, TX_MAX(blocks.count, 1)), DITHER_POWER);
    TxBuffer *bridged = bridge_all(sound, &blocks, block, dropouts);
    free(blocks.powers);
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

void tx_dropouts_restore(const TxDropouts *dropouts, const TxBuffer *sound, TxEventMap *map,
                         TxBuffer *background, TxBuffer *events)
{
    for (size_t i = 0; i < dropouts->count; i++) {
        const TxSpan span = dropouts->items[i];
        const size_t bytes = (size_t)tx_span_length(span) * sizeof(float);
        drop_events_in(map, span);
        for (int c = 0; background && c < sound->channels; c++) {
            memcpy(tx_buffer_channel(background, c) + span.start,
                   tx_buffer_channel(sound, c) + span.start, bytes);
            memset(tx_buffer_channel(events, c) + span.start, 0, bytes);
        }
    }
}
