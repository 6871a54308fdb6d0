#include "corpus/decoded_copy.h"

#include "base/random.h"
#include "os/file.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

enum { COPY_VERSION = 1 };

const TxCacheKind tx_played_copies = {"samples", COPY_VERSION};
const TxCacheKind tx_resampled_copies = {"resampled", COPY_VERSION};

typedef struct {
    uint64_t checksum;
    float samples[];
} Page;

struct TxCopyWriter {
    TxDecodedCopy copy;
    TxAtomicFile file;
    TxStatus status;
    TxError error;
    TxFrames frames;
    Page *page;
};

static size_t page_bytes(TxDecodedCopy copy)
{
    return sizeof(Page) + (size_t)copy.shape.channels * TX_PAGE_FRAMES * sizeof(float);
}

static uint64_t copy_bytes(TxDecodedCopy copy)
{
    return (uint64_t)((copy.shape.frames + TX_PAGE_FRAMES - 1) / TX_PAGE_FRAMES) * page_bytes(copy);
}

static uint64_t checksum(TxDecodedCopy copy, const Page *page, TxFrames index)
{
    const uint64_t seed = tx_seed_branch(copy.content_hash, (uint64_t)copy.shape.rate_hz);
    return XXH3_64bits_withSeed(page->samples, page_bytes(copy) - sizeof *page,
                                tx_seed_branch(seed, (uint64_t)index));
}

static TxCacheKey key_of(TxDecodedCopy copy)
{
    TxCacheKey key;
    snprintf(key.text, sizeof key.text, "%016" PRIx64 "-%d-v%" PRIu32, copy.content_hash,
             copy.shape.rate_hz, copy.kind->version);
    return key;
}

int tx_copy_open(const TxCache *cache, TxDecodedCopy copy)
{
    const TxCacheKey key = key_of(copy);
    char path[PATH_MAX];
    int descriptor = -1;
    if (!tx_cache_path(cache, *copy.kind, key.text, path) ||
        tx_file_open(path, &descriptor, NULL) != TX_OK)
        return -1;
    struct stat facts;
    if (fstat(descriptor, &facts) == 0 && (uint64_t)facts.st_size == copy_bytes(copy))
        return descriptor;
    close(descriptor);
    return -1;
}

bool tx_copy_read(int descriptor, TxDecodedCopy copy, TxFrames start, TxBuffer *buffer)
{
    const TxFrames first = TX_MAX(start - TX_BUFFER_MARGIN, 0);
    const TxFrames end = TX_MIN(start + buffer->frames + TX_BUFFER_MARGIN, copy.shape.frames);
    const ssize_t bytes = (ssize_t)page_bytes(copy);
    Page *page = malloc((size_t)bytes);
    bool intact = page != NULL;
    for (TxFrames frame = first; intact && frame < end;) {
        const TxFrames index = frame / TX_PAGE_FRAMES;
        const TxFrames taken = TX_MIN(end, (index + 1) * TX_PAGE_FRAMES) - frame;
        intact = pread(descriptor, page, (size_t)bytes, index * bytes) == bytes &&
                 page->checksum == checksum(copy, page, index);
        for (int channel = 0; intact && channel < copy.shape.channels; channel++)
            memcpy(tx_buffer_channel(buffer, channel) + (frame - start),
                   page->samples + channel * TX_PAGE_FRAMES + frame % TX_PAGE_FRAMES,
                   (size_t)taken * sizeof(float));
        frame += taken;
    }
    free(page);
    return intact;
}

static TxStatus check_room(const TxCopyWriter *writer, TxError *error)
{
    const uint64_t needed_bytes = copy_bytes(writer->copy) + TX_SPARED_DISK_BYTES;
    TxDiskSpace disk;
    if (!tx_disk_space(writer->file.temporary_path, &disk) || disk.free_bytes >= needed_bytes)
        return TX_OK;
    return tx_fail(error, TX_LIMIT,
                   "it needs %" PRIu64 " MB on the cache's disk, where %" PRIu64 " MB are free",
                   needed_bytes >> 20, disk.free_bytes >> 20);
}

TxStatus tx_copy_writer_new(const TxCache *cache, TxDecodedCopy copy, TxCopyWriter **writer,
                            TxError *error)
{
    TxCopyWriter *made = malloc(sizeof *made);
    if (!made)
        return tx_no_memory(error);
    *made =
        (TxCopyWriter){.copy = copy, .file.descriptor = -1, .page = calloc(1, page_bytes(copy))};
    const TxCacheKey key = key_of(copy);
    char path[PATH_MAX];
    TxStatus status = made->page ? tx_cache_prepare(cache, *copy.kind, key.text, path, error)
                                 : tx_no_memory(error);
    if (status == TX_OK)
        status = tx_atomic_file_open(&made->file, path, error);
    if (status == TX_OK)
        status = check_room(made, error);
    if (status == TX_OK)
        *writer = made;
    else
        tx_copy_writer_free(made);
    return status;
}

void tx_copy_writer_free(TxCopyWriter *writer)
{
    if (!writer)
        return;
    tx_atomic_file_abandon(&writer->file);
    free(writer->page);
    free(writer);
}

static void write_page(TxCopyWriter *writer)
{
    const size_t bytes = page_bytes(writer->copy);
    writer->page->checksum =
        checksum(writer->copy, writer->page, (writer->frames - 1) / TX_PAGE_FRAMES);
    writer->status = tx_atomic_file_write(&writer->file, writer->page, bytes, &writer->error);
    memset(writer->page, 0, bytes);
}

bool tx_copy_writer_add(void *writer, const float *const *channels, size_t frames)
{
    TxCopyWriter *self = writer;
    for (size_t done = 0; done < frames && self->status == TX_OK;) {
        const size_t filled = (size_t)(self->frames % TX_PAGE_FRAMES);
        const size_t taken = TX_MIN(frames - done, TX_PAGE_FRAMES - filled);
        for (int channel = 0; channel < self->copy.shape.channels; channel++)
            memcpy(self->page->samples + channel * TX_PAGE_FRAMES + filled,
                   channels[channel] + done, taken * sizeof(float));
        done += taken;
        self->frames += (TxFrames)taken;
        if (filled + taken == TX_PAGE_FRAMES)
            write_page(self);
    }
    return self->status == TX_OK;
}

TxStatus tx_copy_writer_commit(TxCopyWriter *writer, TxError *error)
{
    if (writer->status == TX_OK && writer->frames % TX_PAGE_FRAMES != 0)
        write_page(writer);
    if (writer->status != TX_OK)
        return tx_fail(error, writer->status, "%s", writer->error.text);
    return tx_atomic_file_commit(&writer->file, false, error);
}
