/* Remembers what one voice has played, so that it can avoid what was heard lately and come round to
 * all of the corpus equally often. Its time is the frames of source played. */
#ifndef TX_CONCAT_PLAY_HISTORY_H
#define TX_CONCAT_PLAY_HISTORY_H

#include "concat/timbre_index.h"

typedef struct TxPlayHistory TxPlayHistory;

/* Returns NULL when out of memory. Its size has a bound, whatever the corpus. */
TxPlayHistory *tx_play_history_new(const TxTimbreIndex *timbre_index, uint64_t seed);
void tx_play_history_free(TxPlayHistory *history);

/* Enters a span under a number higher than any entered so far. `weight`, from 0 to 1, is how much
 * it counts towards even use. */
void tx_play_history_enter(TxPlayHistory *history, uint64_t serial, TxSpan heard, float weight);
/* Takes back, exactly, all entries from `serial` on: at most TX_MAX_PLANNED + 1 of them. */
void tx_play_history_rewind(TxPlayHistory *history, uint64_t serial);

/* The share of `span` that was heard lately, from 0 to about 1. Lately is within nearly half the
 * corpus's length, and 30 s at most; the longer ago, the less it counts. */
float tx_play_history_recency(const TxPlayHistory *history, TxSpan span);
/* How many passes through the corpus `span` is ahead of its turn; negative when it is overdue.
 * Loud events count several times over. The result is bounded, and more tightly above than below.
 */
float tx_play_history_lead(const TxPlayHistory *history, TxSpan span);

enum { TX_ESTIMATE_BATCH = 32 };

/* Both figures at once, roughly, for many spans, each `lengths` places long. It reads and writes
 * on to the end of a batch. */
void tx_play_history_estimate(const TxPlayHistory *history, const uint32_t *places,
                              const uint8_t *lengths, size_t count, float *recencies, float *leads);

/* How many passes ahead of their turn the last few grains were. It stays under about 0.5 unless the
 * walk is caught in one part of the corpus. */
float tx_play_history_overuse(const TxPlayHistory *history);

/* The length of all entries together. */
TxFrames tx_play_history_time(const TxPlayHistory *history);
/* The span of an entry, where the latest has an age of 0. It is empty if that is too long ago. */
TxSpan tx_play_history_heard(const TxPlayHistory *history, size_t age);
/* Whether the walk has lately made this same jump, or one that leads to the same sequence. */
bool tx_play_history_has_jumped(const TxPlayHistory *history, TxFrames from, TxFrames to);
/* How long the walk has gone without making a new jump. */
TxFrames tx_play_history_run(const TxPlayHistory *history);

#endif
