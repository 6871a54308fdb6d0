/* One random network, and its term of the loss (Caracalla and Roebel 2020, equation 3). */
#ifndef TX_ENGINES_RI_LOSS_NETWORK_H
#define TX_ENGINES_RI_LOSS_NETWORK_H

#include "engines/ri/loss/shape.h"
#include "os/worker_pool.h"

typedef struct TxRiNetwork TxRiNetwork;

/* Draws the weights from `seed`, in the order [column][bin][plane][filter]. Returns NULL when out
 * of memory. */
TxRiNetwork *tx_ri_network_new(const TxRiShape *shape, const TxRiLayout *layout, uint64_t seed,
                               TxVectorPath path);
void tx_ri_network_free(TxRiNetwork *network);

/* In floats: what the object holds, and the aligned scratch memory that the calls below need. */
size_t tx_ri_network_size(const TxRiShape *shape, const TxRiLayout *layout);
size_t tx_ri_network_scratch_size(const TxRiShape *shape, const TxRiLayout *layout);

/* Makes this image's Gram tensor the target, unless `task` is cancelled meanwhile. */
void tx_ri_network_set_target(TxRiNetwork *network, const float *image, float *scratch,
                              const TxTask *task);
/* The distance of an image's Gram tensor from the target, over the target's norm. It is NaN as soon
 * as `task` is cancelled. */
double tx_ri_network_compare(TxRiNetwork *network, const float *image, float *scratch,
                             const TxTask *task);
/* Adds the gradient of the latest such distance. */
void tx_ri_network_add_gradient(const TxRiNetwork *network, float *image_gradient);

#endif
