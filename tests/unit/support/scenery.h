/* Sounds with known things at known places, for tests and benchmarks of steering. */
#ifndef TESTS_SCENERY_H
#define TESTS_SCENERY_H

#include "corpus/corpus.h"

enum { SCENERY_RATE_HZ = 16000 };

/* Mono noise whose level wanders over some 25 dB, and whose colour wanders apart from that. The
 * gusts last about `gust_s`. */
TxBuffer *make_gusts(double seconds, double gust_s, uint64_t seed);
/* Adds a tone that glides from one pitch to another, with soft ends. */
void add_chirp(TxBuffer *sound, double start_s, double length_s, double from_hz, double to_hz,
               double amplitude);

/* Writes the sound to the scratch folder, drops it, and returns the path. */
const char *store_sound(const char *name, TxBuffer *sound);
/* The same, and then loads it. */
TxCorpus *corpus_of_sound(const char *name, TxBuffer *sound);

/* Spearman's. Equal values share the middle of their ranks. */
double rank_correlation(const double *a, const double *b, size_t count);

#endif
