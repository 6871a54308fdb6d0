/* What a voice tells about itself. */
#ifndef TX_CONTROL_VOICE_REPORTS_H
#define TX_CONTROL_VOICE_REPORTS_H

#include "control/voice/voice.h"

/* The `report` of the group /voice/V, and of an engine's group, whose context is its class. */
size_t tx_voice_report(const TxCall *call, TxValue values[TX_MAX_REPORT_VALUES]);
size_t tx_voice_engine_report(const TxCall *call, TxValue values[TX_MAX_REPORT_VALUES]);

/* Measures its level over the frames since the last call, and tells listeners what has changed. */
void tx_voice_announce(TxVoice *voice, TxFrames elapsed);

#endif
