#include "corpus/load_file.h"

#include "analysis/analysis.h"
#include "base/random.h"
#include "corpus/samples.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

const TxCacheKind tx_analysis_kind = {"analysis", TX_ANALYSIS_VERSION};

/* Raise this when the same file comes to give other samples. */
enum { READER_VERSION = 1 };

/* One decoding of a recording, with or without a correction. */
typedef struct {
    TxDecodePass pass;
    uint64_t source_hash;  /* of its files */
    uint64_t samples_hash; /* names its analysis and its copies in the cache */
} Loading;

static TxAnalysis *recall_analysis(const TxCache *cache, uint64_t hash)
{
    const TxCacheKey key = tx_cache_key_of(hash);
    size_t size = 0;
    void *block = tx_cache_get(cache, tx_analysis_kind, key.text, &size);
    return block ? tx_analysis_open(block, size) : NULL;
}

static bool recall_inspection(const TxCache *cache, uint64_t hash, TxInspection *inspection)
{
    const TxCacheKey key = tx_cache_key_of(hash);
    size_t size = 0;
    TxInspection *kept = tx_cache_get(cache, tx_inspections, key.text, &size);
    const bool found = kept && size == sizeof *kept;
    *inspection = found ? *kept : (TxInspection){.loudness_lufs = NAN};
    free(kept);
    return found;
}

