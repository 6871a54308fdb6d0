/* Keeps the curves of wanders and LFOs ahead of time. A curve is extended at frames that depend on
 * the messages alone, and no value that anyone can have read changes, so that how far ahead a
 * server plans makes no difference to its sound. */
#ifndef TX_CONTROL_ADDRESS_MODULATION_H
#define TX_CONTROL_ADDRESS_MODULATION_H

#include "control/address/table.h"

TxStatus tx_modulation_open(TxServer *server, TxError *error);
/* A setting has been given a modulator. */
void tx_modulation_note(TxServer *server);
/* Extends all curves now. */
void tx_modulation_extend(TxServer *server);

#endif
