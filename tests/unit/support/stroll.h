/* Drives one engine by itself, as a voice would, and keeps the grains that it chooses. */
#ifndef TESTS_STROLL_H
#define TESTS_STROLL_H

#include "base/array.h"
#include "engines/engine.h"

typedef struct {
    const TxEngineClass *class;
    TxRuntime runtime;
    TxCorpus *corpus;
    TxSetting *settings;
    void *engine;
    uint64_t seed;
    bool urgent; /* for its requests */
    TX_ARRAY(TxChoice) choices;
    TxFrames frames; /* of all the choices together */
} Stroll;

/* The corpus of these files or folders, at the first one's rate. Aborts if it cannot be loaded. */
TxCorpus *stroll_load(const char *const *sources, size_t count);

/* Takes a reference to the corpus. */
Stroll *stroll_new(const TxEngineClass *class, TxCorpus *corpus, uint64_t seed);
void stroll_free(Stroll *stroll);

void stroll_set(Stroll *stroll, const char *name, double value);
void stroll_pick(Stroll *stroll, const char *name, const char *choice);

/* Waits until the engine is ready. The functions below do so by themselves. */
void stroll_prepare(Stroll *stroll);
/* One more grain, from `position` unless that is -1. The pointer holds until the next grain. */
const TxChoice *stroll_from(Stroll *stroll, TxFrames position);
/* Grains until there are at least `seconds` of them in all. */
void stroll_until(Stroll *stroll, double seconds);
void stroll_back(Stroll *stroll, size_t count);

#endif
