/* Finds the stretches of a corpus that sound like given ones: the sound spotting that Cardle,
 * Brooks and Robinson (2003) call for in their section 4. */
#ifndef TX_STEERING_SOUND_SPOTTING_H
#define TX_STEERING_SOUND_SPOTTING_H

#include "corpus/corpus.h"
#include "corpus/spans.h"

/* Adds the finds to `spans`, which holds the examples, until it has `most` stretches; the likest
 * come first. `threshold` runs from 0, for the very same sound, to 1, for an unrelated one. For a
 * worker; stops if `task` is cancelled. */
TxStatus tx_spot(const TxCorpus *corpus, float threshold, size_t most, const TxTask *task,
                 TxSpans *spans, TxError *error);

#endif
