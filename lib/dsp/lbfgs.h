/* Limited-memory BFGS (Nocedal 1980) for long vectors of floats. One vector path gives the same
 * bits on every run. */
#ifndef TX_DSP_LBFGS_H
#define TX_DSP_LBFGS_H

#include "os/worker_pool.h"

typedef struct {
    /* Returns the loss at `x` and fills `gradient`. A loss that is not finite shortens the step. */
    double (*loss)(void *context, const float *x, float *gradient);
    void *context;
    int max_evaluations;
    /* The length of the first step, which is steepest descent. With 0 it is the step that would
     * bring the loss to zero if the slope held. */
    double first_step;
    const TxTask *task; /* asked before each evaluation whether to go on; may be NULL */
} TxDescent;

typedef struct {
    double loss; /* at the `x` handed back; not finite only if it was not at the start */
    int evaluations;
    bool cancelled;
} TxDescentResult;

typedef struct TxLbfgs TxLbfgs;

/* Room for `size` variables: tx_lbfgs_bytes() of memory. Returns NULL when there is none. */
TxLbfgs *tx_lbfgs_new(size_t size);
void tx_lbfgs_free(TxLbfgs *lbfgs);
size_t tx_lbfgs_bytes(size_t size);

/* Moves `x` downhill, and never leaves it worse than it was. Each call starts afresh. The arrays
 * that the loss is given are `x` itself or aligned as tx_fft_allocate() aligns them. */
TxDescentResult tx_lbfgs_minimise(TxLbfgs *lbfgs, const TxDescent *descent, float *x);

#endif
