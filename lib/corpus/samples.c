#include "corpus/samples.h"

#include "os/clock.h"
#include "os/system.h"

#include <pthread.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* A long copy is held open, so that it plays on if the cache is emptied. Short ones can be too
 * many for that, and are quick to make again. */
enum { HELD_OPEN_SECONDS = 300, RETRY_SECONDS = 5, MARKING_SECONDS = 3600 };

/* A copy, and what it takes to make it again. */
typedef struct {
    TxCache cache;
    int descriptor; /* or -1 if it is opened for each read */
    pthread_mutex_t mending;
    double retry_at_s; /* by tx_monotonic_s(); guarded by `mending` */
    TxRecording source;
    uint64_t source_hash;
    TxCorrection correction;
} Disk;

struct TxSamples {
    atomic_int references;
    TxDecodedCopy copy;
    TxBuffer *whole; /* one of these two is NULL */
    Disk *disk;
};

TxSamples *tx_samples_in_memory(TxBuffer *sound)
{
    TxSamples *samples = malloc(sizeof *samples);
    if (samples)
        *samples =
            (TxSamples){1,
                        {.shape = {sound->channels, sound->rate_hz, sound->frames, sound->layout}},
                        .whole = sound};
    else
        tx_buffer_unref(sound);
    return samples;
}

TxSamples *tx_samples_on_disk(const TxCache *cache, TxDecodedCopy copy,
                              const TxDecodePass *decoding, uint64_t source_hash)
{
    TxSamples *samples = malloc(sizeof *samples);
    Disk *disk = calloc(1, sizeof *disk);
    if (!samples || !disk || !tx_recording_copy(&disk->source, decoding->recording)) {
        if (disk)
            tx_recording_clear(&disk->source);
        free(samples);
        free(disk);
        return NULL;
    }
    const bool is_long = tx_seconds(copy.shape.frames, copy.shape.rate_hz) >= HELD_OPEN_SECONDS;
    disk->cache = *cache;
    disk->descriptor = is_long ? tx_copy_open(cache, copy) : -1;
    pthread_mutex_init(&disk->mending, NULL);
    disk->source_hash = source_hash;
    disk->correction = decoding->correction ? *decoding->correction : (TxCorrection){.gain = 1};
    *samples = (TxSamples){1, copy, .disk = disk};
    return samples;
}

TxSamples *tx_samples_ref(TxSamples *samples)
{
    if (samples)
        atomic_fetch_add(&samples->references, 1);
    return samples;
}

void tx_samples_unref(TxSamples *samples)
{
    if (!samples || atomic_fetch_sub(&samples->references, 1) != 1)
        return;
    if (samples->disk) {
        if (samples->disk->descriptor >= 0)
            close(samples->disk->descriptor);
        pthread_mutex_destroy(&samples->disk->mending);
        tx_recording_clear(&samples->disk->source);
    }
    tx_buffer_unref(samples->whole);
    free(samples->disk);
    free(samples);
}

TxSoundShape tx_samples_shape(const TxSamples *samples)
{
    return samples->copy.shape;
}

TxBuffer *tx_samples_whole(const TxSamples *samples)
{
    return samples->whole;
}

/* Marks the copy as used, but seldom, for the sake of SD cards. */
static bool read_and_mark(const TxSamples *samples, int descriptor, TxFrames start,
                          TxBuffer *buffer)
{
    struct stat facts;
    if (fstat(descriptor, &facts) == 0 && time(NULL) - facts.st_mtime > MARKING_SECONDS)
        futimens(descriptor, NULL);
    return tx_copy_read(descriptor, samples->copy, start, buffer);
}

/* Reads the copy that is in the cache now, which becomes the one held open if it is intact. */
static bool read_anew(const TxSamples *samples, TxFrames start, TxBuffer *buffer)
{
    const int descriptor = tx_copy_open(&samples->disk->cache, samples->copy);
    if (descriptor < 0)
        return false;
    const bool intact = read_and_mark(samples, descriptor, start, buffer);
    if (intact && samples->disk->descriptor >= 0)
        tx_descriptor_replace(samples->disk->descriptor, descriptor);
    close(descriptor);
    return intact;
}

static TxStatus copy_again(const TxSamples *samples, TxTask *task, TxError *error)
{
    TxDecodedCopy copy = samples->copy;
    TxProgress progress = {.task = task};
    const Disk *disk = samples->disk;
    TxRecording source;
    uint64_t hash = 0;
    TxStatus status = tx_recording_copy(&source, &disk->source)
                          ? tx_recording_hash(&source, task, &hash, error)
                          : tx_no_memory(error);
    if (status == TX_OK && hash != disk->source_hash)
        status =
            tx_fail(error, TX_IO,
                    "%s: the file has changed and its copy in the cache is gone; load it again",
                    source.paths[0]);
    if (status == TX_OK)
        status = tx_recording_open(&source, &disk->cache, task, error);
    const TxDecodePass decoding = {&source, source.shape, copy.shape.rate_hz, .progress = &progress,
                                   .correction = &disk->correction};
    if (status == TX_OK)
        status = tx_decode_to_cache(&decoding, &disk->cache, &copy, error);
    tx_recording_clear(&source);
    return status;
}

/* With the lock held. Whoever held it before may have mended the copy already. */
static TxStatus mend_and_read(TxSamples *samples, TxFrames start, TxTask *task, TxBuffer *buffer,
                              TxError *error)
{
    Disk *disk = samples->disk;
    if (read_anew(samples, start, buffer))
        return TX_OK;
    if (tx_monotonic_s() >= disk->retry_at_s) {
        const TxStatus status = copy_again(samples, task, error);
        if (status == TX_OK && read_anew(samples, start, buffer))
            return TX_OK;
        disk->retry_at_s = status == TX_CANCELLED ? 0 : tx_monotonic_s() + RETRY_SECONDS;
        if (status != TX_OK)
            return status;
    }
    return tx_fail(error, TX_IO, "%s: its copy in the cache cannot be read or made again",
                   disk->source.paths[0]);
}

TxStatus tx_samples_read(TxSamples *samples, TxSpan span, TxTask *task, TxBuffer **buffer,
                         TxError *error)
{
    Disk *disk = samples->disk;
    const TxSoundShape shape = samples->copy.shape;
    TxBuffer *read = tx_buffer_new(shape.channels, tx_span_length(span), shape.rate_hz);
    if (!read)
        return tx_no_memory(error);
    read->layout = shape.layout;
    const bool intact = disk->descriptor >= 0
                            ? read_and_mark(samples, disk->descriptor, span.start, read)
                            : read_anew(samples, span.start, read);
    TxStatus status = TX_OK;
    if (!intact) {
        pthread_mutex_lock(&disk->mending);
        status = mend_and_read(samples, span.start, task, read, error);
        pthread_mutex_unlock(&disk->mending);
    }
    if (status == TX_OK)
        *buffer = read;
    else
        tx_buffer_unref(read);
    return status;
}
