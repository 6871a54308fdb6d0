/* Recordings laid end to end on one time line, with their analysis. Once loaded, a corpus is
 * shared and never changes. Positions are frames along that line, at the corpus's rate. */
#ifndef TX_CORPUS_CORPUS_H
#define TX_CORPUS_CORPUS_H

#include "analysis/analysis.h"
#include "corpus/pager.h"
#include "corpus/source/recording.h"
#include "io/marker_list.h"

#define TX_GRAIN_SECONDS 0.8

/* In so much sound, nothing returns soon enough to be known again. */
#define TX_LONG_CORPUS_S 1200

typedef struct TxNameIndex TxNameIndex;

typedef struct {
    char *path;                            /* absolute */
    char *other_paths[TX_MAX_SPLIT_FILES]; /* of the further channels of a split sound; then NULL */
    char name[TX_NAME_SIZE];               /* made from the path, and unique in the corpus */
    uint64_t content_hash;
    TxSpan span; /* never empty */
    TxSpan body; /* the same without the fades and silence at its ends; never empty */
    int channels;
    TxLayout layout;
    int file_rate_hz;
    TxAnalysis *analysis;
    TxMarker *markers; /* those of one name make one region */
    size_t marker_count;
    TxMarker loop;      /* as a sampler would play it; without a length if the file has none */
    TxSamples *samples; /* read through tx_corpus_fetch() and tx_corpus_read() */
} TxCorpusFile;

/* One of the 800 ms grains of Schwarz and O'Leary (2015). It lies within one file, whose last
 * grain takes what is left, from 400 to 1200 ms unless the file is shorter. */
typedef struct {
    TxSpan span;
    TxFeatures mean;
} TxCorpusGrain;

typedef struct {
    int rate_hz;
    int channels; /* the most that any file has */
    TxFrames frames;
    TxFrames body_frames; /* of all files together */
    TxCorpusFile *files;
    size_t file_count;
    TxCorpusGrain *grains; /* at least one, unless this is a model */
    size_t grain_count;
    TxClass texture_class;
    double beat_s;
    float salience_db;     /* the highest tx_peak_salience(); 0 from TX_LONG_CORPUS_S on */
    double target_lufs;    /* that its files were normalised to, or 0 */
    uint64_t content_hash; /* of the files' contents, in order */
    size_t bytes;          /* memory held */
    size_t layers_bytes;   /* what its background and events would hold */
    char *model;           /* the text of a model file, which has no files or frames; or NULL */
    TxPager *pager;        /* NULL unless some file plays from the disk */
    TxNameIndex *name_index;
    atomic_int references;
} TxCorpus;

/* Any thread but the audio thread may take and drop references. Both accept NULL. */
TxCorpus *tx_corpus_ref(TxCorpus *corpus);
void tx_corpus_unref(TxCorpus *corpus);
void tx_corpus_file_clear(TxCorpusFile *file);

/* The file and the grain at a position, which is first clamped to the corpus. */
const TxCorpusFile *tx_corpus_file_at(const TxCorpus *corpus, TxFrames position);
size_t tx_corpus_grain_at(const TxCorpus *corpus, TxFrames position);
bool tx_corpus_is_silent(const TxCorpus *corpus);
/* The mean features of a span, as far as it lies in the file where it starts. */
void tx_corpus_mean(const TxCorpus *corpus, TxSpan span, TxFeatures *mean);
/* The grain nearest to `wanted` in the scalar features whose bits are set in `features`. */
size_t tx_corpus_grain_like(const TxCorpus *corpus, const float wanted[TX_SCALAR_COUNT],
                            unsigned features);

/* For the control thread; never waits. `span` lies within one file. When the corpus plays from
 * the disk and these samples are not in memory, sets a worker to read them and returns TX_PENDING:
 * ask again later. */
TxStatus tx_corpus_fetch(TxCorpus *corpus, TxReader *reader, TxSpan span, TxExcerpt *excerpt,
                         TxError *error);
/* The same for a worker, which may wait on the disk. */
TxStatus tx_corpus_read(const TxCorpus *corpus, TxSpan span, TxExcerpt *excerpt, TxError *error);

#endif
