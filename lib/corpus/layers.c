#include "corpus/layers.h"

#include "analysis/builder.h"
#include "analysis/separation/bridge.h"
#include "analysis/separation/event_kind.h"
#include "analysis/separation/grouping.h"
#include "analysis/separation/one_offs.h"
#include "analysis/separation/resynthesis.h"
#include "base/random.h"
#include "corpus/load_file.h"
#include "corpus/samples.h"
#include "corpus/timeline.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

const char *const tx_layer_names[TX_LAYERS + 1] = {"all", "background", "events", NULL};

/* An entry is the floor, the labels and the events, as they lie in memory. */
static const TxCacheKind MAP_KIND = {"events", 2};

typedef struct {
    const TxSeparation *separation;
    TxTask *task;
    TxLayers *layers;
    TxBuffer **sounds; /* for each file, its background and its events, until they are analysed */
    atomic_int status;
    TxError error;
} Work;

static size_t floor_bytes(const TxEventMap *map)
{
    return tx_floor_rows(map) * (size_t)map->grid->bands * sizeof *map->floor_db;
}

static size_t label_bytes(const TxEventMap *map)
{
    return map->columns * (size_t)map->grid->bands * sizeof *map->labels;
}

static bool recall_map(const TxCache *cache, const char *key, TxEventMap *map)
{
    size_t size = 0;
    char *bytes = tx_cache_get(cache, MAP_KIND, key, &size);
    const size_t fixed = floor_bytes(map) + label_bytes(map);
    const size_t count = (size - fixed) / sizeof(TxEvent);
    const bool whole =
        bytes && size >= fixed && (size - fixed) % sizeof(TxEvent) == 0 &&
        tx_array_reserve(&map->events.items, &map->events.room, count + 1, sizeof(TxEvent));
    if (whole) {
        memcpy(map->floor_db, bytes, floor_bytes(map));
        memcpy(map->labels, bytes + floor_bytes(map), label_bytes(map));
        memcpy(map->events.items, bytes + fixed, size - fixed);
        map->events.count = count;
    }
    free(bytes);
    return whole;
}

static void store_map(const TxCache *cache, const char *key, const TxEventMap *map)
{
    const size_t event_bytes = map->events.count * sizeof(TxEvent);
    const size_t size = floor_bytes(map) + label_bytes(map) + event_bytes;
    char *bytes = cache->directory[0] ? malloc(size) : NULL;
    if (!bytes)
        return;
    char *events =
        mempcpy(mempcpy(bytes, map->floor_db, floor_bytes(map)), map->labels, label_bytes(map));
    if (event_bytes > 0)
        memcpy(events, map->events.items, event_bytes);
    tx_cache_store(cache, MAP_KIND, key, bytes, size, NULL);
    free(bytes);
}

static bool find_events(const TxBuffer *sound, TxSpan body, double threshold_db, TxEventMap *map)
{
    TxExcess excess = {0};
    bool found = tx_excess_measure(sound, body, (float)threshold_db, map, &excess) &&
                 tx_group_events(&excess, map);
    if (found && map->events.count > 0)
        found = tx_excess_refine(map, &excess) && tx_group_events(&excess, map);
    free(excess.db);
    for (size_t i = 0; found && i < map->events.count; i++) {
        TxEvent *event = &map->events.items[i];
        event->span.end = TX_MIN(event->span.end, sound->frames);
        event->span.start = TX_MIN(event->span.start, event->span.end - 1);
    }
    return found && tx_classify_events(sound, map);
}

