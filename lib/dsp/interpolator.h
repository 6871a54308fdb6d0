/* Reads samples at any speed without aliasing: windowed-sinc interpolation (Smith and Gossett
 * 1984). Unlike soxr it keeps no state, so a grain can start anywhere and glide. */
#ifndef TX_DSP_INTERPOLATOR_H
#define TX_DSP_INTERPOLATOR_H

#include <stdint.h>

enum {
    TX_MAX_SPEED = 8,
    TX_INTERPOLATOR_GROUP = 4, /* output is written in whole groups of this many samples */
};

/* A place between samples, and a speed, have 32 bits after the point. */
#define TX_UNIT_STEP (UINT64_C(1) << 32)

typedef struct TxInterpolator TxInterpolator;

/* Returns NULL when out of memory. */
TxInterpolator *tx_interpolator_new(void);
void tx_interpolator_free(TxInterpolator *interpolator);

/* Writes the values at `phase`, phase + step, ... from `samples`, and reads less than
 * TX_BUFFER_MARGIN samples beyond either end of that stretch. Safe on the audio thread. */
void tx_interpolate(const TxInterpolator *interpolator, const float *samples, uint64_t phase,
                    uint64_t step, float *output, int count);

#endif
