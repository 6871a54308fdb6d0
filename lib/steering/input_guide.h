/* A live input as a guide. It learns the input's range as it listens, and slowly forgets it. */
#ifndef TX_STEERING_INPUT_GUIDE_H
#define TX_STEERING_INPUT_GUIDE_H

#include "runtime/input_history.h"
#include "steering/guide_frame.h"

typedef struct TxInputGuide TxInputGuide;

/* Returns NULL when out of memory. */
TxInputGuide *tx_input_guide_new(int rate_hz);
void tx_input_guide_free(TxInputGuide *input_guide);

/* Takes in what a channel has heard since the last call. One that does not exist is silent. */
void tx_input_guide_listen(TxInputGuide *input_guide, const TxInputHistory *inputs, int channel);
const TxGuideFrame *tx_input_guide_frame(const TxInputGuide *input_guide);

#endif
