/* The one pass over a sound file, which decodes, analyses and resamples it as it goes. */
#ifndef TX_CORPUS_DECODE_PASS_H
#define TX_CORPUS_DECODE_PASS_H

#include "analysis/builder.h"
#include "corpus/decoded_copy.h"
#include "corpus/source/recording.h"

/* How far a load has come, counted in samples of its files. Threads share it. */
typedef struct {
    TxTask *task; /* may be NULL */
    double total;
    _Atomic uint64_t done;
} TxProgress;

void tx_progress_add(TxProgress *progress, int64_t samples);

typedef struct {
    const TxRecording *recording;
    TxSoundShape shape;         /* of the file */
    int rate_hz;                /* to resample it to */
    TxAnalysisBuilder *builder; /* is fed the samples at their own rate; or NULL */
    TxProgress *progress;
    const TxCorrection *correction; /* or NULL */
    TxLevelMeter *meter;            /* is fed as the builder is; or NULL */
    TxError *remark;                /* as TxDecoding has it */
} TxDecodePass;

/* The sound, with one reference. */
TxStatus tx_decode_to_memory(const TxDecodePass *decoding, TxBuffer **sound, TxError *error);
/* Writes the copy, and corrects its length. TX_LIMIT means that the fault is the cache's. */
TxStatus tx_decode_to_cache(const TxDecodePass *decoding, const TxCache *cache, TxDecodedCopy *copy,
                            TxError *error);

/* The shape of a sound at another rate. */
TxSoundShape tx_shape_at(TxSoundShape shape, int rate_hz);
/* Silence to load a sound into, or NULL. */
TxBuffer *tx_buffer_for_shape(TxSoundShape shape);

#endif