static void keep(const TxCache *cache, TxCacheKind kind, uint64_t hash, const void *bytes,
                 size_t size)
{
    const TxCacheKey key = tx_cache_key_of(hash);
    tx_cache_store(cache, kind, key.text, bytes, size, NULL);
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
    TxBuffer *sound = tx_buffer_for_shape(copy.shape);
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

static TxStatus load_onto_disk(TxFileLoad *file_load, const Loading *loading, TxDecodedCopy copy,
                               TxSamples **samples, TxError *error)
{
    const TxDecodePass *decoding = &loading->pass;
    const int descriptor = decoding->builder ? -1 : use_copy(file_load->cache, copy);
    if (descriptor >= 0) {
        close(descriptor);
        tx_progress_add(&file_load->progress, decoding->shape.frames * decoding->shape.channels);
    } else {
        const TxStatus status = tx_decode_to_cache(decoding, file_load->cache, &copy, error);
        if (status != TX_OK)
            return status;
    }
    *samples = tx_samples_on_disk(file_load->cache, copy, decoding, loading->source_hash);
    return *samples ? TX_OK : tx_no_memory(error);
}

static TxStatus load_samples(TxFileLoad *file_load, const Loading *loading, TxCorpusFile *file,
                             TxError *error)
{
    const TxDecodedCopy copy = {file_load->on_disk ? &tx_played_copies : &tx_resampled_copies,
                                loading->samples_hash,
                                tx_shape_at(loading->pass.shape, file_load->rate_hz)};
    return file_load->on_disk
               ? load_onto_disk(file_load, loading, copy, &file->samples, error)
               : load_into_memory(file_load, &loading->pass, copy, &file->samples, error);
}

/* Changes whenever one of the files does. */
static uint64_t stamp_of(const TxRecording *recording)
{
    uint64_t stamp = 0;
    for (char *const *path = recording->paths; *path; path++) {
        struct stat facts = {0};
        stat(*path, &facts);
        const int64_t fields[] = {(int64_t)facts.st_ino, facts.st_size, facts.st_mtim.tv_sec,
                                  facts.st_mtim.tv_nsec};
        stamp = XXH3_64bits_withSeed(fields, sizeof fields, stamp);
    }
    return stamp;
}

static TxStatus load_and_analyse(TxFileLoad *file_load, Loading loading, TxCorpusFile *file,
                                 TxError *error)
{
    TxDecodePass *pass = &loading.pass;
    pass->builder = tx_analysis_begin(pass->shape.channels, pass->shape.rate_hz);
    if (!pass->builder)
        return tx_no_memory(error);
    const TxStatus status = load_samples(file_load, &loading, file, error);
    if (status != TX_OK) {
        tx_analysis_abandon(pass->builder);
        return status;
    }
    file->analysis = tx_analysis_finish(pass->builder);
    return file->analysis ? TX_OK : tx_no_memory(error);
}

/* Whether the file still has the shape that it had before it was hashed. One that is being copied
 * in may have grown, and what was measured of its beginning must not stand for the whole. */
static bool has_kept_shape(const TxRecording *recording)
{
    TxFrames frames = 0;
    for (char *const *path = recording->paths; *path && !recording->converted; path++) {
        TxSoundShape now = {0};
        tx_sound_shape(*path, &now, NULL, NULL);
        frames = TX_MAX(frames, now.frames);
    }
    return recording->converted || frames == recording->shape.frames;
}

/* Few sounds need correcting, so unless they are normalised, the pass that measures also loads. */
static TxStatus inspect(TxFileLoad *file_load, Loading loading, TxCorpusFile *file,
                        TxInspection *inspection, TxError *error)
{
    if (file_load->target_lufs != 0)
        return tx_inspect_levels(loading.pass.recording, file_load->progress.task, inspection,
                                 error);
    TxLevelMeter meter = {.channels = file->channels, .most_frames = loading.pass.shape.frames};
    loading.pass.meter = &meter;
    loading.pass.remark = &inspection->remark;
    const TxStatus status = load_and_analyse(file_load, loading, file, error);
    inspection->levels = tx_level_meter_read(&meter);
    return status;
}

static void apply_correction(const TxCorrection *correction, Loading *loading, TxCorpusFile *file)
{
    tx_analysis_unref(file->analysis);
    tx_samples_unref(file->samples);
    file->analysis = NULL;
    file->samples = NULL;
    loading->pass.correction = correction;
    loading->samples_hash =
        XXH3_64bits_withSeed(correction, sizeof *correction, loading->samples_hash);
    /* Blocks that were baked from a sound still serve when only its DC has gone. */
    if (correction->gain != 1)
        file->content_hash = loading->samples_hash;
}

static bool copy_paths(TxCorpusFile *file, const char *first, char *const *others)
{
    bool copied = (file->path = strdup(first));
    for (size_t i = 0; copied && others[i]; i++)
        copied = (file->other_paths[i] = strdup(others[i]));
    return copied;
}

TxStatus tx_corpus_file_load(TxFileLoad *file_load, const TxRecording *recording,
                             TxCorpusFile *file, TxInspection *inspection, TxError *error)
{
    const TxCache *cache = file_load->cache;
    const TxSoundShape shape = recording->shape;
    const uint64_t stamp = stamp_of(recording);
    *file = (TxCorpusFile){
        .channels = shape.channels, .layout = shape.layout, .file_rate_hz = shape.rate_hz};
    TxStatus status =
        copy_paths(file, recording->paths[0], recording->paths + 1)
            ? tx_recording_hash(recording, file_load->progress.task, &file->content_hash, error)
            : tx_no_memory(error);
    if (status != TX_OK)
        return status;
    const uint64_t hash =
        tx_seed_branch(file->content_hash, (uint64_t)READER_VERSION << 32 | shape.layout);
    Loading loading = {{recording, shape, file_load->rate_hz, .progress = &file_load->progress},
                       file->content_hash,
                       hash};
    bool is_known = recall_inspection(cache, hash, inspection);
    if (!is_known)
        status = inspect(file_load, loading, file, inspection, error);
    if (status == TX_OK && file_load->target_lufs != 0 && inspection->levels.rms > 0 &&
        isnan(inspection->loudness_lufs)) {
        is_known = false;
        status = tx_inspect_loudness(recording, file_load->progress.task, inspection, error);
    }
    if (status != TX_OK)
        return status;
    TxCorrection correction;
    if (tx_inspection_correction(inspection, file_load->target_lufs, &correction))
        apply_correction(&correction, &loading, file);
    if (is_known && (file->analysis = recall_analysis(cache, loading.samples_hash))) {
        loading.pass.shape.frames = TX_CLAMP(file->analysis->frames, 1, shape.frames);
        return load_samples(file_load, &loading, file, error);
    }
    if (!file->analysis)
        status = load_and_analyse(file_load, loading, file, error);
    if (status == TX_OK && stamp_of(recording) == stamp && has_kept_shape(recording)) {
        size_t size = 0;
        const void *block = tx_analysis_block(file->analysis, &size);
        keep(cache, tx_analysis_kind, loading.samples_hash, block, size);
        keep(cache, tx_inspections, hash, inspection, sizeof *inspection);
    }
    return status;
}

bool tx_corpus_file_share(TxCorpusFile *file, const TxCorpusFile *original)
{
    *file = *original;
    tx_analysis_ref(file->analysis);
    tx_samples_ref(file->samples);
    memset(file->other_paths, 0, sizeof file->other_paths);
    file->markers = calloc(original->marker_count + 1, sizeof(TxMarker));
    for (size_t i = 0; file->markers && i < original->marker_count; i++)
        file->markers[i] = original->markers[i];
    return copy_paths(file, original->path, original->other_paths) && file->markers;
}
