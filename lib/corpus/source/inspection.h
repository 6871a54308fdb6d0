/* What a pass over a whole recording has shown, and what is then done to it and said of it. */
#ifndef TX_CORPUS_SOURCE_INSPECTION_H
#define TX_CORPUS_SOURCE_INSPECTION_H

#include "corpus/source/recording.h"

extern const TxCacheKind tx_inspections;

/* A plain value, which the cache keeps as it is. */
typedef struct {
    TxLevels levels;
    double loudness_lufs; /* NaN until it is needed */
    TxError remark;       /* the reader's */
} TxInspection;

/* Each decodes the recording for nothing else. The second needs the levels. */
TxStatus tx_inspect_levels(const TxRecording *recording, const TxTask *task,
                           TxInspection *inspection, TxError *error);
TxStatus tx_inspect_loudness(const TxRecording *recording, const TxTask *task,
                             TxInspection *inspection, TxError *error);

/* Takes DC out, and brings the sound to `target_lufs` as far as its peaks allow, unless that is 0.
 * Returns false if that changes nothing. */
bool tx_inspection_correction(const TxInspection *inspection, double target_lufs,
                              TxCorrection *correction);
/* Tells of damage, clipping, a dead channel and a level that will not play well. */
void tx_inspection_tell(const TxInspection *inspection, const TxRecording *recording,
                        double target_lufs, void (*warned)(void *context, const char *text),
                        void *context);

#endif
