/* Notes, for each hop of a stream, the moment at which the sound leaps up most. Hops can tell
 * that there is an onset; only the samples can tell when to within a millisecond. */
#ifndef TX_ANALYSIS_ATTACKS_H
#define TX_ANALYSIS_ATTACKS_H

#include "analysis/features.h"

typedef struct TxAttacks TxAttacks;

/* Returns NULL when out of memory. */
TxAttacks *tx_attacks_new(int channels, int rate_hz);
void tx_attacks_free(TxAttacks *attacks);

/* Returns false when out of memory. */
bool tx_attacks_feed(TxAttacks *attacks, const float *const *channels, size_t frames);

/* The time of the sharpest attack within two hops of the centre of `hop`, at most a quarter of a
 * millisecond early. Without a clear one, that of the hop before. */
double tx_attack_near(const TxAttacks *attacks, size_t hop);

#endif
