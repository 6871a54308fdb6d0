#include "corpus/cache.h"

#include "os/file.h"

#include <dirent.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

/* A temporary file that nothing has written to for this long was left by a process that died. */
enum { STALE_SECONDS = 24 * 3600 };

/* Follows the bytes of an entry, which can so be read straight into their final place. */
typedef struct {
    char magic[4];
    uint32_t version;
    uint64_t checksum; /* of the key as well, so that a renamed file is no entry */
} Seal;

typedef struct {
    TxCacheKey key;
    uint64_t bytes;
    struct timespec used;
} Entry;

typedef TX_ARRAY(Entry) Entries;

static Seal seal_for(TxCacheKind kind, const char *key, const void *bytes, size_t size)
{
    const uint64_t seed = XXH3_64bits(key, strlen(key));
    return (Seal){{'t', 'x', 'c', '1'}, kind.version, XXH3_64bits_withSeed(bytes, size, seed)};
}

uint64_t tx_cache_limit(const TxCache *cache)
{
    return cache->limit_bytes ? cache->limit_bytes : TX_DEFAULT_CACHE_BYTES;
}

TxCacheKey tx_cache_key_of(uint64_t hash)
{
    TxCacheKey key;
    snprintf(key.text, sizeof key.text, "%016" PRIx64, hash);
    return key;
}

