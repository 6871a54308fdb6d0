#include "corpus/load_file.h"

#include "analysis/analysis.h"
#include "corpus/samples.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

const TxCacheKind tx_analysis_kind = {"analysis", TX_ANALYSIS_VERSION};

static TxCacheKey key_of(const TxCorpusFile *file)
{
    TxCacheKey key;
    snprintf(key.text, sizeof key.text, "%016" PRIx64, file->content_hash);
    return key;
}

static TxAnalysis *recall_analysis(const TxFileLoad *file_load, const TxCorpusFile *file)
{
    const TxCacheKey key = key_of(file);
    size_t size = 0;
    void *block = tx_cache_get(file_load->cache, tx_analysis_kind, key.text, &size);
    return block ? tx_analysis_open(block, size) : NULL;
}

static void keep_analysis(const TxFileLoad *file_load, const TxCorpusFile *file)
{
    const TxCacheKey key = key_of(file);
    size_t size = 0;
    const void *block = tx_analysis_block(file->analysis, &size);
    tx_cache_store(file_load->cache, tx_analysis_kind, key.text, block, size, NULL);
}

/* Opens a copy and marks it as used, so that trimming spares it. */
static int use_copy(const TxCache *cache, TxDecodedCopy copy)
{
    const int descriptor = tx_copy_open(cache, copy);
    if (descriptor >= 0)
        futimens(descriptor, NULL);
    return descriptor;
}

static TxBuffer *recall_copy(const TxCache *cache, TxDecodedCopy copy)
{
    const int descriptor = use_copy(cache, copy);
    if (descriptor < 0)
        return NULL;
    TxBuffer *sound = tx_room_for(copy.shape);
    if (sound && !tx_copy_read(descriptor, copy, 0, sound)) {
        tx_buffer_unref(sound);
        sound = NULL;
    }
    close(descriptor);
    return sound;
}

static void keep_copy(const TxCache *cache, TxDecodedCopy copy, const TxBuffer *sound)
{
    const float *channels[TX_MAX_CHANNELS];
    tx_buffer_channels(sound, 0, channels);
    TxCopyWriter *writer = NULL;
    if (tx_copy_writer_new(cache, copy, &writer, NULL) == TX_OK &&
        tx_copy_writer_add(writer, channels, (size_t)sound->frames))
        tx_copy_writer_commit(writer, NULL);
    tx_copy_writer_free(writer);
}

static TxStatus load_into_memory(TxFileLoad *file_load, const TxDecodePass *decoding,
                                 TxDecodedCopy copy, TxSamples **samples, TxError *error)
{
    const bool wants_copy =
        file_load->keeps_resampled && decoding->shape.rate_hz != file_load->rate_hz;
    TxBuffer *sound = wants_copy && !decoding->builder ? recall_copy(file_load->cache, copy) : NULL;
    if (sound) {
        tx_progress_add(&file_load->progress, decoding->shape.frames * decoding->shape.channels);
    } else {
        const TxStatus status = tx_decode_to_memory(decoding, &sound, error);
        if (status != TX_OK)
            return status;
        if (wants_copy)
            keep_copy(file_load->cache, copy, sound);
    }
    *samples = tx_samples_in_memory(sound);
    return *samples ? TX_OK : tx_no_memory(error);
}

static TxStatus load_onto_disk(TxFileLoad *file_load, const TxDecodePass *decoding,
                               TxDecodedCopy copy, TxSamples **samples, TxError *error)
{
    const int descriptor = decoding->builder ? -1 : use_copy(file_load->cache, copy);
    if (descriptor >= 0) {
        close(descriptor);
        tx_progress_add(&file_load->progress, decoding->shape.frames * decoding->shape.channels);
    } else {
        const TxStatus status = tx_decode_to_cache(decoding, file_load->cache, &copy, error);
        if (status != TX_OK)
            return status;
    }
    *samples = tx_samples_on_disk(file_load->cache, copy, decoding->path);
    return *samples ? TX_OK : tx_no_memory(error);
}

static TxStatus load_samples(TxFileLoad *file_load, const TxDecodePass *decoding,
                             TxCorpusFile *file, TxError *error)
{
    const TxDecodedCopy copy = {file_load->on_disk ? &tx_played_copies : &tx_resampled_copies,
                                file->content_hash,
                                tx_shape_at(decoding->shape, file_load->rate_hz)};
    return file_load->on_disk ? load_onto_disk(file_load, decoding, copy, &file->samples, error)
                              : load_into_memory(file_load, decoding, copy, &file->samples, error);
}

static bool is_unchanged(const char *path, const struct stat *before)
{
    struct stat now;
    return stat(path, &now) == 0 && now.st_ino == before->st_ino &&
           now.st_size == before->st_size && now.st_mtim.tv_sec == before->st_mtim.tv_sec &&
           now.st_mtim.tv_nsec == before->st_mtim.tv_nsec;
}

static TxStatus load_and_analyse(TxFileLoad *file_load, TxDecodePass *decoding, TxCorpusFile *file,
                                 TxError *error)
{
    decoding->builder = tx_analysis_begin(decoding->shape.channels, decoding->shape.rate_hz);
    if (!decoding->builder)
        return tx_no_memory(error);
    const TxStatus status = load_samples(file_load, decoding, file, error);
    if (status != TX_OK) {
        tx_analysis_abandon(decoding->builder);
        return status;
    }
    file->analysis = tx_analysis_finish(decoding->builder);
    return file->analysis ? TX_OK : tx_no_memory(error);
}

/* Whether the file still has the shape that it had before it was hashed. One that is being copied
 * in may have grown, and what was measured of its beginning must not stand for the whole. */
static bool has_kept_shape(const char *path, TxSoundShape shape)
{
    TxSoundShape now;
    return tx_sound_shape(path, &now, NULL) == TX_OK && now.frames == shape.frames;
}

TxStatus tx_corpus_file_load(TxFileLoad *file_load, TxSoundShape shape, TxCorpusFile *file,
                             TxError *error)
{
    struct stat before;
    if (stat(file->path, &before) != 0)
        return tx_fail_errno(error, file->path);
    TxStatus status =
        tx_sound_hash(file->path, file_load->progress.task, &file->content_hash, error);
    if (status != TX_OK)
        return status;
    file->channels = shape.channels;
    file->file_rate_hz = shape.rate_hz;
    file->analysis = recall_analysis(file_load, file);
    TxDecodePass decoding = {file->path, shape, file_load->rate_hz, NULL, &file_load->progress};
    if (file->analysis) {
        decoding.shape.frames = TX_CLAMP(file->analysis->frames, 1, shape.frames);
        return load_samples(file_load, &decoding, file, error);
    }
    status = load_and_analyse(file_load, &decoding, file, error);
    if (status == TX_OK && is_unchanged(file->path, &before) && has_kept_shape(file->path, shape))
        keep_analysis(file_load, file);
    return status;
}

bool tx_corpus_file_share(TxCorpusFile *file, const TxCorpusFile *original)
{
    *file = *original;
    tx_analysis_ref(file->analysis);
    tx_samples_ref(file->samples);
    file->path = strdup(original->path);
    file->markers = calloc(original->marker_count + 1, sizeof(TxMarker));
    for (size_t i = 0; file->markers && i < original->marker_count; i++)
        file->markers[i] = original->markers[i];
    return file->path && file->markers;
}
