/* A load lists its files, asks each for its shape, decides from that whether the samples fit in
 * memory, and only then reads them. */
#include "corpus/load.h"

#include "base/text.h"
#include "corpus/file_markers.h"
#include "corpus/load_file.h"
#include "corpus/samples.h"
#include "corpus/source/conversion.h"
#include "corpus/source/takes.h"
#include "corpus/timeline.h"
#include "io/file_type.h"
#include "io/source_search.h"
#include "os/file.h"

#include <pthread.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

static const double MEGABYTE = 1048576.0;
/* For the samples lately read from the disk. The most holds a second of mono for every voice. */
#define LEAST_PAGING_BYTES MEGABYTE
#define MOST_PAGING_BYTES (64 * MEGABYTE)
/* Three minutes of stereo. Less is resampled in a moment, and is not worth a place in the cache. */
#define SLOW_TO_RESAMPLE_BYTES (64 * MEGABYTE)

typedef struct {
    const TxLoad *load;
    TX_ARRAY(TxListedSound) candidates;
    size_t source; /* the one being listed */
    TxFileLoad file_load;
    size_t paging_bytes;
    pthread_mutex_t lock; /* guards the errors, and the calls of `skipped` */
    _Atomic TxStatus status;
    TxError error;
    TxError first_skipped;
} Loader;

static void skip(void *context, const char *reason)
{
    Loader *loader = context;
    pthread_mutex_lock(&loader->lock);
    if (!loader->first_skipped.text[0])
        tx_error_set(&loader->first_skipped, "%s", reason);
    if (loader->load->skipped)
        loader->load->skipped(loader->load->context, reason);
    pthread_mutex_unlock(&loader->lock);
}

static void warn(void *context, const char *text)
{
    Loader *loader = context;
    pthread_mutex_lock(&loader->lock);
    if (loader->load->warned)
        loader->load->warned(loader->load->context, text);
    pthread_mutex_unlock(&loader->lock);
}

/* A file's own fault only leaves it out of its folder. Any other ends the load. */
static void give_up(Loader *loader, TxListedSound *candidate, TxStatus status, const TxError *error)
{
    tx_corpus_file_clear(&candidate->file);
    tx_recording_clear(&candidate->recording);
    if (candidate->in_collection &&
        (status == TX_INVALID || status == TX_NOT_FOUND || status == TX_IO)) {
        skip(loader, error->text);
        return;
    }
    pthread_mutex_lock(&loader->lock);
    if (loader->status == TX_OK) {
        loader->status = status;
        loader->error = *error;
    }
    pthread_mutex_unlock(&loader->lock);
}

static size_t base_file_count(const TxLoad *load)
{
    return load->base ? load->base->file_count : 0;
}

static TxStatus add_candidate(Loader *loader, const char *path, bool in_collection, TxError *error)
{
    if (base_file_count(loader->load) + loader->candidates.count >= TX_MAX_CORPUS_FILES)
        return tx_fail(error, TX_LIMIT, "a corpus can hold at most %d files", TX_MAX_CORPUS_FILES);
    const TxListedSound candidate = {.recording.paths = {strdup(path)},
                                     .source = loader->source,
                                     .in_collection = in_collection};
    if (candidate.recording.paths[0] && TX_PUSH(loader->candidates, candidate))
        return TX_OK;
    free(candidate.recording.paths[0]);
    return tx_no_memory(error);
}

static TxStatus add_from_folder(void *loader, const char *path, TxError *error)
{
    return add_candidate(loader, path, true, error);
}

static TxStatus list_source(Loader *loader, const char *source, TxError *error)
{
    const TxSearch search = {loader->load->access, loader->file_load.progress.task, add_from_folder,
                             skip, loader};
    char path[PATH_MAX];
    struct stat facts;
    const TxStatus status = tx_path_absolute(NULL, source, path, error);
    if (status != TX_OK)
        return status;
    if (tx_source_is_collection(path))
        return tx_source_search(&search, path, error);
    return stat(path, &facts) == 0 ? add_candidate(loader, path, false, error)
                                   : tx_fail_errno(error, source);
}

static TxStatus check_every_source_sounds(const Loader *loader, TxError *error)
{
    size_t next = 0;
    for (size_t i = 0; i < loader->candidates.count; i++) {
        const TxListedSound *candidate = &loader->candidates.items[i];
        next +=
            (candidate->recording.paths[0] || candidate->is_joined) && candidate->source == next;
    }
    if (next == loader->load->source_count)
        return TX_OK;
    const char *folder = loader->load->sources[next];
    if (!loader->first_skipped.text[0])
        return tx_fail(error, TX_NOT_FOUND, "%s: it holds no sound files", folder);
    return tx_fail(error, TX_NOT_FOUND, "%s: no sound in it can be read (%s)", folder,
                   loader->first_skipped.text);
}

