/* Finds where a sound changes, by the novelty curve of Foote and Cooper (2001), and cuts it there.
 * Time and memory grow in step with the sound. */
#ifndef TX_ANALYSIS_NOVELTY_H
#define TX_ANALYSIS_NOVELTY_H

#include <stddef.h>

enum { TX_DIRECTION_SIZE = 16 };

/* A frame's features as a vector of length one, so that a dot product is a cosine similarity. */
typedef struct {
    float x[TX_DIRECTION_SIZE];
} TxDirection;

/* Slides a checkerboard kernel of 2 * `reach` frames a side, with a Gaussian taper, along the
 * diagonal of the self-similarity matrix. `novelty[i]` is the change just before frame i. */
void tx_novelty(const TxDirection *frames, size_t count, size_t reach, float *novelty);

/* Where the clip that starts at `start` ends: at the next peak of the curve that is above `floor`
 * and the highest within `least` frames, or else at the highest point that keeps to the lengths.
 * The clip has `least` to `greatest` frames, unless fewer than `least` are left; `greatest` is at
 * least twice `least`, which is at least 1. */
size_t tx_novelty_next_cut(const float *novelty, size_t count, size_t start, size_t least,
                           size_t greatest, float floor);

#endif
