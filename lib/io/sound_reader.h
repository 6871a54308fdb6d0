/* Reads a sound from start to end. These wait on the disk, and their errors begin with a path. */
#ifndef TX_IO_SOUND_READER_H
#define TX_IO_SOUND_READER_H

#include "dsp/resample.h"
#include "io/decode/stream_chain.h"
#include "io/levels.h"
#include "os/worker_pool.h"

enum { TX_MAX_SPLIT_FILES = 8 };

/* Devices and FIFOs are refused. `*is_foreign` tells whether another program might read a file
 * that this cannot; it may be NULL. */
TxStatus tx_sound_shape(const char *path, TxSoundShape *shape, bool *is_foreign, TxError *error);

typedef struct {
    const char *const *paths; /* one file, or one for each channel; ends with NULL */
    TxSoundShape shape;
    const TxCorrection *correction; /* or NULL */
    TxError *remark; /* is told what is wrong with a file that could still be read; or NULL */
} TxDecoding;

/* Hands every sample to `sink`, with silence for those that are not finite. Fails if a file has
 * changed its rate or channels since the shape was taken. TX_CANCELLED: the sink stopped it. */
TxStatus tx_sound_decode(const TxDecoding *decoding, TxSoundSink *sink, void *context,
                         TxError *error);

/* A hash of all the file's bytes. `task` may be NULL. */
TxStatus tx_sound_hash(const char *path, const TxTask *task, uint64_t *hash, TxError *error);

#endif
