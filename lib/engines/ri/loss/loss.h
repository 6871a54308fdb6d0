/* The texture loss of Caracalla and Roebel (2020), equation 3, as a function of the waveform. */
#ifndef TX_ENGINES_RI_LOSS_LOSS_H
#define TX_ENGINES_RI_LOSS_LOSS_H

#include "engines/ri/loss/convolution.h"
#include "os/worker_pool.h"

enum { TX_RI_MAX_NETWORKS = 8 };

typedef struct {
    TxRiLayout layout;
    float compression;
    int network_count;
    TxRiShape shapes[TX_RI_MAX_NETWORKS]; /* the costliest first, so that threads end together */
} TxRiModel;

typedef struct {
    TxRiModel model;
    uint64_t seed; /* network n draws its weights from branch n */
    TxVectorPath path;
    int threads;        /* never change a result */
    const TxTask *task; /* once it is cancelled, results mean nothing and come at once; or NULL */
} TxRiLossSetup;

typedef struct TxRiLoss TxRiLoss;

/* Measures `source`, which is not silent. Returns NULL when out of memory or cancelled. */
TxRiLoss *tx_ri_loss_new(const TxRiLossSetup *setup, const float *source);
void tx_ri_loss_free(TxRiLoss *loss);
/* The memory that it holds. */
size_t tx_ri_loss_bytes(const TxRiModel *model, int threads);

/* The loss of a sound of the source's size. Also writes its gradient. */
double tx_ri_loss_evaluate(TxRiLoss *loss, const float *sound, float *gradient);

#endif
