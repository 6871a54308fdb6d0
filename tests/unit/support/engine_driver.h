/* Drives one engine by itself, as a voice would, and keeps the grains that it chooses. */
#ifndef TESTS_ENGINE_DRIVER_H
#define TESTS_ENGINE_DRIVER_H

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
} Driver;

/* The corpus of these files or folders, at the first one's rate. Aborts if it cannot be loaded. */
TxCorpus *corpus_of_files(const char *const *sources, size_t count);

/* Takes a reference to the corpus. */
Driver *driver_new(const TxEngineClass *class, TxCorpus *corpus, uint64_t seed);
void driver_free(Driver *driver);

void driver_set(Driver *driver, const char *name, double value);
void driver_pick(Driver *driver, const char *name, const char *choice);

/* Waits until the engine is ready. The functions below do so by themselves. */
void driver_prepare(Driver *driver);
/* One more grain, from `position` unless that is -1. The pointer holds until the next grain. */
const TxChoice *driver_seek(Driver *driver, TxFrames position);
/* Grains until there are at least `seconds` of them in all. */
void driver_until(Driver *driver, double seconds);
void driver_retract(Driver *driver, size_t count);

#endif
