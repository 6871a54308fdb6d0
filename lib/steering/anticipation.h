/* Heads for the stretch of a hard constraint before it begins: section 3.3 of Cardle, Brooks and
 * Robinson (2003).
 *
 * The paper backtracks through its table of transitions, and raises the probability of the clips
 * that it finds by at most alpha (equation 5), too little to change a choice. Since transitions
 * join like timbres, those clips are the ones that end sounding like the stretch. So a grain is
 * here favoured by that likeness, which needs no table and so serves any engine.
 */
#ifndef TX_STEERING_ANTICIPATION_H
#define TX_STEERING_ANTICIPATION_H

#include "corpus/corpus.h"
#include "corpus/spans.h"

enum { TX_ENTRIES = 16 };

/* Lengths are frames of the corpus. */
typedef struct {
    const TxCorpus *corpus; /* NULL while there is nothing to anticipate */
    TxFrames remaining;     /* from the next grain's start to the hard constraint */
    TxFrames horizon;       /* the paper's d */
    float strength;         /* the paper's alpha */
    float entries[TX_ENTRIES][TX_BAND_COUNT]; /* how the ways into the stretch sound */
    float typical_db;                         /* the distance to them from anywhere */
} TxAnticipation;

/* Fills in the entries. Set the fields before them first. */
void tx_anticipation_survey(TxAnticipation *anticipation, const TxSpans *allowed_then);
float tx_anticipation_cost(const TxAnticipation *anticipation, TxSpan span);

#endif
