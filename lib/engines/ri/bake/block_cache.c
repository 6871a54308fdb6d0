#include "engines/ri/bake/block_cache.h"

#include "os/file.h"

#include <endian.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* Users keep these files, so the kind's version stays as it is. A new format takes a new version in
 * the header, and every older one must still be read. */
static const TxCacheKind kind = {"ri", 1};
enum { FORMAT_VERSION = 1, LOWEST_RATE_HZ = 1000, HIGHEST_RATE_HZ = 768000 };

/* Little-endian, as are the floats after it, one channel after another. */
typedef struct {
    char magic[4];
    uint32_t version;
    uint32_t rate_hz;
    uint32_t channels;
    uint32_t frames;
} Header;

static const char magic[4] = {'t', 'x', 'r', 'i'};

/* CONTENT-QUALITY-STEPS-LENGTH-, which RATE-SEED-NUMBER follows. */
static TxCacheKey family_of(const TxRiBatch *batch)
{
    TxCacheKey key;
    snprintf(key.text, sizeof key.text, "%016" PRIx64 "-%s-%d-%d-", batch->corpus->content_hash,
             tx_ri_params[TX_RI_QUALITY].choices[batch->settings.quality], batch->settings.steps,
             batch->settings.length_ms);
    return key;
}

static TxCacheKey prefix_of(const TxRiBatch *batch)
{
    TxCacheKey key;
    snprintf(key.text, sizeof key.text, "%s%d-%016" PRIx64 "-", family_of(batch).text,
             batch->corpus->rate_hz, batch->seed);
    return key;
}

TxCacheKey tx_ri_cache_key(const TxRiBatch *batch, uint64_t number)
{
    TxCacheKey key;
    snprintf(key.text, sizeof key.text, "%s%08" PRIu64, prefix_of(batch).text, number);
    return key;
}

/* Either way between the host's order of bytes and the file's. */
static void copy_words(void *to, const void *from, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint32_t word = 0;
        memcpy(&word, (const char *)from + i * sizeof word, sizeof word);
        word = htole32(word);
        memcpy((char *)to + i * sizeof word, &word, sizeof word);
    }
}

static TxBuffer *decode(const char *bytes, size_t size)
{
    Header header;
    if (size < sizeof header || memcmp(bytes, magic, sizeof magic) != 0)
        return NULL;
    copy_words(&header, bytes, sizeof header / sizeof(uint32_t));
    if (header.version != FORMAT_VERSION || header.rate_hz < LOWEST_RATE_HZ ||
        header.rate_hz > HIGHEST_RATE_HZ || header.channels < 1 ||
        header.channels > TX_MAX_CHANNELS ||
        header.frames < tx_frames(4 * TX_RI_JOIN_S, (int)header.rate_hz) ||
        size - sizeof header != (uint64_t)header.channels * header.frames * sizeof(float))
        return NULL;
    TxBuffer *block = tx_buffer_new((int)header.channels, header.frames, (int)header.rate_hz);
    for (int channel = 0; block && channel < block->channels; channel++)
        copy_words(tx_buffer_channel(block, channel),
                   bytes + sizeof header + channel * sizeof(float) * header.frames, header.frames);
    if (block && tx_buffer_is_finite(block))
        return block;
    tx_buffer_unref(block);
    return NULL;
}

TxStatus tx_ri_cache_check(const TxCache *cache, TxError *error)
{
    char path[PATH_MAX];
    TxAtomicFile draft = {.descriptor = -1};
    TxStatus status = tx_cache_prepare(cache, kind, "check", path, error);
    if (status == TX_OK)
        status = tx_atomic_file_open(&draft, path, error);
    tx_atomic_file_abandon(&draft);
    return status;
}

TxBuffer *tx_ri_cache_get(const TxCache *cache, const char *key)
{
    size_t size = 0;
    char *bytes = tx_cache_get(cache, kind, key, &size);
    TxBuffer *block = bytes ? decode(bytes, size) : NULL;
    free(bytes);
    return block;
}

TxStatus tx_ri_cache_put(const TxCache *cache, const char *key, const TxBuffer *block,
                         time_t spared_since, TxError *error)
{
    const Header header = {
        {0}, FORMAT_VERSION, block->rate_hz, block->channels, (uint32_t)block->frames};
    const size_t channel_bytes = header.frames * sizeof(float);
    const size_t size = sizeof header + header.channels * channel_bytes;
    char *bytes = malloc(size);
    if (!bytes)
        return tx_no_memory(error);
    copy_words(bytes, &header, sizeof header / sizeof(uint32_t));
    memcpy(bytes, magic, sizeof magic);
    for (int channel = 0; channel < block->channels; channel++)
        copy_words(bytes + sizeof header + channel * channel_bytes,
                   tx_buffer_channel(block, channel), header.frames);
    const TxStatus status = tx_cache_store(cache, kind, key, bytes, size, error);
    free(bytes);
    if (status == TX_OK)
        tx_cache_trim(cache, kind, spared_since);
    return status;
}

static int lowest_fitting_rate_hz(const TxRiBatch *batch)
{
    int recorded_hz = 0;
    for (size_t i = 0; i < batch->corpus->file_count; i++)
        recorded_hz = TX_MAX(recorded_hz, batch->corpus->files[i].file_rate_hz);
    /* From 44.1 kHz up, a rate holds all that can be heard. */
    const int needed_hz = TX_MIN(tx_ri_block_rate_hz(batch), 44100);
    return TX_MIN(recorded_hz, needed_hz);
}

TxCacheKeys tx_ri_cache_list(const TxCache *cache, const TxRiBatch *batch, bool any_that_fit)
{
    if (!any_that_fit)
        return tx_cache_list(cache, kind, prefix_of(batch).text);
    const TxCacheKey family = family_of(batch);
    const int lowest_hz = lowest_fitting_rate_hz(batch);
    TxCacheKeys keys = tx_cache_list(cache, kind, family.text);
    size_t kept = 0;
    for (size_t i = 0; i < keys.count; i++)
        if (strtol(keys.items[i].text + strlen(family.text), NULL, 10) >= lowest_hz)
            keys.items[kept++] = keys.items[i];
    keys.count = kept;
    return keys;
}
