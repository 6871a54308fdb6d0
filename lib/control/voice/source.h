/* What a voice's settings ask it to play. */
#ifndef TX_CONTROL_VOICE_SOURCE_H
#define TX_CONTROL_VOICE_SOURCE_H

#include "control/voice/voice.h"

/* The name that is set; or else the voice's own, if a corpus has it; or else "main". */
const char *tx_voice_corpus_name(const TxVoice *voice);
/* The engine that is set, or NULL for `auto`. */
const TxEngineClass *tx_voice_engine(const TxVoice *voice);
const TxSetting *tx_voice_engine_settings(const TxVoice *voice, const TxEngineClass *engine);

/* Its corpus is NULL if that is not loaded. With `automatic`, the engine is left to `auto`. */
TxSource tx_voice_source(const TxVoice *voice, bool automatic);

/* The position that a seek names, or -1 for none. */
TxFrames tx_seek_position(const TxSeek *seek, const TxCorpus *corpus);

#endif
