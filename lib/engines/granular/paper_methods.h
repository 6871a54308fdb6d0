/* The walks of the papers: among the nearest grains (Schwarz and O'Leary 2015), from exit to entry
 * (CSDCe in Parkkola et al. 2021), and at random (RND in the same). */
#ifndef TX_ENGINES_GRANULAR_PAPER_METHODS_H
#define TX_ENGINES_GRANULAR_PAPER_METHODS_H

#include "engines/granular/neighbours.h"

/* `neighbours` is NULL for the random walk. The step's `grain` is the corpus's grain that it stands
 * for, even if its offset has taken it into the next. */
TxStep tx_paper_step(const TxWalk *walk, const TxNeighbours *neighbours,
                     const TxGranularSettings *settings, TxRequest *request, size_t *grain);

#endif
