/* From the bus to the limiter: subwoofer feeds, each output's filters, delay and gain, and the
 * master. Audio thread, but for the first two calls. */
#ifndef TX_MIX_OUTPUTS_H
#define TX_MIX_OUTPUTS_H

#include "mix/audio_state.h"

/* Returns false when out of memory. Close them in any case. */
bool tx_outputs_open(TxMixer *mixer);
/* Gives back their curves. */
void tx_outputs_close(TxMixer *mixer);

/* Works on the bus in place. Returns the limiter's ceiling at each frame, or NULL for full scale.
 */
const float *tx_outputs_run(TxMixer *mixer, TxSpan block);

#endif
