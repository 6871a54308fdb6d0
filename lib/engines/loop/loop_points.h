/* Finds where a file loops best. */
#ifndef TX_ENGINES_LOOP_LOOP_POINTS_H
#define TX_ENGINES_LOOP_LOOP_POINTS_H

#include "concat/walk.h"

/* The longest loop within `bounds`, fade out included, whose ends sound alike and lie outside
 * events. Where the file has a beat the loop is a whole number of beats long. An end that is
 * fixed stays on its bound. */
TxStep tx_loop_points(const TxTimbreIndex *timbre_index, TxSpan bounds, TxFrames fade,
                      bool fixed_start, bool fixed_end);

#endif
