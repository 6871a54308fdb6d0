/* From a block's spectrum to its samples, made ready for the joins at both ends. */
#ifndef TX_ENGINES_STATISTICAL_SYNTHESIS_WAVEFORM_H
#define TX_ENGINES_STATISTICAL_SYNTHESIS_WAVEFORM_H

#include "base/buffer.h"
#include "engines/statistical/synthesis/synthesis.h"

typedef struct {
    int rate_hz;
    TxFrames period;
    TxFrames join; /* the period starts in the middle of the first, and ends in that of the last */
    double gain;
    /* The bands' gains at the start and at the end, which turn to 1 towards the middle. */
    bool meets[2];
    float meeting_gains[2][TX_MAX_BANDS];
    /* Or else their gains all along the period. */
    bool has_contour;
    float contour[TX_PASSAGE_POINTS][TX_MAX_BANDS];
} TxWaveform;

/* Returns TX_INVALID, and no buffer, if any sample is not finite. */
TxStatus tx_waveform_make(const TxWaveform *waveform, const TxSynthesis *synthesis,
                          TxBuffer **block);

#endif
