/* Remembers what one voice has played, so that it can avoid what was heard lately and come round to
 * all of the corpus equally often. Its time is the frames of source played. */
#ifndef TX_ENGINES_WALK_LEDGER_H
#define TX_ENGINES_WALK_LEDGER_H

#include "engines/walk/atlas.h"

typedef struct TxLedger TxLedger;

/* Returns NULL when out of memory. Its size has a bound, whatever the corpus. */
TxLedger *tx_ledger_new(const TxAtlas *atlas, uint64_t seed);
void tx_ledger_free(TxLedger *ledger);

/* Enters a span under a number higher than any entered so far. `weight`, from 0 to 1, is how much
 * it counts towards even use. */
void tx_ledger_enter(TxLedger *ledger, uint64_t serial, TxSpan heard, float weight);
/* Takes back, exactly, all entries from `serial` on: at most TX_MAX_PLANNED + 1 of them. */
void tx_ledger_rewind(TxLedger *ledger, uint64_t serial);

/* The share of `span` that was heard lately, from 0 to about 1. Lately is within nearly half the
 * corpus's length, and 30 s at most; the longer ago, the less it counts. */
float tx_ledger_recency(const TxLedger *ledger, TxSpan span);
/* How many passes through the corpus `span` is ahead of its turn; negative when it is overdue.
 * Loud events count several times over. The result is bounded, and more tightly above than below.
 */
float tx_ledger_lead(const TxLedger *ledger, TxSpan span);

enum { TX_GLANCE_BATCH = 32 };

/* Both figures at once, roughly, for many spans, each `lengths` places long. It reads and writes
 * on to the end of a batch. */
void tx_ledger_glance(const TxLedger *ledger, const uint32_t *places, const uint8_t *lengths,
                      size_t count, float *recencies, float *leads);

/* How many passes ahead of their turn the last few grains were. It stays under about 0.5 unless the
 * walk is caught in one part of the corpus. */
float tx_ledger_surfeit(const TxLedger *ledger);

/* The length of all entries together. */
TxFrames tx_ledger_time(const TxLedger *ledger);
/* The span of an entry, where the latest has an age of 0. It is empty if that is too long ago. */
TxSpan tx_ledger_heard(const TxLedger *ledger, size_t age);
/* Whether the walk has lately made this same jump, or one that leads to the same sequence. */
bool tx_ledger_has_jumped(const TxLedger *ledger, TxFrames from, TxFrames to);
/* How long the walk has gone without making a new jump. */
TxFrames tx_ledger_run(const TxLedger *ledger);

#endif
