/* Small sounds whose make-up is known, for the engines that walk a corpus. */
#ifndef TESTS_TEXTURES_H
#define TESTS_TEXTURES_H

#include "tests/unit/support/stroll.h"
#include "tests/unit/support/support.h"

enum { TEXTURE_RATE_HZ = 16000 };

/* Noise whose level and colour wander. */
TxBuffer *make_swells(double seconds, uint64_t seed);
/* Adds a burst of noise that starts at its peak and falls by a factor of e in `decay_s`. */
void add_burst(TxBuffer *sound, double time_s, double peak_rms, double decay_s);
/* Like bursts over faint noise, the first half a period in. */
TxBuffer *make_clicks(double period_s, double seconds);

/* Both drop the reference that they are given. */
TxCorpus *corpus_of(TxBuffer *sound);
Stroll *stroll_over(const TxEngineClass *class, TxBuffer *sound);

/* Of a choice, in seconds of the corpus. */
double start_s(const TxChoice *choice);
double end_s(const TxChoice *choice);
/* How many of the grains pass that moment of the corpus. */
int times_heard(const Stroll *stroll, double time_s);

/* Fails unless each grain keeps all that engine.h promises of a choice. */
void check_choices(const Stroll *stroll);

#endif
