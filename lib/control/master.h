/* /master: the gain, mute and ceiling of all outputs together. */
#ifndef TX_CONTROL_MASTER_H
#define TX_CONTROL_MASTER_H

#include "control/address/table.h"

TxStatus tx_master_add_addresses(TxServer *server, TxError *error);
/* Gives a new mixer the settings. */
void tx_master_post(TxServer *server);
/* Returns gain and mute to their defaults, which the mixer gets no sooner than `hold_s` from now.
 */
void tx_master_reset(TxServer *server, TxSender sender, double hold_s);

#endif
