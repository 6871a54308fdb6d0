/* The addresses under /voice/V, each engine's among them. */
#ifndef TX_CONTROL_VOICE_ADDRESSES_H
#define TX_CONTROL_VOICE_ADDRESSES_H

#include "control/address/table.h"

TxStatus tx_voices_add_addresses(TxServer *server, TxError *error);

#endif
