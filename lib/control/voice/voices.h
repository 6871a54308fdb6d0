/* All of a server's voices, and what groups of addresses under /voice/V need of them. */
#ifndef TX_CONTROL_VOICE_VOICES_H
#define TX_CONTROL_VOICE_VOICES_H

#include "control/voice/voice.h"

enum { TX_MAX_VOICES = 256 };

/* The context of the group that has tx_voice_params, or NULL when out of memory; and its end. */
void *tx_voices_new(void);
void tx_voices_free(void *context);

/* Every voice, and then NULL. Those that are freed and still fade out come last. */
TxVoice *tx_voices_at(const TxServer *server, size_t n);
/* NULL if there is none. */
TxVoice *tx_voices_named(const TxServer *server, const char *name);
/* The one that the call names first. With `create` it is made if need be. */
TxStatus tx_voices_find(const TxCall *call, bool create, TxVoice **voice, TxError *error);
/* A group's `name_at`, for the voice's place in an address. */
const char *tx_voices_name_at(const TxCall *call, int depth, size_t n);
/* For a group's `changed`: the call has changed its voice, as the TxVoiceChange bits say. */
void tx_voices_changed(const TxCall *call, unsigned changes);
/* Refuses a target, constraint or guide for a voice whose engine cannot heed it. A patient sender
 * is not refused, since the engine may be set next. */
TxStatus tx_voices_check_steerable(const TxCall *call, TxError *error);

/* It fades out, and its name is free at once. */
void tx_voices_remove(TxServer *server, TxVoice *voice);
/* All fade out as fast as they can, and so do those that were removed before. */
void tx_voices_remove_all(TxServer *server);
void tx_voices_corpora_changed(TxServer *server);
/* A TxVoiceGroupChanged. */
void tx_voices_group_changed(TxServer *server, const char *group);
void tx_voices_regions_changed(TxServer *server, const TxNamedCorpus *named);

/* The server's own side: as the calls of the same names in voice.h, for every voice. */
bool tx_voices_update(TxServer *server, const TxHorizon *horizon);
void tx_voices_settle(TxServer *server, TxFrames firm);
void tx_voices_silence(TxServer *server, TxFrames restart);

#endif
