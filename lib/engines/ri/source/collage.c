#include "engines/ri/source/collage.h"

#include <stdlib.h>

/* About the size of what the paper's filters keep together (its section 2.4). */
static const double PIECE_S = 0.45;
/* How far a cut may move from its even place, as a share of a piece. */
static const double SLACK = 0.35;
static const double FADE_S = 0.008;
/* A cut is quiet if this much on either side of it is. */
static const double CUT_REACH_S = 0.03;
/* So much of a piece's ends is compared at a join. */
static const double END_S = 0.15;

enum { FEWEST_PIECES = 5, CUTS_TRIED = 5 };

TxFrames tx_ri_collage_frames(TxFrames frames, int rate_hz)
{
    const TxFrames unit = TX_RI_LONGEST_TICKS / 2 * tx_ri_tick_frames(rate_hz);
    return (frames - tx_frames(FADE_S, rate_hz)) / unit * unit;
}

static float level_db(const TxCorpus *corpus, TxSpan span)
{
    const TxRiTimbre timbre = tx_ri_timbre(corpus, span);
    float sum = 0;
    for (int band = 0; band < TX_BAND_COUNT; band++)
        sum += timbre.bands[band];
    return sum / TX_BAND_COUNT;
}

static TxFrames quiet_cut(const TxCorpus *corpus, double even_place, double piece_frames,
                          TxRandom *random)
{
    const TxFrames reach = tx_frames(CUT_REACH_S, corpus->rate_hz);
    TxFrames best = (TxFrames)even_place;
    float best_db = INFINITY;
    for (int i = 0; i < CUTS_TRIED; i++) {
        const TxFrames cut =
            (TxFrames)(even_place + piece_frames * tx_random_between(random, -SLACK, SLACK));
        const float db = level_db(corpus, (TxSpan){cut - reach, cut + reach});
        if (db < best_db) {
            best = cut;
            best_db = db;
        }
    }
    return best;
}

static void cut_up(const TxCorpus *corpus, TxSpan whole, TxRiPart *pieces, size_t count,
                   TxRandom *random)
{
    const double piece_frames = (double)tx_span_length(whole) / (double)count;
    const TxFrames end_frames = tx_frames(END_S, corpus->rate_hz);
    for (size_t i = 0; i < count; i++) {
        const TxFrames start = i > 0 ? pieces[i - 1].span.end : whole.start;
        const double even_end = (double)whole.start + piece_frames * (double)(i + 1);
        const TxFrames end =
            i + 1 < count ? quiet_cut(corpus, even_end, piece_frames, random) : whole.end;
        pieces[i] = (TxRiPart){
            {start, end},
            tx_ri_timbre(corpus, (TxSpan){start, TX_MIN(start + end_frames, end)}),
            tx_ri_timbre(corpus, (TxSpan){TX_MAX(end - end_frames, start), end}),
        };
    }
}

/* Adds a piece at `place`, with an equal-power fade in and a fade out that lies beyond its end. */
static void paste(TxBuffer *loop, TxFrames place, const TxExcerpt *excerpt, TxSpan piece)
{
    const TxFrames fade = tx_frames(FADE_S, loop->rate_hz);
    const TxFrames frames = tx_span_length(piece) + fade;
    for (int channel = 0; channel < loop->channels; channel++) {
        const float *from =
            tx_buffer_channel(excerpt->buffer, channel) + piece.start - excerpt->start;
        float *to = tx_buffer_channel(loop, channel);
        for (TxFrames i = 0; i < frames; i++) {
            const double edge = (double)TX_MIN(i, frames - 1 - i) + 0.5;
            const double gain = edge < (double)fade ? sin(M_PI_2 * edge / (double)fade) : 1;
            to[place + i < loop->frames ? place + i : place + i - loop->frames] += gain * from[i];
        }
    }
}

TxBuffer *tx_ri_collage(const TxCorpus *corpus, const TxRiSegment *segment,
                        const TxExcerpt *excerpt, TxRandom *random)
{
    const int rate_hz = corpus->rate_hz;
    const TxFrames frames = tx_ri_collage_frames(tx_span_length(segment->span), rate_hz);
    const size_t count = (size_t)fmax(FEWEST_PIECES, round(tx_seconds(frames, rate_hz) / PIECE_S));
    TxRiPart *pieces = calloc(count, sizeof *pieces);
    const TxRiPart **order = calloc(count + 2, sizeof(TxRiPart *));
    TxBuffer *loop =
        pieces && order ? tx_buffer_new(excerpt->buffer->channels, frames, rate_hz) : NULL;
    if (loop) {
        const TxFrames spare = tx_span_length(segment->span) - frames - tx_frames(FADE_S, rate_hz);
        const TxFrames start = segment->span.start + (TxFrames)tx_random_below(random, spare + 1);
        cut_up(corpus, (TxSpan){start, start + frames}, pieces, count, random);

        const TxRiPart neighbours = {{-1, -1}, .head = segment->exit, .tail = segment->entry};
        order[0] = order[count + 1] = &neighbours;
        for (size_t i = 0; i < count; i++)
            order[count - i] = &pieces[i];
        tx_ri_shuffle(order, count + 2, random);

        TxFrames place = 0;
        for (size_t i = 1; i <= count; place += tx_span_length(order[i++]->span))
            paste(loop, place, excerpt, order[i]->span);
    }
    free(pieces);
    free(order);
    return loop;
}
