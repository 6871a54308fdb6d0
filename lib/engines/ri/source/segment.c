#include "engines/ri/source/segment.h"

#include "engines/ri/source/beat_phase.h"

#include <stdlib.h>
#include <string.h>

/* How far a border moves either way from pass to pass, as a share of a segment. */
static const double JITTER = 0.15;

/* A step between segments is levelled over seconds if need be, so their order can be loose. A
 * strict one would gather all the calm of a recording in one place, and all the storm in another.
 */
static const double TOLERANCE_DB = 3;

/* The most segments that one event holds together. */
enum { LONGEST_EVENT = 4 };

/* In frames, or 0 if it is not kept. */
static double beat_of(const TxCorpus *corpus, const TxRiSettings *settings)
{
    const bool fits =
        settings->quality == TX_RI_FAST && 1000 * corpus->beat_s <= settings->length_ms;
    return fits ? corpus->beat_s * corpus->rate_hz : 0;
}

/* What a segment needs beyond its beats: for the joins, and to round its collage up. */
static TxFrames beyond_beats(int rate_hz)
{
    return tx_frames(TX_RI_JOIN_S, rate_hz) + tx_frames(TX_RI_FADE_S, rate_hz) +
           TX_RI_LONGEST_TICKS / 2 * tx_ri_tick_frames(rate_hz);
}

int tx_ri_beats_in(const TxCorpus *corpus, const TxRiSettings *settings, TxFrames frames)
{
    const double beat = beat_of(corpus, settings);
    return beat > 0 ? (int)fmax((frames - beyond_beats(corpus->rate_hz)) / beat, 0) : 0;
}

/* The whole beats that are nearest to a span, or the span itself if its file is too short. */
static TxSpan on_the_beat(const TxCorpus *corpus, TxSpan span, double beat)
{
    const TxSpan body = tx_corpus_file_at(corpus, span.start)->body;
    const TxFrames beyond = beyond_beats(corpus->rate_hz) + 1;
    double start = tx_ri_beat_start(corpus, span, beat);
    double beats = fmax(round(tx_span_length(span) / beat), 1);
    if (start - span.start > beat / 2 && start - beat >= body.start)
        start -= beat;
    while (beats > 0 && start + beats * beat + beyond > body.end) {
        if (start - beat >= body.start)
            start -= beat;
        else
            beats--;
    }
    return beats > 0
               ? (TxSpan){(TxFrames)start, (TxFrames)start + (TxFrames)(beats * beat) + beyond}
               : span;
}

/* A file's share of a pass. */
typedef struct {
    TxSpan body;
    size_t count;
} Share;

static Share share_of(const TxCorpus *corpus, size_t file, const TxRiSettings *settings)
{
    const TxFrames shortest = tx_frames(TX_RI_SHORTEST_S, corpus->rate_hz);
    TxSpan body = corpus->files[file].body;
    if (tx_span_length(body) < shortest)
        body = corpus->files[file].span;
    if (tx_span_length(body) < shortest)
        return (Share){0};
    const double count =
        tx_seconds(tx_span_length(body), corpus->rate_hz) * 1000 / settings->length_ms;
    /* No segment is too short, however its borders move. */
    const double most = (double)tx_span_length(body) * (1 - 2 * JITTER) / (double)shortest;
    return (Share){body, (size_t)fmax(1, fmin(round(count), most))};
}

TxRiPass tx_ri_pass(const TxCorpus *corpus, const TxRiSettings *settings)
{
    TxRiPass pass = {0};
    for (size_t file = 0; file < corpus->file_count; file++) {
        const Share share = share_of(corpus, file, settings);
        if (share.count == 0)
            continue;
        const double moving_borders = (double)TX_MIN(share.count - 1, 2);
        const TxFrames longest =
            (TxFrames)ceil((double)tx_span_length(share.body) / (double)share.count *
                           (1 + moving_borders * JITTER));
        pass.count += share.count;
        pass.frames += tx_span_length(share.body);
        pass.longest = TX_MAX(pass.longest, longest);
    }
    const double beat = beat_of(corpus, settings);
    if (beat > 0 && pass.count > 0)
        pass.longest =
            (TxFrames)fmax(pass.longest + beat / 2, beat) + beyond_beats(corpus->rate_hz) + 1;
    return pass;
}

