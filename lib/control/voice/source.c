#include "control/voice/source.h"

#include "control/server_internal.h"
#include "control/voice/auto_engine.h"

const char *tx_voice_corpus_name(const TxVoice *voice)
{
    if (voice->settings[TX_VOICE_CORPUS].is_set)
        return tx_setting_text(&voice->settings[TX_VOICE_CORPUS]);
    return tx_corpora_named(voice->server, voice->name) ? voice->name : "main";
}

const TxEngineClass *tx_voice_engine(const TxVoice *voice)
{
    const size_t choice = (size_t)tx_setting_final(&voice->settings[TX_VOICE_ENGINE]);
    return choice > 0 ? tx_engine_at(choice - 1) : NULL;
}

const TxSetting *tx_voice_engine_settings(const TxVoice *voice, const TxEngineClass *engine)
{
    size_t n = 0;
    while (tx_engine_at(n) != engine)
        n++;
    return voice->engine_settings[n];
}

/* Outputs that a config names and this server lacks are left out. With none, a sound takes as many
 * of the first outputs as it has channels, and at least two. */
static TxRoute route_of(const TxVoice *voice, const TxCorpus *corpus)
{
    const TxSetting *outputs = &voice->settings[TX_VOICE_OUTPUTS];
    const int available = voice->server->options.outputs;
    TxRoute route = {0};
    for (size_t i = 0; i < outputs->count && route.count < TX_MAX_CHANNELS; i++)
        if (outputs->values[i].number <= available)
            route.outputs[route.count++] = (uint8_t)(outputs->values[i].number - 1);
    if (route.count > 0)
        return route;
    for (; route.count < TX_MIN(TX_MAX(corpus->channels, 2), available); route.count++)
        route.outputs[route.count] = (uint8_t)route.count;
    return route;
}

TxSource tx_voice_source(const TxVoice *voice, bool automatic)
{
    TxNamedCorpus *named = tx_corpora_named(voice->server, tx_voice_corpus_name(voice));
    if (!named || !named->corpus)
        return (TxSource){.named = named};
    TxSource source = {.engine = automatic ? NULL : tx_voice_engine(voice),
                       .named = named,
                       .corpus = named->corpus,
                       .route = route_of(voice, named->corpus),
                       .seed_epoch = voice->server->seed_epoch};
    if (!source.engine && source.corpus->model) {
        source.engine = tx_engine_for_models();
    } else if (!source.engine) {
        const TxAutoChoice choice = tx_auto_choose(source.corpus);
        source.engine = tx_engine_named(choice.engine);
        source.auto_settings = choice.auto_settings;
    }
    return source;
}

TxFrames tx_seek_position(const TxSeek *seek, const TxCorpus *corpus)
{
    if (!seek->kind || corpus->grain_count == 0)
        return -1;
    if (seek->kind == TX_VOICE_SEED_TIME)
        return TX_CLAMP(tx_frames(seek->number, corpus->rate_hz), 0, corpus->frames - 1);
    const size_t index = seek->kind == TX_VOICE_SEED_GRAIN
                             ? (size_t)TX_CLAMP(seek->number, 0, (double)corpus->grain_count - 1)
                             : tx_corpus_grain_like(corpus, seek->timbre, seek->features);
    return corpus->grains[index].span.start;
}
