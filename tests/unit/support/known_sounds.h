/* Sounds with known things at known places, for tests and benchmarks. */
#ifndef TESTS_KNOWN_SOUNDS_H
#define TESTS_KNOWN_SOUNDS_H

#include "corpus/corpus.h"

enum { SOUNDS_RATE_HZ = 16000 };

/* Mono noise whose level wanders over some 25 dB, and whose colour wanders apart from that. The
 * gusts last about `gust_s`. */
TxBuffer *make_gusts(double seconds, double gust_s, uint64_t seed);
/* A gentler kind, which swells by some 8 dB over many seconds. */
TxBuffer *make_swells(double seconds, uint64_t seed);
/* Adds a burst of noise that starts at its peak and falls by a factor of e in `decay_s`. */
void add_burst(TxBuffer *sound, double time_s, double peak_rms, double decay_s);
/* Like bursts over faint noise, the first half a beat in. */
TxBuffer *make_clicks(double interval_s, double seconds);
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