typedef struct {
    const TxCorpus *corpus;
    const TxRiSettings *settings;
    uint64_t seed;
    size_t count;
    TxRiPart *parts;  /* evenly cut */
    TxRiPart *groups; /* the same, with those of one event joined */
    size_t *firsts;   /* the first part of each group, and then `count` */
    size_t group_count;
    const TxRiPart **shuffled; /* the groups of one pass, and then the first of the next */
    const TxRiPart **order;    /* likewise the parts */
    uint64_t pass;             /* that one, or UINT64_MAX */
} Sequence;

/* From the corpus's grains, which is quick enough for hours of sound. */
static TxRiTimbre grain_timbre(const TxCorpus *corpus, TxFrames position)
{
    TxRiTimbre timbre;
    memcpy(timbre.bands, corpus->grains[tx_corpus_grain_at(corpus, position)].mean.bands,
           sizeof timbre.bands);
    return timbre;
}

static void cut_evenly(Sequence *sequence)
{
    TxRiPart *part = sequence->parts;
    for (size_t file = 0; file < sequence->corpus->file_count; file++) {
        const Share share = share_of(sequence->corpus, file, sequence->settings);
        const TxFrames frames = tx_span_length(share.body);
        const TxFrames count = (TxFrames)share.count;
        for (TxFrames i = 0; i < count; i++, part++) {
            part->span = (TxSpan){share.body.start + frames * i / count,
                                  share.body.start + frames * (i + 1) / count};
            part->head = grain_timbre(sequence->corpus, part->span.start);
            part->tail = grain_timbre(sequence->corpus, part->span.end - 1);
        }
    }
}

static void group_events(Sequence *sequence)
{
    const TxCorpus *corpus = sequence->corpus;
    const TxRiTimbre background = tx_ri_background(corpus);
    size_t count = 0;
    for (size_t i = 0; i < sequence->count; i++) {
        const TxRiPart *part = &sequence->parts[i];
        const TxFrames border = part->span.start;
        if (i > 0 && part[-1].span.end == border &&
            border != tx_corpus_file_at(corpus, border)->span.start &&
            i - sequence->firsts[count - 1] < LONGEST_EVENT &&
            tx_ri_stands_out(&part->head, &background)) {
            sequence->groups[count - 1].span.end = part->span.end;
            sequence->groups[count - 1].tail = part->tail;
        } else {
            sequence->firsts[count] = i;
            sequence->groups[count++] = *part;
        }
    }
    sequence->firsts[count] = sequence->count;
    sequence->group_count = count;
}

/* Each pass begins at a group drawn at random, so that the pass before can lead up to it. */
static size_t first_of_pass(const Sequence *sequence, uint64_t pass)
{
    TxRandom random = {tx_seed_branch(tx_seed_named(sequence->seed, "first"), pass)};
    return tx_random_below(&random, sequence->group_count);
}

static void order_pass(Sequence *sequence, uint64_t pass)
{
    const size_t count = sequence->group_count;
    const size_t first = first_of_pass(sequence, pass);
    for (size_t i = 0; i < count; i++)
        sequence->shuffled[i] = &sequence->groups[(first + count - i) % count];
    sequence->shuffled[count] = &sequence->groups[first_of_pass(sequence, pass + 1)];
    TxRandom random = {tx_seed_branch(tx_seed_named(sequence->seed, "tour"), pass)};
    tx_ri_shuffle(sequence->shuffled, count + 1, TOLERANCE_DB, &random);
    size_t placed = 0;
    for (size_t i = 0; i <= count; i++) {
        const size_t *firsts = sequence->firsts + (sequence->shuffled[i] - sequence->groups);
        for (size_t part = firsts[0]; part < firsts[1] && placed <= sequence->count; part++)
            sequence->order[placed++] = &sequence->parts[part];
    }
    sequence->pass = pass;
}

