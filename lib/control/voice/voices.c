#include "control/voice/voices.h"

#include "control/address/async_commands.h"
#include "control/server_internal.h"
#include "control/voice/source.h"

#include <stdlib.h>

TxVoice *tx_voices_named(const TxServer *server, const char *name)
{
    for (size_t i = 0; i < server->voices.count; i++)
        if (strcmp(server->voices.items[i]->name, name) == 0)
            return server->voices.items[i];
    return NULL;
}

const char *tx_voices_name_at(const TxCall *call, int depth, size_t n)
{
    (void)depth;
    return n < call->server->voices.count ? call->server->voices.items[n]->name : NULL;
}

TxStatus tx_voices_find(const TxCall *call, bool create, TxVoice **voice, TxError *error)
{
    TxServer *server = call->server;
    *voice = tx_voices_named(server, call->names[0]);
    if (*voice) {
        (*voice)->wanted |= create;
        return TX_OK;
    }
    if (!create)
        return tx_fail(error, TX_NOT_FOUND, "there is no voice \"%s\"", call->names[0]);
    if (server->voices.count >= TX_MAX_VOICES)
        return tx_fail(error, TX_LIMIT, "there are %d voices, which is the limit; free one first",
                       TX_MAX_VOICES);
    TxVoice *created = tx_voice_new(server, call->names[0],
                                    (TxParams){server->voice_table.params, TX_VOICE_PARAMS});
    if (!created)
        return tx_no_memory(error);
    if (!TX_PUSH(server->voices, created)) {
        tx_voice_free(created);
        return tx_no_memory(error);
    }
    created->wanted = true;
    *voice = created;
    return TX_OK;
}

void tx_voices_changed(const TxCall *call, unsigned changes)
{
    TxVoice *voice = tx_voices_named(call->server, call->names[0]);
    if (!voice)
        return;
    voice->asker = call->sender.id;
    if (changes & TX_CHANGED_SOURCE)
        voice->lent_fade_s = -1;
    tx_voice_change(voice, changes);
}

TxStatus tx_voices_check_steerable(const TxCall *call, TxError *error)
{
    const TxVoice *voice = tx_voices_named(call->server, call->names[0]);
    if (!voice || call->sender.patient)
        return TX_OK;
    const TxEngineClass *engine = tx_voice_engine(voice);
    engine = engine ? engine : tx_voice_source(voice, true).engine;
    if (!engine || engine->steerable)
        return TX_OK;
    return tx_fail(error, TX_INVALID,
                   "the %s engine cannot be steered; set /voice/%s/engine to granular or markov",
                   engine->name, voice->name);
}

void tx_voices_remove(TxServer *server, TxVoice *voice)
{
    tx_async_cancel(server, voice->steering_settings, "the voice was freed meanwhile");
    for (size_t i = server->voices.count; i-- > 0;)
        if (server->voices.items[i] == voice)
            TX_REMOVE(server->voices, i, 1);
    voice->freed = true;
    tx_voice_change(voice, TX_CHANGED_SOURCE);
    voice->hurried = server->departing.count >= TX_MAX_VOICES;
    if (!tx_voice_stream(voice, 0) || !TX_PUSH(server->departing, voice))
        tx_voice_free(voice);
}

void tx_voices_remove_all(TxServer *server)
{
    while (server->voices.count > 0)
        tx_voices_remove(server, server->voices.items[0]);
    for (size_t i = 0; i < server->departing.count; i++) {
        server->departing.items[i]->hurried = true;
        tx_voice_change(server->departing.items[i], TX_CHANGED_SOURCE);
    }
}

void tx_voices_corpora_changed(TxServer *server)
{
    for (size_t i = 0; i < server->voices.count; i++)
        tx_voice_change(server->voices.items[i], TX_CHANGED_SOURCE);
}

void tx_voices_regions_changed(TxServer *server, const TxNamedCorpus *named)
{
    for (size_t i = 0; i < server->voices.count; i++) {
        TxVoice *voice = server->voices.items[i];
        const TxStream *stream = NULL;
        for (size_t n = 0; (stream = tx_voice_stream(voice, n)); n++)
            if (stream->source.named == named)
                tx_voice_change(voice, TX_CHANGED_STEERING);
    }
}

/* Every voice, the departing ones last, and then NULL. */
static TxVoice *voice_at(const TxServer *server, size_t n)
{
    if (n < server->voices.count)
        return server->voices.items[n];
    n -= server->voices.count;
    return n < server->departing.count ? server->departing.items[n] : NULL;
}

bool tx_voices_update(TxServer *server, const TxHorizon *horizon)
{
    bool waiting = false;
    for (size_t n = 0; voice_at(server, n); n++)
        waiting |= tx_voice_update(voice_at(server, n), horizon);
    return waiting;
}

void tx_voices_settle(TxServer *server, TxFrames firm)
{
    for (size_t n = 0; voice_at(server, n); n++)
        tx_voice_settle(voice_at(server, n), firm);
    for (size_t i = server->departing.count; i-- > 0;) {
        if (tx_voice_stream(server->departing.items[i], 0))
            continue;
        tx_voice_free(server->departing.items[i]);
        TX_REMOVE(server->departing, i, 1);
    }
}

void tx_voices_silence(TxServer *server)
{
    for (size_t n = 0; voice_at(server, n); n++) {
        TxVoice *voice = voice_at(server, n);
        tx_voice_silence(voice);
        voice->changed_at = server->now;
    }
}

void tx_voices_free(TxServer *server)
{
    for (size_t n = 0; voice_at(server, n); n++)
        tx_voice_free(voice_at(server, n));
    free(server->voices.items);
    free(server->departing.items);
    server->voices.count = 0;
    server->departing.count = 0;
}
