#include "engines/ri/source/collage.h"

#include "engines/ri/source/beat_phase.h"

#include <stdlib.h>

/* About the size of what the paper's filters keep together (its section 2.4). */
static const double PIECE_S = 0.45;
/* How far a cut may move from its even place, as a share of a piece. */
static const double SLACK = 0.35;
/* Where the loop's end meets its start, which may be of quite another level. */
static const double WRAP_FADE_S = 0.008;
/* A cut is quiet if this much on either side of it is. */
static const double CUT_REACH_S = 0.03;
/* So much of a piece's ends is compared at a join. */
static const double END_S = 0.15;
/* Steady sounds differ by less than this from join to join, and are shuffled freely; a gust differs
 * by much more, and keeps its shape. */
static const double TOLERANCE_DB = 0.5;
/* How far a beat may lie from its even place, as a share of a beat, and still be cut there. */
static const double BEAT_SLACK = 0.125;

enum { FEWEST_PIECES = 5, CUTS_TRIED = 5 };

TxFrames tx_ri_collage_frames(TxFrames frames, int rate_hz)
{
    const TxFrames unit = TX_RI_LONGEST_TICKS / 2 * tx_ri_tick_frames(rate_hz);
    return (frames - tx_frames(TX_RI_FADE_S, rate_hz)) / unit * unit;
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

static TxRiPart piece_of(const TxCorpus *corpus, TxSpan span)
{
    const TxFrames end_frames = TX_MIN(tx_frames(END_S, corpus->rate_hz), tx_span_length(span));
    return (TxRiPart){span, tx_ri_timbre(corpus, (TxSpan){span.start, span.start + end_frames}),
                      tx_ri_timbre(corpus, (TxSpan){span.end - end_frames, span.end})};
}

/* Returns how many pieces there are: fewer than `most` where an event leaves no quiet moment. */
static size_t cut_quietly(const TxCorpus *corpus, TxSpan whole, TxRiPart *pieces, size_t most,
                          TxRandom *random)
{
    const double piece_frames = (double)tx_span_length(whole) / (double)most;
    const TxFrames reach = tx_frames(END_S, corpus->rate_hz);
    const TxRiTimbre background = tx_ri_background(corpus);
    TxFrames start = whole.start;
    size_t count = 0;
    for (size_t i = 1; i < most; i++) {
        const TxFrames cut =
            quiet_cut(corpus, (double)whole.start + piece_frames * (double)i, piece_frames, random);
        const TxRiTimbre before =
            tx_ri_timbre(corpus, (TxSpan){TX_MAX(cut - reach, whole.start), cut});
        const TxRiTimbre after = tx_ri_timbre(corpus, (TxSpan){cut, cut + reach});
        if (tx_ri_stands_out(&before, &background) && tx_ri_stands_out(&after, &background))
            continue;
        pieces[count++] = piece_of(corpus, (TxSpan){start, cut});
        start = cut;
    }
    pieces[count] = piece_of(corpus, (TxSpan){start, whole.end});
    return count + 1;
}

static bool beat_begins_at(const TxCorpus *corpus, const TxRiSegment *segment, TxFrames cut)
{
    const double beat = corpus->beat_s * corpus->rate_hz;
    const TxFrames reach = (TxFrames)fmax(beat, PIECE_S * corpus->rate_hz) / 2 + 1;
    const TxSpan around = {TX_MAX(cut - reach, segment->span.start), cut + reach};
    const double late = remainder(tx_ri_beat_start(corpus, around, beat) - (double)cut, beat);
    return fabs(late) <= BEAT_SLACK * beat;
}

static TxFrames after_beats(const TxCorpus *corpus, const TxRiSegment *segment, size_t beats)
{
    return segment->span.start + tx_frames(beats * corpus->beat_s, corpus->rate_hz);
}

/* Returns how many pieces there are. Where a loose beat has strayed there is no cut, which would
 * halve an event there, or put two side by side. */
static size_t cut_on_beats(const TxCorpus *corpus, const TxRiSegment *segment, TxRiPart *pieces,
                           size_t most)
{
    const size_t shares = TX_MIN(most, (size_t)segment->beats);
    TxFrames start = segment->span.start;
    size_t count = 0;
    for (size_t i = 1; i <= shares; i++) {
        const TxFrames cut = after_beats(corpus, segment, segment->beats * i / shares);
        if (i < shares && !beat_begins_at(corpus, segment, cut))
            continue;
        pieces[count++] = piece_of(corpus, (TxSpan){start, cut});
        start = cut;
    }
    return count;
}

/* A piece whose event goes on in a neighbouring block stays at that end. `order` has room for two
 * more than the pieces. */
static void reorder(const TxRiSegment *segment, const TxRiPart *pieces, const TxRiPart **order,
                    TxRandom *random, const TxRiCollage *collage)
{
    const size_t count = collage->count;
    const size_t first = segment->continues[0];
    const size_t end = TX_MAX(count - segment->continues[1], first);
    const TxRiPart neighbours = {{-1, -1}, .head = segment->exit, .tail = segment->entry};
    order[0] = order[count + 1] = &neighbours;
    for (size_t i = 0; i < count; i++)
        order[i + 1] = &pieces[i >= first && i < end ? first + end - 1 - i : i];
    tx_ri_shuffle(order + first, end - first + 2, TOLERANCE_DB, random);
    for (size_t i = 0; i < count; i++)
        collage->pieces[i] = *order[i + 1];
}

/* Adds a piece at `place`, with an equal-power fade in and a fade out that lies beyond its end. */
static void paste(TxBuffer *loop, TxFrames place, const TxExcerpt *excerpt, TxSpan piece,
                  TxFrames fade_in, TxFrames fade_out)
{
    const TxFrames frames = tx_span_length(piece) + fade_out;
    for (int channel = 0; channel < loop->channels; channel++) {
        const float *from =
            tx_buffer_channel(excerpt->buffer, channel) + piece.start - excerpt->start;
        float *to = tx_buffer_channel(loop, channel);
        for (TxFrames i = 0; i < frames; i++) {
            const double edge = TX_MIN((i + 0.5) / fade_in, (frames - i - 0.5) / fade_out);
            const double gain = edge < 1 ? sin(M_PI_2 * edge) : 1;
            to[place + i < loop->frames ? place + i : place + i - loop->frames] += gain * from[i];
        }
    }
}

/* The last piece runs on to the end of the loop, which is a little longer than its beats. */
static void paste_all(const TxRiCollage *collage, const TxExcerpt *excerpt)
{
    TxBuffer *loop = collage->loop;
    const TxFrames wrap = tx_frames(WRAP_FADE_S, loop->rate_hz);
    TxFrames fade = tx_frames(TX_RI_FADE_S, loop->rate_hz);
    for (size_t i = 0; i < collage->count; i++)
        fade = TX_MIN(fade, tx_span_length(collage->pieces[i].span) / 3 + 1);
    TxFrames place = 0;
    for (size_t i = 0; i < collage->count; i++) {
        TxSpan *span = &collage->pieces[i].span;
        const bool last = i + 1 == collage->count;
        span->end = last ? span->start + loop->frames - place : span->end;
        paste(loop, place, excerpt, *span, i ? fade : wrap, last ? wrap : fade);
        place += tx_span_length(*span);
    }
}

bool tx_ri_collage(const TxCorpus *corpus, const TxRiSegment *segment, const TxExcerpt *excerpt,
                   TxRandom *random, TxRiCollage *collage)
{
    const int rate_hz = corpus->rate_hz;
    const TxFrames frames = tx_ri_collage_frames(tx_span_length(segment->span), rate_hz);
    const size_t most = (size_t)fmax(FEWEST_PIECES, round(tx_seconds(frames, rate_hz) / PIECE_S));
    TxRiPart *pieces = calloc(most, sizeof *pieces);
    const TxRiPart **order = calloc(most + 2, sizeof(TxRiPart *));
    *collage = (TxRiCollage){tx_buffer_new(excerpt->buffer->channels, frames, rate_hz), 0,
                             calloc(most, sizeof *pieces)};
    const bool ready = pieces && order && collage->loop && collage->pieces;
    if (ready) {
        const TxFrames spare =
            tx_span_length(segment->span) - frames - tx_frames(TX_RI_FADE_S, rate_hz);
        const TxFrames start = segment->span.start + (TxFrames)tx_random_below(random, spare + 1);
        collage->count = segment->beats > 0 ? cut_on_beats(corpus, segment, pieces, most)
                                            : cut_quietly(corpus, (TxSpan){start, start + frames},
                                                          pieces, most, random);
        reorder(segment, pieces, order, random, collage);
        paste_all(collage, excerpt);
    }
    free(pieces);
    free(order);
    return ready;
}
