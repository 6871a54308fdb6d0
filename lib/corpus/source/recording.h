/* One sound on the disk, ready to be decoded: a file of any format, or a mono file for each
 * channel. */
#ifndef TX_CORPUS_SOURCE_RECORDING_H
#define TX_CORPUS_SOURCE_RECORDING_H

#include "corpus/cache.h"
#include "io/sound_reader.h"

/* Starts zeroed. */
typedef struct {
    char *paths[TX_MAX_SPLIT_FILES + 1]; /* ends with NULL */
    TxSoundShape shape;
    char *converted; /* what ffmpeg made of a lone file; or NULL */
    bool is_temporary;
    char *remark; /* what ffmpeg found wrong; or NULL */
} TxRecording;

/* Finds the shape of a lone file, and has it converted if need be. `task` may be NULL. */
TxStatus tx_recording_open(TxRecording *recording, const TxCache *cache, const TxTask *task,
                           TxError *error);
/* Copies the paths and the shape. Clear the copy even if this fails. */
bool tx_recording_copy(TxRecording *copy, const TxRecording *original);
void tx_recording_clear(TxRecording *recording);

/* Of all its files' bytes. */
TxStatus tx_recording_hash(const TxRecording *recording, const TxTask *task, uint64_t *hash,
                           TxError *error);
/* As tx_sound_decode(), with the recording's paths. */
TxStatus tx_recording_decode(const TxRecording *recording, TxDecoding decoding, TxSoundSink *sink,
                             void *context, TxError *error);

#endif
