/* Has ffmpeg decode what we cannot, into a WAV file in the cache. */
#ifndef TX_CORPUS_SOURCE_CONVERSION_H
#define TX_CORPUS_SOURCE_CONVERSION_H

#include "corpus/cache.h"
#include "os/worker_pool.h"

extern const TxCacheKind tx_converted_sounds;
extern const TxCacheKind tx_conversion_records;

typedef struct {
    char path[PATH_MAX];
    bool is_temporary; /* for want of a cache; the caller removes it */
    TxError remark;    /* what ffmpeg found wrong with a file that it could still read; or empty */
} TxConversion;

/* `error` comes with why we could not read the file ourselves, and a failure adds to that. */
TxStatus tx_convert(const char *path, const TxCache *cache, const TxTask *task,
                    TxConversion *conversion, TxError *error);

#endif
