/* The steady tones of a segment. Cut into pieces they would become narrow bands of noise, so they
 * are taken out before the collage is made, and put back in the finished block. */
#ifndef TX_ENGINES_RI_SOURCE_HUM_H
#define TX_ENGINES_RI_SOURCE_HUM_H

#include "base/buffer.h"
#include "base/common.h"

#include <complex.h>

enum { TX_RI_MAX_TONES = 24 };

typedef struct {
    double hz;
    float complex amplitudes[TX_MAX_CHANNELS];
} TxRiTone;

typedef struct {
    int count;
    TxRiTone tones[TX_RI_MAX_TONES];
} TxRiHum;

/* Subtracts the strongest steady tones from the sound. Returns false when out of memory. */
bool tx_ri_hum_take(TxBuffer *sound, TxRiHum *hum);
/* Adds them to a block, so that each runs on through a crossfade of `join` frames into any other
 * block that has it. */
void tx_ri_hum_add(const TxRiHum *hum, TxFrames join, TxBuffer *block);

#endif
