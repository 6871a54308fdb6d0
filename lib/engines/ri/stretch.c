#include "engines/ri/stretch.h"

#include <stdlib.h>

/* How far a border moves either way from pass to pass, as a share of a stretch. */
static const double JITTER = 0.15;

/* A file's share of a pass. */
typedef struct {
    TxSpan body;
    size_t count;
} Share;

static Share share_of(const TxCorpus *corpus, size_t file, const TxRiRecipe *recipe)
{
    const TxFrames shortest = tx_frames(TX_RI_SHORTEST_S, corpus->rate_hz);
    TxSpan body = corpus->files[file].body;
    if (tx_span_length(body) < shortest)
        body = corpus->files[file].span;
    if (tx_span_length(body) < shortest)
        return (Share){0};
    const double count =
        tx_seconds(tx_span_length(body), corpus->rate_hz) * 1000 / recipe->length_ms;
    /* No stretch is too short, however its borders move. */
    const double most = (double)tx_span_length(body) * (1 - 2 * JITTER) / (double)shortest;
    return (Share){body, (size_t)fmax(1, fmin(round(count), most))};
}

TxRiPass tx_ri_pass(const TxCorpus *corpus, const TxRiRecipe *recipe)
{
    TxRiPass pass = {0};
    for (size_t file = 0; file < corpus->file_count; file++) {
        const Share share = share_of(corpus, file, recipe);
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
    const TxRiRecipe *recipe;
    uint64_t seed;
    size_t count;
    TxRiPart *parts;        /* evenly cut */
    const TxRiPart **order; /* of one pass, and then the first of the next */
    uint64_t pass;          /* that one, or UINT64_MAX */
} Itinerary;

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

static void cut_evenly(Itinerary *itinerary)
{
    TxRiPart *part = itinerary->parts;
    for (size_t file = 0; file < itinerary->corpus->file_count; file++) {
        const Share share = share_of(itinerary->corpus, file, itinerary->recipe);
        const TxFrames frames = tx_span_length(share.body);
        const TxFrames count = (TxFrames)share.count;
        for (TxFrames i = 0; i < count; i++, part++) {
            part->span = (TxSpan){share.body.start + frames * i / count,
                                  share.body.start + frames * (i + 1) / count};
            part->head = part->tail = mean_timbre(itinerary->corpus, part->span);
        }
    }
}

/* Each pass begins at a part drawn by lot, so that the pass before can lead up to it. */
static size_t first_of_pass(const Itinerary *itinerary, uint64_t pass)
{
    TxRandom random = {tx_seed_branch(tx_seed_named(itinerary->seed, "first"), pass)};
    return tx_random_below(&random, itinerary->count);
}

static const TxRiPart *part_of_block(Itinerary *itinerary, uint64_t number)
{
    const size_t count = itinerary->count;
    const uint64_t pass = number / count;
    if (pass != itinerary->pass) {
        const size_t first = first_of_pass(itinerary, pass);
        for (size_t i = 0; i < count; i++)
            itinerary->order[i] = &itinerary->parts[(first + count - i) % count];
        itinerary->order[count] = &itinerary->parts[first_of_pass(itinerary, pass + 1)];
        TxRandom random = {tx_seed_branch(tx_seed_named(itinerary->seed, "tour"), pass)};
        tx_ri_tour(itinerary->order, count + 1, &random);
        itinerary->pass = pass;
    }
    return itinerary->order[number % count];
}

/* Where the border after a part lies in a pass. Only borders within a file move. */
static TxFrames border_after(const Itinerary *itinerary, const TxRiPart *part, uint64_t pass)
{
    const TxCorpusFile *file = tx_corpus_file_at(itinerary->corpus, part->span.start);
    const size_t next = (size_t)(part - itinerary->parts) + 1;
    if (next == itinerary->count || itinerary->parts[next].span.start >= file->span.end)
        return part->span.end;
    TxRandom random = {tx_seed_branch(tx_seed_branch(itinerary->seed, pass), next)};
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

static TxRiStretch stretch_of_block(Itinerary *itinerary, uint64_t number)
{
    const TxRiPart *before = part_of_block(itinerary, number > 0 ? number - 1 : 0);
    const TxRiPart *part = part_of_block(itinerary, number);
    const TxRiPart *after = itinerary->order[number % itinerary->count + 1];
    const bool joined = part > itinerary->parts && part[-1].span.end == part->span.start;
    return (TxRiStretch){
        {joined ? border_after(itinerary, part - 1, itinerary->pass) : part->span.start,
         border_after(itinerary, part, itinerary->pass)},
        halfway(before, part),
        halfway(part, after),
    };
}

bool tx_ri_stretch(const TxCorpus *corpus, const TxRiRecipe *recipe, uint64_t seed, uint64_t number,
                   TxRiStretch *stretch)
{
    const size_t count = tx_ri_pass(corpus, recipe).count;
    if (count == 0)
        return false;
    Itinerary itinerary = {corpus,
                           recipe,
                           seed,
                           count,
                           calloc(count, sizeof(TxRiPart)),
                           calloc(count + 1, sizeof(TxRiPart *)),
                           UINT64_MAX};
    const bool ready = itinerary.parts && itinerary.order;
    if (ready) {
        cut_evenly(&itinerary);
        *stretch = stretch_of_block(&itinerary, number);
    }
    free(itinerary.parts);
    free(itinerary.order);
    return ready;
}
