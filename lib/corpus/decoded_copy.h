/* A decoded copy of a sound file in the cache, from which any stretch can be read quickly.
 * It is a row of pages, each a checksum and then the floats of one channel after another. */
#ifndef TX_CORPUS_DECODED_COPY_H
#define TX_CORPUS_DECODED_COPY_H

#include "corpus/cache.h"
#include "io/sound_reader.h"

enum { TX_PAGE_FRAMES = 8192 };

/* Copies that are played from, and those that only save resampling a sound in memory again. */
extern const TxCacheKind tx_played_copies;
extern const TxCacheKind tx_resampled_copies;

/* What a copy holds. A page of any other copy fails its checksum. */
typedef struct {
    const TxCacheKind *kind;
    uint64_t content_hash;
    TxSoundShape shape;
} TxDecodedCopy;

/* Returns a descriptor, or -1 unless the cache has a copy of the right size. */
int tx_copy_open(const TxCache *cache, TxDecodedCopy copy);
/* Fills a silent buffer, and its margins, from frame `start` on. False: the copy is damaged. */
bool tx_copy_read(int descriptor, TxDecodedCopy copy, TxFrames start, TxBuffer *buffer);

typedef struct TxCopyWriter TxCopyWriter;

/* Refuses at once if the disk has too little room. */
TxStatus tx_copy_writer_new(const TxCache *cache, TxDecodedCopy copy, TxCopyWriter **writer,
                            TxError *error);
/* A TxSoundSink. After it has failed, tx_copy_writer_commit() tells why. */
bool tx_copy_writer_add(void *writer, const float *const *channels, size_t frames);
TxStatus tx_copy_writer_commit(TxCopyWriter *writer, TxError *error);
/* Removes the copy unless it was committed. Accepts NULL. */
void tx_copy_writer_free(TxCopyWriter *writer);

#endif