static bool separate_sound(const Work *work, size_t index, const TxBuffer *sound)
{
    const TxSeparation *separation = work->separation;
    const TxCorpusFile *file = &separation->corpus->files[index];
    TxEventMap *map = &work->layers->maps[index];
    if (!tx_event_map_open(map, &work->layers->grid, sound->frames))
        return false;
    TxCacheKey key;
    snprintf(key.text, sizeof key.text, "%016" PRIx64 "-%d-%d-%ld", file->content_hash,
             sound->rate_hz, sound->channels, lround(100 * separation->threshold_db));
    if (!recall_map(&separation->cache, key.text, map)) {
        const TxSpan body = {file->body.start - file->span.start,
                             file->body.end - file->span.start};
        if (!find_events(sound, body, separation->threshold_db, map))
            return false;
        store_map(&separation->cache, key.text, map);
    }
    return separation->goal == TX_FIND_EVENTS ||
           tx_split_layers(sound, map, &work->sounds[2 * index], &work->sounds[2 * index + 1]);
}

static bool separate_around_dropouts(const Work *work, size_t index, TxBuffer *sound)
{
    TxBridges bridges = {0};
    TxBuffer *bridged =
        tx_bridge_dropouts(sound, work->separation->corpus->files[index].analysis, &bridges);
    const bool separated = bridged && separate_sound(work, index, bridged);
    if (separated)
        tx_remove_bridges(&bridges, sound, &work->layers->maps[index], work->sounds[2 * index],
                          work->sounds[2 * index + 1]);
    tx_buffer_unref(bridged);
    free(bridges.items);
    return separated;
}

static bool has_stopped(const Work *work)
{
    return atomic_load(&work->status) != TX_OK || tx_task_cancelled(work->task);
}

static void note_failure(Work *work, TxStatus status, const TxError *error)
{
    int none = TX_OK;
    if (status != TX_OK && atomic_compare_exchange_strong(&work->status, &none, status))
        work->error = *error;
}

static void separate_file(void *context, size_t index, int thread)
{
    (void)thread;
    Work *work = context;
    const TxCorpus *corpus = work->separation->corpus;
    if (has_stopped(work))
        return;
    TxExcerpt excerpt = {0};
    TxError error;
    TxStatus status = tx_corpus_read(corpus, corpus->files[index].span, &excerpt, &error);
    if (status == TX_OK && !separate_around_dropouts(work, index, excerpt.buffer))
        status = tx_no_memory(&error);
    tx_buffer_unref(excerpt.buffer);
    note_failure(work, status, &error);
}

static TxAnalysis *analyse(const TxBuffer *sound)
{
    TxAnalysisBuilder *builder = tx_analysis_begin(sound->channels, sound->rate_hz);
    if (!builder)
        return NULL;
    const float *channels[TX_MAX_CHANNELS];
    tx_buffer_channels(sound, 0, channels);
    tx_analysis_feed(builder, channels, (size_t)sound->frames);
    return tx_analysis_finish(builder);
}

/* A file without events is its own background. */
static void make_layer_file(void *context, size_t index, int thread)
{
    (void)thread;
    Work *work = context;
    const TxLayer layer = TX_LAYER_BACKGROUND + index % 2;
    const TxCorpusFile *original = &work->separation->corpus->files[index / 2];
    TxCorpusFile *file = &work->layers->corpora[layer]->files[index / 2];
    if (has_stopped(work))
        return;
    bool made = tx_corpus_file_share(file, original);
    if (work->layers->maps[index / 2].events.count > 0 || layer == TX_LAYER_EVENTS ||
        !tx_samples_whole(file->samples)) {
        if (work->separation->goal == TX_MAKE_LAYERS) {
            tx_analysis_unref(file->analysis);
            file->analysis = analyse(work->sounds[index]);
        }
        tx_samples_unref(file->samples);
        work->sounds[index]->layout = file->layout;
        file->samples = tx_samples_in_memory(tx_buffer_ref(work->sounds[index]));
        file->content_hash = tx_seed_branch(
            tx_seed_named(file->content_hash, tx_layer_names[layer]),
            (uint64_t)lround(100 * work->separation->threshold_db) << 8 | MAP_KIND.version);
        made = made && file->analysis && file->samples;
    }
    TxError error;
    note_failure(work, made ? TX_OK : tx_no_memory(&error), &error);
}

