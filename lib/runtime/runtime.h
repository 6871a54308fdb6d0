/* The resources that a server shares among its engines: workers, caches, inputs and corpora. */
#ifndef TX_RUNTIME_RUNTIME_H
#define TX_RUNTIME_RUNTIME_H

#include "corpus/cache.h"
#include "corpus/corpus.h"
#include "os/task_cache.h"
#include "runtime/input_history.h"

#include <string.h>

/* What the server lends to all its engines. It outlives them. */
typedef struct TxRuntime {
    int rate_hz; /* of the output, whose frames count all times */
    int outputs;
    uint64_t subwoofers; /* a bit for each output that is one, from the lowest */
    bool live;
    int64_t random_seed; /* the user's, or else one of our own */
    uint64_t seed_epoch; /* how often it has been set */
    bool seeded;         /* the user has given a random seed, and so expects repeatable sound */
    size_t memory_bytes; /* the budget for corpora and for heavy work */
    TxWorkerPool *pool;
    TxTaskCache *task_cache; /* tasks whose subject is a corpus are forgotten when it goes */
    TxCache cache;
    TxInputHistory *inputs; /* NULL without inputs; replaced when the rate changes */
    /* The loaded corpus of that name, or NULL. Take a reference to keep it. */
    TxCorpus *(*find_corpus)(const struct TxRuntime *runtime, const char *name);
    /* Tells the user something that is not a failure, such as how long work will take. */
    void (*notice)(const struct TxRuntime *runtime, const char *text);
    void *context; /* for those two */
} TxRuntime;

/* Gives a notice, unless it is the same as `*last`, which it then replaces. `last` may be NULL. */
static inline void tx_runtime_notice(const TxRuntime *runtime, const TxError *notice, TxError *last)
{
    if (runtime->notice && !(last && strcmp(last->text, notice->text) == 0))
        runtime->notice(runtime, notice->text);
    if (last)
        *last = *notice;
}

#endif
