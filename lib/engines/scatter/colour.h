/* Lifts one sound out of its layer, under a gentle filter that drifts. */
#ifndef TX_ENGINES_SCATTER_COLOUR_H
#define TX_ENGINES_SCATTER_COLOUR_H

#include "analysis/separation/event_map.h"
#include "base/random.h"

typedef struct {
    const TxGrid *grid;
    const TxBuffer *layer;
    TxSpan span;           /* of that buffer */
    const TxEventMap *map; /* with the event's label; or NULL, to take all that sounds */
    uint32_t label;
    float depth_db; /* the deviation of the filter */
} TxColouring;

/* A new buffer, as loud as the sound was, or NULL when out of memory. An event that a louder one
 * covered rings on for a moment beyond its span. */
TxBuffer *tx_colour(const TxColouring *colouring, TxRandom *random);

#endif
