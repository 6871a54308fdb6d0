/* Loads one file of a corpus: its samples and its analysis, from the cache where it can. */
#ifndef TX_CORPUS_LOAD_FILE_H
#define TX_CORPUS_LOAD_FILE_H

#include "corpus/corpus.h"
#include "corpus/decode_pass.h"
#include "corpus/source/inspection.h"

extern const TxCacheKind tx_analysis_kind;

/* What all the files of one load have in common. */
typedef struct {
    const TxCache *cache;
    int rate_hz;
    bool on_disk;
    bool keeps_resampled; /* in the cache, although it plays from memory */
    double target_lufs;   /* or 0 */
    TxProgress progress;
} TxFileLoad;

/* Fills in `file`, but for its name, spans and markers. Threads may share
 * `file_load`. Stores in the cache, and leaves trimming it to the caller. */
TxStatus tx_corpus_file_load(TxFileLoad *file_load, const TxRecording *recording,
                             TxCorpusFile *file, TxInspection *inspection, TxError *error);

/* Makes a file that shares the samples and analysis of another. Clear it even if this fails. */
bool tx_corpus_file_share(TxCorpusFile *file, const TxCorpusFile *original);

#endif