static const TxRiPart *part_of_block(Sequence *sequence, uint64_t number)
{
    if (number / sequence->count != sequence->pass)
        order_pass(sequence, number / sequence->count);
    return sequence->order[number % sequence->count];
}

static bool begins_group(const Sequence *sequence, size_t part)
{
    for (size_t i = 0; i <= sequence->group_count; i++)
        if (sequence->firsts[i] == part)
            return true;
    return false;
}

/* Where the border after a part lies in a pass. Only those within a file, and not within an event,
 * move. */
static TxFrames border_after(const Sequence *sequence, const TxRiPart *part, uint64_t pass)
{
    const TxCorpusFile *file = tx_corpus_file_at(sequence->corpus, part->span.start);
    const size_t next = (size_t)(part - sequence->parts) + 1;
    if (next == sequence->count || !begins_group(sequence, next) ||
        sequence->parts[next].span.start >= file->span.end)
        return part->span.end;
    TxRandom random = {tx_seed_branch(tx_seed_branch(sequence->seed, pass), next)};
    const double reach = JITTER * (double)(tx_span_length(part->span) - 1);
    return part->span.end + (TxFrames)tx_random_between(&random, -reach, reach);
}

static TxRiTimbre halfway(const TxCorpus *corpus, const TxRiPart *from, const TxRiPart *to)
{
    const TxRiTimbre head = tx_ri_trend(corpus, to->span.start);
    TxRiTimbre timbre = tx_ri_trend(corpus, from->span.end - 1);
    for (int band = 0; band < TX_BAND_COUNT; band++)
        timbre.bands[band] = (timbre.bands[band] + head.bands[band]) / 2;
    return timbre;
}

static TxRiSegment segment_of_block(Sequence *sequence, uint64_t number)
{
    const TxRiPart *before = part_of_block(sequence, number > 0 ? number - 1 : 0);
    const TxRiPart *part = part_of_block(sequence, number);
    const TxRiPart *after = sequence->order[number % sequence->count + 1];
    const bool joined = part > sequence->parts && part[-1].span.end == part->span.start;
    const TxCorpus *corpus = sequence->corpus;
    TxSpan span = {joined ? border_after(sequence, part - 1, sequence->pass) : part->span.start,
                   border_after(sequence, part, sequence->pass)};
    if (beat_of(corpus, sequence->settings) > 0)
        span = on_the_beat(corpus, span, beat_of(corpus, sequence->settings));
    const size_t index = (size_t)(part - sequence->parts);
    return (TxRiSegment){
        span,
        number > 0 ? halfway(corpus, before, part) : tx_ri_trend(corpus, span.start),
        halfway(corpus, part, after),
        {!begins_group(sequence, index), !begins_group(sequence, index + 1)},
        tx_ri_beats_in(corpus, sequence->settings, tx_span_length(span)),
    };
}

bool tx_ri_segment(const TxCorpus *corpus, const TxRiSettings *settings, uint64_t seed,
                   uint64_t number, TxRiSegment *segment)
{
    const size_t count = tx_ri_pass(corpus, settings).count;
    if (count == 0)
        return false;
    Sequence sequence = {
        .corpus = corpus,
        .settings = settings,
        .seed = seed,
        .count = count,
        .parts = calloc(count, sizeof(TxRiPart)),
        .groups = calloc(count, sizeof(TxRiPart)),
        .firsts = calloc(count + 1, sizeof(size_t)),
        .shuffled = calloc(count + 1, sizeof(TxRiPart *)),
        .order = calloc(count + 1, sizeof(TxRiPart *)),
        .pass = UINT64_MAX,
    };
    const bool ready =
        sequence.parts && sequence.groups && sequence.firsts && sequence.shuffled && sequence.order;
    if (ready) {
        cut_evenly(&sequence);
        group_events(&sequence);
        *segment = segment_of_block(&sequence, number);
    }
    free(sequence.parts);
    free(sequence.groups);
    free(sequence.firsts);
    free(sequence.shuffled);
    free(sequence.order);
    return ready;
}
