/* Brings two sounds into phase for a crossfade, as Parkkola et al. (2021, section 5.1) suggest. */
#ifndef TX_CONCAT_PHASE_ALIGN_H
#define TX_CONCAT_PHASE_ALIGN_H

#include "base/buffer.h"
#include "dsp/vector.h"

/* Both buffers hold `length` frames from their offsets on, at every shift allowed. */
typedef struct {
    const TxBuffer *leaving;
    TxFrames leaving_offset;
    const TxBuffer *entering;
    TxFrames entering_offset;
    TxFrames length;
    TxFrames earliest; /* the shifts of `entering_offset` to try; they include 0 */
    TxFrames latest;
} TxOverlap;

typedef struct {
    TxFrames shift;
    float correlation; /* for the fade law; see TxFade */
} TxAlignment;

/* How far to look either way: half a cycle of 40 Hz. */
#define TX_ALIGN_REACH_S 0.0125

/* Noise has no phase to keep, and gets no shift and a correlation of 0. */
TxAlignment tx_align(const TxOverlap *overlap, TxVectorPath path);

#endif