static bool make_corpora(Work *work)
{
    const TxCorpus *whole = work->separation->corpus;
    TxCorpus **corpora = work->layers->corpora;
    for (TxLayer layer = TX_LAYER_BACKGROUND; layer < TX_LAYERS; layer++) {
        if (!(corpora[layer] = malloc(sizeof(TxCorpus))))
            return false;
        *corpora[layer] =
            (TxCorpus){whole->rate_hz, .files = calloc(whole->file_count, sizeof(TxCorpusFile)),
                       .references = 1};
        if (!corpora[layer]->files)
            return false;
        corpora[layer]->file_count = whole->file_count;
    }
    tx_parallel(work->separation->threads, 2 * whole->file_count, make_layer_file, work);
    return has_stopped(work) || (tx_corpus_lay_out(corpora[TX_LAYER_BACKGROUND], 0) &&
                                 tx_corpus_lay_out(corpora[TX_LAYER_EVENTS], 0));
}

static TxStatus separate(Work *work, TxError *error)
{
    const TxSeparation *separation = work->separation;
    TxLayers *layers = work->layers;
    const size_t count = separation->corpus->file_count;
    layers->corpora[TX_LAYER_ALL] = tx_corpus_ref(separation->corpus);
    layers->maps = calloc(count, sizeof *layers->maps);
    if (!layers->maps || !work->sounds || !tx_grid_open(&layers->grid, separation->corpus->rate_hz))
        return tx_no_memory(error);
    tx_parallel(separation->threads, count, separate_file, work);
    tx_cache_trim(&separation->cache, MAP_KIND, time(NULL));
    if (!has_stopped(work) && separation->goal != TX_FIND_EVENTS && !make_corpora(work))
        return tx_no_memory(error);
    if (work->status != TX_OK)
        return tx_fail(error, work->status, "%s", work->error.text);
    if (has_stopped(work))
        return tx_cancelled(error);
    tx_mark_one_offs(layers->maps, count);
    for (size_t i = 0; i < count; i++)
        layers->event_count += layers->maps[i].events.count;
    return TX_OK;
}

TxStatus tx_layers_make(const TxSeparation *separation, TxTask *task, TxLayers **layers,
                        TxError *error)
{
    const TxCorpus *corpus = separation->corpus;
    if (corpus->model)
        return tx_fail(error, TX_INVALID,
                       "a model has no background and events; that takes a recording");
    if (separation->goal != TX_FIND_EVENTS && separation->memory_bytes &&
        corpus->layers_bytes > separation->memory_bytes)
        return tx_fail(
            error, TX_LIMIT,
            "background and events would take %zu MB of memory, and the limit leaves %zu; "
            "use a shorter corpus or the granular engine, or raise --memory",
            corpus->layers_bytes >> 20, separation->memory_bytes >> 20);
    Work work = {separation, task, calloc(1, sizeof(TxLayers)),
                 .sounds = calloc(2 * corpus->file_count, sizeof(TxBuffer *))};
    const TxStatus status = work.layers ? separate(&work, error) : tx_no_memory(error);
    for (size_t i = 0; work.sounds && i < 2 * corpus->file_count; i++)
        tx_buffer_unref(work.sounds[i]);
    free(work.sounds);
    if (status == TX_OK)
        *layers = work.layers;
    else
        tx_layers_free(work.layers);
    return status;
}

void tx_layers_free(TxLayers *layers)
{
    if (!layers)
        return;
    for (size_t i = 0; layers->maps && i < layers->corpora[TX_LAYER_ALL]->file_count; i++)
        tx_event_map_clear(&layers->maps[i]);
    for (TxLayer layer = 0; layer < TX_LAYERS; layer++)
        tx_corpus_unref(layers->corpora[layer]);
    tx_grid_close(&layers->grid);
    free(layers->maps);
    free(layers);
}
