/* /morph: one fader between two scenes. */
#ifndef TX_CONTROL_SCENE_MORPH_H
#define TX_CONTROL_SCENE_MORPH_H

#include "control/scene/snapshot.h"

TxStatus tx_morph_add_addresses(TxServer *server, TxError *error);

/* Forgets its scenes. */
void tx_morph_reset(TxServer *server, TxSender sender);
/* Stops a gliding morph where it is. */
void tx_morph_halt(TxServer *server);
/* If it glides, puts in the settings at which it will end. False when out of memory. */
bool tx_morph_final_settings(TxServer *server, TxSnapshot *settings);

#endif