static void measure_candidate(void *context, size_t index, int thread)
{
    (void)thread;
    Loader *loader = context;
    TxListedSound *candidate = &loader->candidates.items[index];
    if (loader->status != TX_OK)
        return;
    TxError error;
    const TxStatus status = tx_task_cancelled(loader->file_load.progress.task)
                                ? tx_cancelled(&error)
                                : tx_recording_open(&candidate->recording, &loader->load->cache,
                                                    loader->file_load.progress.task, &error);
    if (status != TX_OK)
        give_up(loader, candidate, status, &error);
}

static void load_candidate(void *context, size_t index, int thread)
{
    (void)thread;
    Loader *loader = context;
    TxListedSound *candidate = &loader->candidates.items[index];
    if (loader->status != TX_OK || !candidate->recording.paths[0])
        return;
    TxError error;
    TxInspection inspection;
    const TxStatus status = tx_corpus_file_load(&loader->file_load, &candidate->recording,
                                                &candidate->file, &inspection, &error);
    if (status != TX_OK) {
        give_up(loader, candidate, status, &error);
        return;
    }
    candidate->rms = inspection.levels.rms;
    candidate->peak = inspection.levels.peak;
    tx_inspection_tell(&inspection, &candidate->recording, loader->load->target_lufs, warn, loader);
    if (tx_markers_load(&candidate->file, loader->load->access, &error) != TX_OK)
        skip(loader, error.text);
}

static TxStatus for_each_candidate(Loader *loader, void (*step)(void *, size_t, int),
                                   TxError *error)
{
    tx_parallel(loader->load->threads, loader->candidates.count, step, loader);
    if (loader->status != TX_OK)
        return tx_fail(error, loader->status, "%s", loader->error.text);
    return check_every_source_sounds(loader, error);
}

/* Chooses the rate, and between memory and the disk. */
static TxStatus plan(Loader *loader, TxError *error)
{
    const TxLoad *load = loader->load;
    TxFileLoad *file_load = &loader->file_load;
    double needed_bytes = 0;
    double sample_bytes = 0;
    bool base_on_disk = false;
    for (size_t i = 0; i < base_file_count(load); i++) {
        const TxSamples *samples = load->base->files[i].samples;
        needed_bytes += tx_description_bytes(tx_samples_shape(samples));
        needed_bytes += tx_samples_whole(samples) ? tx_sample_bytes(tx_samples_shape(samples)) : 0;
        base_on_disk |= !tx_samples_whole(samples);
    }
    for (size_t i = 0; i < loader->candidates.count; i++) {
        const TxListedSound *candidate = &loader->candidates.items[i];
        if (!candidate->recording.paths[0])
            continue;
        if (!file_load->rate_hz)
            file_load->rate_hz = candidate->recording.shape.rate_hz;
        needed_bytes += tx_description_bytes(candidate->recording.shape);
        sample_bytes +=
            tx_sample_bytes(tx_shape_at(candidate->recording.shape, file_load->rate_hz));
        file_load->progress.total +=
            (double)candidate->recording.shape.frames * candidate->recording.shape.channels;
    }
    const double spare_bytes =
        load->memory_bytes ? (double)load->memory_bytes - needed_bytes : INFINITY;
    file_load->on_disk = base_on_disk || sample_bytes > spare_bytes;
    if (file_load->on_disk && spare_bytes < LEAST_PAGING_BYTES)
        return tx_fail(
            error, TX_LIMIT,
            "this corpus needs %.1f MB of memory even when it plays from the disk, and "
            "%.1f MB of the budget for corpora are left; free a corpus or raise the budget",
            (needed_bytes + LEAST_PAGING_BYTES) / MEGABYTE, (double)load->memory_bytes / MEGABYTE);
    file_load->keeps_resampled = sample_bytes >= SLOW_TO_RESAMPLE_BYTES &&
                                 sample_bytes <= (double)tx_cache_limit(&load->cache) / 4;
    loader->paging_bytes = (size_t)TX_CLAMP(spare_bytes / 2, LEAST_PAGING_BYTES, MOST_PAGING_BYTES);
    return TX_OK;
}

