/* /output/N: what is done to the sound of each loudspeaker. It belongs to the room, and so outlasts
 * a /reset. */
#ifndef TX_CONTROL_OUTPUTS_H
#define TX_CONTROL_OUTPUTS_H

#include "control/address/table.h"

TxStatus tx_outputs_add_addresses(TxServer *server, TxError *error);
/* Gives a new mixer the settings. */
void tx_outputs_post(TxServer *server);

#endif
