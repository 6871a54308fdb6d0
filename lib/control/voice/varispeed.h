/* How far a recording moves on under a pitch curve, as a tape would. The mixer does this sample by
 * sample; planning needs it ahead of time, so that joins stay aligned through a glide. */
#ifndef TX_CONTROL_VOICE_VARISPEED_H
#define TX_CONTROL_VOICE_VARISPEED_H

#include "base/curve.h"

double tx_pitch_speed(TxCurve semitones, TxFrames frame);
/* The frames of sound that pass during a span of output. */
double tx_pitch_travel(TxCurve semitones, TxSpan span);
/* The reverse: the frames of output, from `start` on, that it takes to travel so far. */
double tx_pitch_time(TxCurve semitones, TxFrames start, double distance);

#endif
