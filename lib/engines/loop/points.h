/* Finds where a file loops best. */
#ifndef TX_ENGINES_LOOP_POINTS_H
#define TX_ENGINES_LOOP_POINTS_H

#include "engines/walk/walk.h"

/* The longest loop within `bounds`, fade out included, whose ends sound alike and lie outside
 * events. Where the file has a beat the loop is a whole number of periods long. An end that is
 * fixed stays on its bound. */
TxStep tx_loop_points(const TxAtlas *atlas, TxSpan bounds, TxFrames fade, bool fixed_start,
                      bool fixed_end);

#endif
