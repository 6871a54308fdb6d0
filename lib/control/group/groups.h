/* /group/G: gains that several voices share, so that a fader, the hour and a sensor can each turn a
 * room down without undoing one another. */
#ifndef TX_CONTROL_GROUP_GROUPS_H
#define TX_CONTROL_GROUP_GROUPS_H

#include "control/address/table.h"

/* The gain of the group's voices has changed. For NULL, that of any voice may have. */
typedef void TxVoiceGroupChanged(TxServer *server, const char *group);

TxStatus tx_voice_groups_add_addresses(TxServer *server, TxVoiceGroupChanged *gain_changed,
                                       TxError *error);
/* Forgets them all, but leaves the gains of what still sounds as they are. */
void tx_voice_groups_clear(TxServer *server);

bool tx_voice_group_holds(const TxServer *server, const char *group, const char *voice);
/* The sum in dB, from frame `at` on, of the gains and ducks of the voice's groups. It has no points
 * if there are none. False when out of memory; otherwise free the points. */
bool tx_voice_groups_gain(const TxServer *server, const char *voice, TxFrames at, TxCurve *sum);

#endif
