/* Sets of frames, as spans in order that neither overlap nor touch. */
#ifndef TX_CORPUS_SPANS_H
#define TX_CORPUS_SPANS_H

#include "base/array.h"
#include "base/common.h"

/* Starts zeroed, as the empty set. Functions that return false have run out of memory. */
typedef TX_ARRAY(TxSpan) TxSpans;

/* Frees the memory and leaves the empty set. */
void tx_spans_clear(TxSpans *set);

/* An empty span changes nothing. Adding in order of time is quickest. */
bool tx_spans_add(TxSpans *set, TxSpan span);
bool tx_spans_remove(TxSpans *set, TxSpan span);

bool tx_spans_copy(TxSpans *set, const TxSpans *other);
bool tx_spans_intersect(TxSpans *set, const TxSpans *other);
bool tx_spans_subtract(TxSpans *set, const TxSpans *other);
void tx_spans_drop_shorter(TxSpans *set, TxFrames least);

bool tx_spans_equal(const TxSpans *a, const TxSpans *b);
/* The index of the first span that ends after `frame`, or `count`. */
size_t tx_spans_next(const TxSpans *set, TxFrames frame);
/* How many frames from `frame` on lie in the set without a break. */
TxFrames tx_spans_room(const TxSpans *set, TxFrames frame);
/* How many frames of `span` lie in the set. */
TxFrames tx_spans_overlap(const TxSpans *set, TxSpan span);
/* The frame that has `share` (0 to 1) of a set that is not empty before it. */
TxFrames tx_spans_place(const TxSpans *set, double share);

#endif
