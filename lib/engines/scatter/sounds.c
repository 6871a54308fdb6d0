#include "engines/scatter/sounds.h"

#include <stdlib.h>

/* An event is prominent if it has this share of the largest one's weight. */
static const float PROMINENT_SHARE = 0.15F;

static bool add_events(TxSounds *sounds, const TxLayers *layers)
{
    const TxCorpus *corpus = layers->corpora[TX_LAYER_ALL];
    for (size_t f = 0; f < corpus->file_count; f++) {
        const TxFrames start = corpus->files[f].span.start;
        for (size_t i = 0; i < layers->maps[f].events.count; i++) {
            const TxEvent *event = &layers->maps[f].events.items[i];
            if (!TX_PUSH(*sounds, (TxSound){{start + event->span.start, start + event->span.end},
                                            .event = event}))
                return false;
        }
    }
    return true;
}

static bool add_files(TxSounds *sounds, const TxCorpus *corpus)
{
    for (size_t f = 0; f < corpus->file_count; f++)
        if (!TX_PUSH(*sounds, (TxSound){.span = corpus->files[f].span}))
            return false;
    return true;
}

/* Each stretch of a region is a sound, but for the region that each file has to its name. */
static bool add_regions(TxSounds *sounds, const TxCorpus *corpus, const TxRegions *regions)
{
    TxSpans spans = {0};
    bool added = true;
    const char *name = NULL;
    for (size_t n = 0; added && regions && (name = tx_regions_name_at(regions, n)); n++) {
        tx_spans_clear(&spans);
        added = tx_region_spans(regions, name, corpus, &spans);
        for (size_t i = 0; added && i < spans.count; i++) {
            const TxCorpusFile *file = tx_corpus_file_at(corpus, spans.items[i].start);
            const TxSpan span = {spans.items[i].start, TX_MIN(spans.items[i].end, file->span.end)};
            if (strcmp(name, file->name) != 0 || tx_span_length(span) < tx_span_length(file->span))
                added = TX_PUSH(*sounds, (TxSound){.span = span});
        }
    }
    tx_spans_clear(&spans);
    return added;
}

static int by_start(const void *a, const void *b)
{
    const TxSpan x = ((const TxSound *)a)->span;
    const TxSpan y = ((const TxSound *)b)->span;
    return x.start != y.start ? (x.start > y.start) - (x.start < y.start)
                              : (x.end > y.end) - (x.end < y.end);
}

/* At least two are, so that none need come twice running. */
static void mark_prominent(const TxSounds *sounds)
{
    float largest[2] = {0};
    for (size_t i = 0; i < sounds->count; i++) {
        const TxEvent *event = sounds->items[i].event;
        const float weight = event && !event->one_off ? event->weight : 0;
        largest[1] = fmaxf(largest[1], fminf(largest[0], weight));
        largest[0] = fmaxf(largest[0], weight);
    }
    for (size_t i = 0; i < sounds->count; i++) {
        const TxEvent *event = sounds->items[i].event;
        sounds->items[i].prominent =
            !event || event->weight >= fminf(PROMINENT_SHARE * largest[0], largest[1]);
    }
}

bool tx_sounds_list(TxSounds *sounds, TxSoundSource source, const TxCorpus *corpus,
                    const TxLayers *layers, const TxRegions *regions)
{
    sounds->count = 0;
    const bool listed = source == TX_SOURCE_EVENTS  ? add_events(sounds, layers)
                        : source == TX_SOURCE_FILES ? add_files(sounds, corpus)
                                                    : add_regions(sounds, corpus, regions);
    if (!listed || sounds->count == 0)
        return listed;
    TxSound *items = sounds->items;
    if (source == TX_SOURCE_REGIONS)
        qsort(items, sounds->count, sizeof *items, by_start);
    for (size_t i = 0; i < sounds->count; i++)
        items[i].gap = (i + 1 < sounds->count ? items[i + 1].span.start
                                              : corpus->frames + items[0].span.start) -
                       items[i].span.start;
    mark_prominent(sounds);
    return true;
}

size_t tx_sound_at(const TxSounds *sounds, TxFrames position)
{
    enum { LOOKED_BACK = 32 };
    size_t next = 0;
    for (size_t end = sounds->count; next < end;) {
        const size_t middle = (next + end) / 2;
        if (sounds->items[middle].span.start <= position)
            next = middle + 1;
        else
            end = middle;
    }
    size_t found = next < sounds->count ? next : 0;
    TxFrames longest = 0;
    for (size_t i = next - TX_MIN(next, LOOKED_BACK); i < next; i++) {
        const TxSpan span = sounds->items[i].span;
        if (span.end > position && tx_span_length(span) > longest) {
            longest = tx_span_length(span);
            found = i;
        }
    }
    return found;
}
