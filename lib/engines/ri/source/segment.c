#include "engines/ri/source/segment.h"

#include <stdlib.h>

/* How far a border moves either way from pass to pass, as a share of a segment. */
static const double JITTER = 0.15;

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
    return pass;
}

typedef struct {
    const TxCorpus *corpus;
    const TxRiSettings *settings;
    uint64_t seed;
    size_t count;
    TxRiPart *parts;        /* evenly cut */
    const TxRiPart **order; /* of one pass, and then the first of the next */
    uint64_t pass;          /* that one, or UINT64_MAX */
} Sequence;

/* From the corpus's grains, which is quick enough for hours of sound. */
static TxRiTimbre mean_timbre(const TxCorpus *corpus, TxSpan span)
{
    const size_t first = tx_corpus_grain_at(corpus, span.start);
    const size_t last = tx_corpus_grain_at(corpus, span.end - 1);
    TxRiTimbre timbre = {0};
    for (size_t grain = first; grain <= last; grain++)
        for (int band = 0; band < TX_BAND_COUNT; band++)
            timbre.bands[band] +=
                corpus->grains[grain].mean.bands[band] / (float)(last - first + 1);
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
            part->head = part->tail = mean_timbre(sequence->corpus, part->span);
        }
    }
}

/* Each pass begins at a part drawn by lot, so that the pass before can lead up to it. */
static size_t first_of_pass(const Sequence *sequence, uint64_t pass)
{
    TxRandom random = {tx_seed_branch(tx_seed_named(sequence->seed, "first"), pass)};
    return tx_random_below(&random, sequence->count);
}

static const TxRiPart *part_of_block(Sequence *sequence, uint64_t number)
{
    const size_t count = sequence->count;
    const uint64_t pass = number / count;
    if (pass != sequence->pass) {
        const size_t first = first_of_pass(sequence, pass);
        for (size_t i = 0; i < count; i++)
            sequence->order[i] = &sequence->parts[(first + count - i) % count];
        sequence->order[count] = &sequence->parts[first_of_pass(sequence, pass + 1)];
        TxRandom random = {tx_seed_branch(tx_seed_named(sequence->seed, "tour"), pass)};
        tx_ri_shuffle(sequence->order, count + 1, &random);
        sequence->pass = pass;
    }
    return sequence->order[number % count];
}

/* Where the border after a part lies in a pass. Only borders within a file move. */
static TxFrames border_after(const Sequence *sequence, const TxRiPart *part, uint64_t pass)
{
    const TxCorpusFile *file = tx_corpus_file_at(sequence->corpus, part->span.start);
    const size_t next = (size_t)(part - sequence->parts) + 1;
    if (next == sequence->count || sequence->parts[next].span.start >= file->span.end)
        return part->span.end;
    TxRandom random = {tx_seed_branch(tx_seed_branch(sequence->seed, pass), next)};
    const double reach = JITTER * (double)(tx_span_length(part->span) - 1);
    return part->span.end + (TxFrames)tx_random_between(&random, -reach, reach);
}

static TxRiTimbre halfway(const TxRiPart *from, const TxRiPart *to)
{
    TxRiTimbre timbre;
    for (int band = 0; band < TX_BAND_COUNT; band++)
        timbre.bands[band] = (from->tail.bands[band] + to->head.bands[band]) / 2;
    return timbre;
}

static TxRiSegment segment_of_block(Sequence *sequence, uint64_t number)
{
    const TxRiPart *before = part_of_block(sequence, number > 0 ? number - 1 : 0);
    const TxRiPart *part = part_of_block(sequence, number);
    const TxRiPart *after = sequence->order[number % sequence->count + 1];
    const bool joined = part > sequence->parts && part[-1].span.end == part->span.start;
    return (TxRiSegment){
        {joined ? border_after(sequence, part - 1, sequence->pass) : part->span.start,
         border_after(sequence, part, sequence->pass)},
        halfway(before, part),
        halfway(part, after),
    };
}

bool tx_ri_segment(const TxCorpus *corpus, const TxRiSettings *settings, uint64_t seed,
                   uint64_t number, TxRiSegment *segment)
{
    const size_t count = tx_ri_pass(corpus, settings).count;
    if (count == 0)
        return false;
    Sequence sequence = {corpus,
                         settings,
                         seed,
                         count,
                         calloc(count, sizeof(TxRiPart)),
                         calloc(count + 1, sizeof(TxRiPart *)),
                         UINT64_MAX};
    const bool ready = sequence.parts && sequence.order;
    if (ready) {
        cut_evenly(&sequence);
        *segment = segment_of_block(&sequence, number);
    }
    free(sequence.parts);
    free(sequence.order);
    return ready;
}
