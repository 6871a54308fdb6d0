/* Reads a sound file from start to end. These wait on the disk. */
#ifndef TX_IO_SOUND_READER_H
#define TX_IO_SOUND_READER_H

#include "dsp/resample.h"
#include "os/worker_pool.h"

typedef struct {
    int channels;
    int rate_hz;
    TxFrames frames; /* at least 1; a file that was cut short may hold fewer than it says */
} TxSoundShape;

/* All errors begin with the path. Devices and FIFOs are refused. */
TxStatus tx_sound_shape(const char *path, TxSoundShape *shape, TxError *error);

/* Hands every sample to `sink`, with silence for those that are not finite. Fails if the file has
 * changed its rate or channels since `shape` was taken. TX_CANCELLED: the sink stopped it. */
TxStatus tx_sound_decode(const char *path, TxSoundShape shape, TxSoundSink *sink, void *context,
                         TxError *error);

/* A hash of all the file's bytes. `task` may be NULL. */
TxStatus tx_sound_hash(const char *path, const TxTask *task, uint64_t *hash, TxError *error);

#endif
