/* The samples of one file of a corpus: in memory, or in a decoded copy in the cache. */
#ifndef TX_CORPUS_SAMPLES_H
#define TX_CORPUS_SAMPLES_H

#include "corpus/decode_pass.h"

/* A copy that was read within this time may belong to a corpus that is playing, in this process or
 * another, and must not be trimmed from the cache. */
enum { TX_COPY_SPARED_SECONDS = 24 * 3600 };

typedef struct TxSamples TxSamples;

/* Both return one reference, or NULL when out of memory. The first takes over that of `sound`.
 * The second keeps what it needs to make the copy again as `decoding` made it, from files that have
 * that hash. */
TxSamples *tx_samples_in_memory(TxBuffer *sound);
TxSamples *tx_samples_on_disk(const TxCache *cache, TxDecodedCopy copy,
                              const TxDecodePass *decoding, uint64_t source_hash);

/* Both accept NULL. */
TxSamples *tx_samples_ref(TxSamples *samples);
void tx_samples_unref(TxSamples *samples);

TxSoundShape tx_samples_shape(const TxSamples *samples);
/* All of them, or NULL if they are on the disk. The reference stays with `samples`. */
TxBuffer *tx_samples_whole(const TxSamples *samples);

/* Reads a span of samples on the disk into a new buffer, with their true neighbours in its
 * margins. A copy that is gone or damaged is made again first. `task` may be NULL. */
TxStatus tx_samples_read(TxSamples *samples, TxSpan span, TxTask *task, TxBuffer **buffer,
                         TxError *error);

#endif
