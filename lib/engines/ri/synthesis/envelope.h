/* Gives a loop the levels, balance and width that another has in each small patch of time and
 * frequency, and none of its phases. This is no part of the paper.
 *
 * From plain noise the paper's loss takes thousands of steps to decide where each event shall be,
 * and it hardly sees the quiet ones. From noise with the right envelope it has only to line up the
 * phases within each event. */
#ifndef TX_ENGINES_RI_SYNTHESIS_ENVELOPE_H
#define TX_ENGINES_RI_SYNTHESIS_ENVELOPE_H

#include "engines/ri/loss/image.h"

/* For one or two channels, whitened. A patch is `window` frames by three of that window's bins.
 * The loop is a whole number of half windows. Returns false when out of memory. */
bool tx_ri_envelope_impose(const TxRiLayout *layout, int window, const float *guide, float *sound,
                           TxVectorPath path);

#endif
