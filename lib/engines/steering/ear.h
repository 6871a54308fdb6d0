/* A live input as a guide. It learns the input's range as it listens, and slowly forgets it. */
#ifndef TX_ENGINES_STEERING_EAR_H
#define TX_ENGINES_STEERING_EAR_H

#include "base/history.h"
#include "engines/steering/moment.h"

typedef struct TxEar TxEar;

/* Returns NULL when out of memory. */
TxEar *tx_ear_new(int rate_hz);
void tx_ear_free(TxEar *ear);

/* Takes in what a channel has heard since the last call. One that does not exist is silent. */
void tx_ear_listen(TxEar *ear, const TxHistory *inputs, int channel);
const TxMoment *tx_ear_moment(const TxEar *ear);

#endif
