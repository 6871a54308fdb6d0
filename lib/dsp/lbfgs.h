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
    /* Ends with the step that it would have tried next, unless the last had to be shortened. That
     * nearly always gains as much as one more evaluation, but is not checked. */
    bool extrapolates;
} TxDescent;

typedef struct {
    double loss; /* at the last `x` that was checked; not finite only if it was not at the start */
    int evaluations;
    bool cancelled;
} TxDescentResult;

typedef struct TxLbfgs TxLbfgs;

enum { TX_LBFGS_HISTORY = 10 }; /* the most steps that can be remembered */

/* Room for `size` variables and `history` steps: tx_lbfgs_bytes() of memory. Returns NULL when
 * there is none. */
TxLbfgs *tx_lbfgs_new(size_t size, int history);
void tx_lbfgs_free(TxLbfgs *lbfgs);
size_t tx_lbfgs_bytes(size_t size, int history);
/* For the descents to come. `size` is at most what it was made with. */
void tx_lbfgs_resize(TxLbfgs *lbfgs, size_t size);

/* Moves `x` downhill. Each call starts afresh. The arrays that the loss is given are `x` itself or
 * aligned as tx_fft_allocate() aligns them, and a gradient that it never sets is 0. */
TxDescentResult tx_lbfgs_minimise(TxLbfgs *lbfgs, const TxDescent *descent, float *x);

#endif
