/* Makes a grain that comes again not quite the same grain. */
#ifndef TX_ENGINES_GRANULAR_VARIATION_H
#define TX_ENGINES_GRANULAR_VARIATION_H

#include "engines/granular/settings.h"

typedef struct {
    double speed;
    float gain;
    TxBiquad filter;
} TxVariation;

/* `rate_hz` is the output's. */
TxVariation tx_vary(const TxGranularSettings *settings, int rate_hz, TxRandom *random);

#endif
