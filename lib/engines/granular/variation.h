/* Makes a grain that comes again not quite the same grain. */
#ifndef TX_ENGINES_GRANULAR_VARIATION_H
#define TX_ENGINES_GRANULAR_VARIATION_H

#include "engines/granular/recipe.h"

/* Draws the choice's speed, gain and filter. `rate_hz` is the output's. */
void tx_vary(const TxRecipe *recipe, int rate_hz, TxRandom *random, TxChoice *choice);

#endif
