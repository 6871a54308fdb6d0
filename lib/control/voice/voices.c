#include "control/voice/voices.h"

#include "control/address/async_commands.h"
#include "control/group/groups.h"

#include <stdlib.h>

typedef struct {
    TX_ARRAY(TxVoice *) all;
    TX_ARRAY(TxVoice *) freed; /* and still fading out */
} Voices;

static Voices *voices_of(const TxServer *server)
{
    return tx_table_context(server, tx_voice_params);
}

TxVoice *tx_voices_named(const TxServer *server, const char *name)
{
    Voices *voices = voices_of(server);
    for (size_t i = 0; i < voices->all.count; i++)
        if (strcmp(voices->all.items[i]->name, name) == 0)
            return voices->all.items[i];
    return NULL;
}

const char *tx_voices_name_at(const TxCall *call, int depth, size_t n)
{
    Voices *voices = voices_of(call->server);
    (void)depth;
    return n < voices->all.count ? voices->all.items[n]->name : NULL;
}

TxStatus tx_voices_find(const TxCall *call, bool create, TxVoice **voice, TxError *error)
{
    TxServer *server = call->server;
    Voices *voices = voices_of(server);
    *voice = tx_voices_named(server, call->names[0]);
    if (*voice) {
        (*voice)->wanted |= create;
        return TX_OK;
    }
    if (!create)
        return tx_fail(error, TX_NOT_FOUND, "there is no voice \"%s\"", call->names[0]);
    if (voices->all.count >= TX_MAX_VOICES)
        return tx_fail(error, TX_LIMIT, "there are %d voices, which is the limit; free one first",
                       TX_MAX_VOICES);
    TxVoice *created = tx_voice_new(server, call->names[0]);
    if (!created)
        return tx_no_memory(error);
    if (!TX_PUSH(voices->all, created)) {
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
    voice->sender = call->sender.id;
    if (changes & TX_CHANGED_SOURCE)
        voice->scene_fade_s = -1;
    tx_voice_change(voice, changes);
}

TxStatus tx_voices_check_steerable(const TxCall *call, TxError *error)
{
    const TxVoice *voice = tx_voices_named(call->server, call->names[0]);
    if (!voice || call->sender.patient)
        return TX_OK;
    const TxEngineClass *engine = tx_voice_engine(voice);
    if (!engine || engine->flags & TX_STEERABLE)
        return TX_OK;
    return tx_fail(error, TX_INVALID, "the %s engine cannot be steered; set /voice/%s/engine to %s",
                   engine->name, voice->name, tx_engines_with(TX_STEERABLE).text);
}

void tx_voices_remove(TxServer *server, TxVoice *voice)
{
    Voices *voices = voices_of(server);
    tx_async_cancel(server, voice->settings.steering, "the voice was freed meanwhile");
    for (size_t i = voices->all.count; i-- > 0;)
        if (voices->all.items[i] == voice)
            TX_REMOVE(voices->all, i, 1);
    voice->freed = true;
    tx_voice_change(voice, TX_CHANGED_SOURCE);
    voice->hurried = voices->freed.count >= TX_MAX_VOICES;
    if (!tx_voice_sounding(voice, 0) || !TX_PUSH(voices->freed, voice))
        tx_voice_free(voice);
}

void tx_voices_remove_all(TxServer *server)
{
    Voices *voices = voices_of(server);
    while (voices->all.count > 0)
        tx_voices_remove(server, voices->all.items[0]);
    for (size_t i = 0; i < voices->freed.count; i++) {
        voices->freed.items[i]->hurried = true;
        tx_voice_change(voices->freed.items[i], TX_CHANGED_SOURCE);
    }
}

void tx_voices_corpora_changed(TxServer *server)
{
    Voices *voices = voices_of(server);
    for (size_t i = 0; i < voices->all.count; i++)
        tx_voice_change(voices->all.items[i], TX_CHANGED_SOURCE);
}

void tx_voices_group_changed(TxServer *server, const char *group)
{
    TxVoice *voice = NULL;
    for (size_t n = 0; (voice = tx_voices_at(server, n)); n++)
        if (!group || tx_voice_group_holds(server, group, voice->name))
            tx_voice_change(voice, TX_CHANGED_LANE << TX_MIX_GROUP_GAIN);
}

void tx_voices_regions_changed(TxServer *server, const TxNamedCorpus *named)
{
    Voices *voices = voices_of(server);
    for (size_t i = 0; i < voices->all.count; i++) {
        TxVoice *voice = voices->all.items[i];
        const TxStreamSet *set = NULL;
        for (size_t n = 0; (set = tx_voice_sounding(voice, n)); n++)
            if (set->source.named == named)
                tx_voice_change(voice, TX_CHANGED_STEERING);
    }
}

TxVoice *tx_voices_at(const TxServer *server, size_t n)
{
    Voices *voices = voices_of(server);
    if (n < voices->all.count)
        return voices->all.items[n];
    n -= voices->all.count;
    return n < voices->freed.count ? voices->freed.items[n] : NULL;
}

bool tx_voices_update(TxServer *server, const TxHorizon *horizon)
{
    bool waiting = false;
    for (size_t n = 0; tx_voices_at(server, n); n++)
        waiting |= tx_voice_update(tx_voices_at(server, n), horizon);
    return waiting;
}

void tx_voices_settle(TxServer *server, TxFrames firm)
{
    Voices *voices = voices_of(server);
    for (size_t n = 0; tx_voices_at(server, n); n++)
        tx_voice_settle(tx_voices_at(server, n), firm);
    for (size_t i = voices->freed.count; i-- > 0;) {
        if (tx_voice_sounding(voices->freed.items[i], 0))
            continue;
        tx_voice_free(voices->freed.items[i]);
        TX_REMOVE(voices->freed, i, 1);
    }
}

void tx_voices_silence(TxServer *server, TxFrames restart)
{
    for (size_t n = 0; tx_voices_at(server, n); n++) {
        TxVoice *voice = tx_voices_at(server, n);
        tx_voice_silence(voice);
        voice->changed_at = restart;
    }
}

void *tx_voices_new(void)
{
    return calloc(1, sizeof(Voices));
}

void tx_voices_free(void *context)
{
    Voices *voices = context;
    for (size_t i = 0; i < voices->all.count; i++)
        tx_voice_free(voices->all.items[i]);
    for (size_t i = 0; i < voices->freed.count; i++)
        tx_voice_free(voices->freed.items[i]);
    free(voices->all.items);
    free(voices->freed.items);
    free(voices);
}
