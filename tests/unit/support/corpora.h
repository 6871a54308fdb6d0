/* Loading corpora in tests, and comparing their samples. */
#ifndef TESTS_CORPORA_H
#define TESTS_CORPORA_H

#include "corpus/load.h"
#include "tests/unit/support/support.h"

/* A load of one source, and what came of it. */
typedef struct {
    TxLoad load; /* the settings; its sources and `skipped` are filled in */
    TxError error;
    int skipped_count;
    char skipped[2048]; /* the reasons, a line each */
} Attempt;

TxStatus attempt_load(Attempt *attempt, const char *source, TxCorpus **corpus);
/* The same for a load that must succeed. */
TxCorpus *must_load(Attempt *attempt, const char *source);

/* A whole file at its own rate, with one reference. It must be readable. */
TxBuffer *read_sound(const char *path);
/* Drops the sound's reference. */
TxAnalysis *analysis_of(TxBuffer *sound);

/* Makes a folder in the scratch folder. */
const char *scratch_folder(const char *name);
TxCache scratch_cache(const char *name);
/* Writes noise at 8 kHz, and returns its path. */
const char *write_noise(const char *name, int channels, double seconds, uint64_t seed);
/* Inverts one byte of a file. */
void damage(const char *path, long offset);
/* Makes a file look as if it was last changed so long ago. */
void backdate(const char *path, time_t seconds);
bool same_bytes(const char *path, const char *other_path);

/* The excerpt covers `span` and holds there the samples of `expected`, which starts at frame 0.
 * Drops the excerpt's reference. */
void assert_excerpt(TxExcerpt excerpt, TxSpan span, const TxBuffer *expected);

#endif