static bool is_key(const char *text)
{
    const size_t length =
        strspn(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-");
    return length > 0 && length < sizeof(TxCacheKey) && !text[length];
}

static bool folder_of(const TxCache *cache, TxCacheKind kind, char path[PATH_MAX])
{
    return cache->directory[0] &&
           snprintf(path, PATH_MAX, "%s/%s", cache->directory, kind.name) < PATH_MAX;
}

bool tx_cache_path(const TxCache *cache, TxCacheKind kind, const char *key, char path[PATH_MAX])
{
    return cache->directory[0] && is_key(key) &&
           snprintf(path, PATH_MAX, "%s/%s/%s", cache->directory, kind.name, key) < PATH_MAX;
}

TxStatus tx_cache_prepare(const TxCache *cache, TxCacheKind kind, const char *key,
                          char path[PATH_MAX], TxError *error)
{
    char folder[PATH_MAX];
    if (!cache->directory[0])
        return tx_fail(error, TX_NOT_FOUND, "there is no cache directory (--cache-dir)");
    if (!folder_of(cache, kind, folder) || !tx_cache_path(cache, kind, key, path))
        return tx_fail(error, TX_INVALID, "the cache cannot hold an entry named \"%s\"", key);
    return tx_make_directory(folder, error);
}

void *tx_cache_get(const TxCache *cache, TxCacheKind kind, const char *key, size_t *size)
{
    char path[PATH_MAX];
    char *bytes = NULL;
    size_t file_size = 0;
    if (!tx_cache_path(cache, kind, key, path) ||
        tx_file_read(path, SIZE_MAX / 2, &bytes, &file_size, NULL) != TX_OK)
        return NULL;
    if (file_size >= sizeof(Seal)) {
        *size = file_size - sizeof(Seal);
        const Seal seal = seal_for(kind, key, bytes, *size);
        if (memcmp(bytes + *size, &seal, sizeof seal) == 0) {
            utimensat(AT_FDCWD, path, NULL, 0);
            return bytes;
        }
    }
    free(bytes);
    return NULL;
}

TxStatus tx_cache_store(const TxCache *cache, TxCacheKind kind, const char *key, const void *bytes,
                        size_t size, TxError *error)
{
    if (size + sizeof(Seal) > tx_cache_limit(cache))
        return tx_fail(error, TX_LIMIT, "%zu MB is more than the cache may hold", size >> 20);
    char path[PATH_MAX];
    TxStatus status = tx_cache_prepare(cache, kind, key, path, error);
    if (status != TX_OK)
        return status;
    const Seal seal = seal_for(kind, key, bytes, size);
    TxAtomicFile temporary;
    status = tx_atomic_file_open(&temporary, path, error);
    if (status == TX_OK)
        status = tx_atomic_file_write(&temporary, bytes, size, error);
    if (status == TX_OK)
        status = tx_atomic_file_write(&temporary, &seal, sizeof seal, error);
    if (status == TX_OK)
        status = tx_atomic_file_commit(&temporary, false, error);
    tx_atomic_file_abandon(&temporary);
    return status;
}

TxStatus tx_cache_put(const TxCache *cache, TxCacheKind kind, const char *key, const void *bytes,
                      size_t size, TxError *error)
{
    const TxStatus status = tx_cache_store(cache, kind, key, bytes, size, error);
    if (status == TX_OK)
        tx_cache_trim(cache, kind, time(NULL) + 1);
    return status;
}

void tx_cache_remove(const TxCache *cache, TxCacheKind kind, const char *key)
{
    char path[PATH_MAX];
    if (tx_cache_path(cache, kind, key, path))
        unlink(path);
}

static bool is_stale_temporary(const char *name, const struct stat *facts)
{
    const char *extension = strrchr(name, '.');
    return name[0] == '.' && strcmp(extension, ".part") == 0 &&
           time(NULL) - facts->st_mtime > STALE_SECONDS;
}

/* Clears stale temporary files away as it goes. */
static Entries find_entries(const TxCache *cache, TxCacheKind kind, const char *prefix)
{
    Entries entries = {0};
    char path[PATH_MAX];
    DIR *folder = folder_of(cache, kind, path) ? opendir(path) : NULL;
    if (!folder)
        return entries;
    for (const struct dirent *item = readdir(folder); item; item = readdir(folder)) {
        const char *name = item->d_name;
        struct stat facts;
        if (strncmp(name, prefix, strlen(prefix)) != 0 ||
            fstatat(dirfd(folder), name, &facts, 0) != 0 || !S_ISREG(facts.st_mode))
            continue;
        if (is_stale_temporary(name, &facts))
            unlinkat(dirfd(folder), name, 0);
        if (!is_key(name))
            continue;
        Entry entry = {.bytes = (uint64_t)facts.st_size, .used = facts.st_mtim};
        snprintf(entry.key.text, sizeof entry.key.text, "%s", name);
        if (!TX_PUSH(entries, entry))
            break;
    }
    closedir(folder);
    return entries;
}

static int compare_keys(const void *a, const void *b)
{
    return strcmp(((const TxCacheKey *)a)->text, ((const TxCacheKey *)b)->text);
}

TxCacheKeys tx_cache_list(const TxCache *cache, TxCacheKind kind, const char *prefix)
{
    Entries entries = find_entries(cache, kind, prefix);
    TxCacheKeys keys = {0};
    for (size_t i = 0; i < entries.count; i++)
        if (!TX_PUSH(keys, entries.items[i].key))
            break;
    free(entries.items);
    if (keys.count > 1)
        qsort(keys.items, keys.count, sizeof *keys.items, compare_keys);
    return keys;
}

static int compare_use(const void *a, const void *b)
{
    const struct timespec first = ((const Entry *)a)->used;
    const struct timespec second = ((const Entry *)b)->used;
    if (first.tv_sec != second.tv_sec)
        return first.tv_sec < second.tv_sec ? -1 : 1;
    return (first.tv_nsec > second.tv_nsec) - (first.tv_nsec < second.tv_nsec);
}

void tx_cache_trim(const TxCache *cache, TxCacheKind kind, time_t spared_since)
{
    Entries entries = find_entries(cache, kind, "");
    uint64_t total = 0;
    for (size_t i = 0; i < entries.count; i++)
        total += entries.items[i].bytes;
    if (entries.count > 1)
        qsort(entries.items, entries.count, sizeof *entries.items, compare_use);
    for (size_t i = 0; i < entries.count && total > tx_cache_limit(cache); i++) {
        if (entries.items[i].used.tv_sec >= spared_since)
            break;
        tx_cache_remove(cache, kind, entries.items[i].key.text);
        total -= entries.items[i].bytes;
    }
    free(entries.items);
}