static bool assemble(Loader *loader, TxCorpus *corpus)
{
    const size_t base_count = base_file_count(loader->load);
    corpus->rate_hz = loader->file_load.rate_hz;
    corpus->target_lufs = loader->load->target_lufs;
    corpus->files = calloc(base_count + loader->candidates.count + 1, sizeof *corpus->files);
    if (!corpus->files)
        return false;
    for (size_t i = 0; i < base_count; i++)
        if (!tx_corpus_file_share(&corpus->files[corpus->file_count++],
                                  &loader->load->base->files[i]))
            return false;
    for (size_t i = 0; i < loader->candidates.count; i++) {
        TxCorpusFile *file = &loader->candidates.items[i].file;
        if (file->path)
            corpus->files[corpus->file_count++] = *file;
        *file = (TxCorpusFile){0};
    }
    return tx_corpus_lay_out(corpus, loader->paging_bytes);
}

static TxStatus load_sounds(const TxLoad *load, TxTask *task, TxCorpus *corpus, TxError *error)
{
    /* The clock that stamps files can be a tick behind this one. */
    const time_t began = time(NULL) - 1;
    Loader loader = {
        .load = load,
        .file_load = {&load->cache, load->base ? load->base->rate_hz : load->rate_hz,
                      .target_lufs = load->target_lufs, .progress.task = task},
        .lock = PTHREAD_MUTEX_INITIALIZER,
    };
    TxStatus status = TX_OK;
    for (; status == TX_OK && loader.source < load->source_count; loader.source++)
        status = list_source(&loader, load->sources[loader.source], error);
    if (status == TX_OK)
        status = for_each_candidate(&loader, measure_candidate, error);
    const TxListedSounds all = {loader.candidates.items, loader.candidates.count, skip, warn,
                                &loader};
    if (status == TX_OK)
        status = tx_takes_join(&all) ? plan(&loader, error) : tx_no_memory(error);
    if (status == TX_OK)
        status = for_each_candidate(&loader, load_candidate, error);
    if (status == TX_OK && !(tx_takes_review(&all) && assemble(&loader, corpus)))
        status = tx_no_memory(error);
    const TxCacheKind kinds[] = {tx_analysis_kind, tx_inspections, tx_resampled_copies,
                                 tx_converted_sounds, tx_conversion_records};
    for (size_t i = 0; i < TX_COUNT(kinds); i++)
        tx_cache_trim(&load->cache, kinds[i], began);
    if (loader.file_load.on_disk)
        tx_cache_trim(&load->cache, tx_played_copies, began - TX_COPY_SPARED_SECONDS);
    for (size_t i = 0; i < loader.candidates.count; i++) {
        tx_corpus_file_clear(&loader.candidates.items[i].file);
        tx_recording_clear(&loader.candidates.items[i].recording);
    }
    free(loader.candidates.items);
    pthread_mutex_destroy(&loader.lock);
    return status;
}

static bool is_model(const TxLoad *load)
{
    int descriptor = -1;
    if (load->base || load->source_count != 1 ||
        tx_file_open(load->sources[0], &descriptor, NULL) != TX_OK)
        return false;
    const bool found = tx_looks_like_model(descriptor);
    close(descriptor);
    return found;
}

static TxStatus load_model(const TxLoad *load, TxCorpus *corpus, TxError *error)
{
    const TxStatus status = tx_text_read(load->sources[0], &corpus->model, error);
    if (status != TX_OK)
        return status;
    corpus->rate_hz = load->rate_hz;
    corpus->bytes = strlen(corpus->model);
    corpus->content_hash = XXH3_64bits(corpus->model, corpus->bytes);
    return TX_OK;
}

TxStatus tx_corpus_load(const TxLoad *load, TxTask *task, TxCorpus **corpus, TxError *error)
{
    if (load->base && load->base->model)
        return tx_fail(error, TX_INVALID, "nothing can be added to a model; load instead");
    if (load->base && load->rate_hz && load->rate_hz != load->base->rate_hz)
        return tx_fail(error, TX_INVALID, "the corpus is at %d Hz, not %d; load it again",
                       load->base->rate_hz, load->rate_hz);
    if (!load->base && load->source_count == 0)
        return tx_fail(error, TX_INVALID, "a corpus needs a sound file or a folder");
    TxCorpus *loaded = calloc(1, sizeof *loaded);
    if (!loaded)
        return tx_no_memory(error);
    atomic_init(&loaded->references, 1);
    const TxStatus status =
        is_model(load) ? load_model(load, loaded, error) : load_sounds(load, task, loaded, error);
    if (status != TX_OK) {
        tx_corpus_unref(loaded);
        return status;
    }
    tx_task_report(task, 1);
    *corpus = loaded;
    return TX_OK;
}
