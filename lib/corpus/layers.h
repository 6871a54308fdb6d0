/* A corpus taken apart into its background and its events. */
#ifndef TX_CORPUS_LAYERS_H
#define TX_CORPUS_LAYERS_H

#include "analysis/separation/event_map.h"
#include "corpus/cache.h"
#include "corpus/corpus.h"

typedef enum { TX_LAYER_ALL, TX_LAYER_BACKGROUND, TX_LAYER_EVENTS, TX_LAYERS } TxLayer;

/* Their names, and then NULL. */
extern const char *const tx_layer_names[TX_LAYERS + 1];

/* It never changes once it is made. */
typedef struct {
    /* On one time line; only the first, if the others were not asked for. */
    TxCorpus *corpora[TX_LAYERS];
    TxGrid grid;
    TxEventMap *maps; /* one for each file */
    size_t event_count;
} TxLayers;

typedef enum {
    TX_FIND_EVENTS, /* and make no sound */
    TX_MAKE_SOUND,  /* to be read; it keeps the analysis of the whole */
    TX_MAKE_LAYERS, /* to be played */
} TxSeparationGoal;

typedef struct {
    TxCorpus *corpus;
    double threshold_db;
    TxSeparationGoal goal;
    size_t memory_bytes; /* what the layers may hold; 0 is no limit */
    TxCache cache;
    int threads;
} TxSeparation;

/* Waits on the disk. Heeds the cancellation of `task`, which may be NULL. */
TxStatus tx_layers_make(const TxSeparation *separation, TxTask *task, TxLayers **layers,
                        TxError *error);
/* Accepts NULL. */
void tx_layers_free(TxLayers *layers);

#endif
