#include "control/voice/reports.h"

#include "base/value.h"
#include "control/address/listeners.h"
#include "control/voice/voices.h"

static const char *status_of(const TxVoice *voice)
{
    if (voice->failure.text[0])
        return voice->failure.text;
    if (tx_setting_final(&voice->settings.own[TX_VOICE_PLAY]) == 0)
        return "stopped";
    if (!tx_voice_source(voice, false).corpus)
        return "waiting for its corpus";
    return voice->next || !voice->current ? "preparing" : "playing";
}

static const char *playing_of(const TxVoice *voice)
{
    return voice->current ? voice->current->source.engine->name : "nothing";
}

static size_t report_outputs(const TxVoice *voice, TxValue values[TX_MAX_REPORT_VALUES])
{
    const TxRoute route = tx_voice_source(voice, false).route;
    const int count =
        route.count ? route.count : TX_MIN(tx_server_runtime(voice->server)->outputs, 2);
    for (int i = 0; i < count && count <= TX_MAX_REPORT_VALUES; i++)
        values[i] = tx_int(route.count ? route.outputs[i] + 1 : i + 1);
    return count <= TX_MAX_REPORT_VALUES ? (size_t)count : 0;
}

size_t tx_voice_report(const TxCall *call, TxValue values[TX_MAX_REPORT_VALUES])
{
    const TxVoice *voice = tx_voices_named(call->server, call->names[0]);
    if (!voice)
        return 0;
    switch (call->index) {
    case TX_VOICE_CORPUS:
        values[0] = tx_string(tx_voice_corpus_name(voice));
        return 1;
    case TX_VOICE_OUTPUTS:
        return report_outputs(voice, values);
    case TX_VOICE_STATUS:
        values[0] = tx_string(status_of(voice));
        return 1;
    case TX_VOICE_PLAYING:
        values[0] = tx_string(playing_of(voice));
        return 1;
    case TX_VOICE_LEVEL:
        values[0] = tx_float(voice->level_db);
        return 1;
    case TX_VOICE_GRAIN:
        values[0] = tx_int(voice->grain.index);
        values[1] = tx_float(voice->grain.position_s);
        values[2] = tx_float(voice->grain.duration_s);
        return 3;
    default:
        return 0;
    }
}

/* The one that is preparing has more to tell than the one that plays. */
static TxStream *stream_of(const TxVoice *voice, const TxEngineClass *engine)
{
    TxStream *stream = tx_stream_set_find(voice->next, engine);
    return stream ? stream : tx_stream_set_find(voice->current, engine);
}

size_t tx_voice_engine_report(const TxCall *call, TxValue values[TX_MAX_REPORT_VALUES])
{
    const TxVoice *voice = tx_voices_named(call->server, call->names[0]);
    const TxEngineClass *engine = call->group->context;
    if (!voice || call->param->kind == TX_LIST)
        return 0;
    const TxStream *stream = stream_of(voice, engine);
    const double value = stream && stream->engine && engine->report
                             ? engine->report(stream->engine, call->index)
                             : call->param->initial;
    const bool whole = call->param->signature && call->param->signature[0] == 'i';
    values[0] = whole ? tx_int((int64_t)value) : tx_param_value(call->param, value);
    return 1;
}

static void announce_engine(const TxVoice *voice, TxStream *stream)
{
    const TxEngineClass *engine = stream->class;
    size_t count = 0;
    for (size_t i = 0; stream->engine && i < engine->params.count && count < TX_MAX_ENGINE_REPORTS;
         i++) {
        const TxParam *param = &engine->params.items[i];
        if (param->kind != TX_REPORT)
            continue;
        const double value = engine->report(stream->engine, i);
        if (value != stream->told[count])
            tx_server_publish(voice->server, "/voice/%s/%s/%s", voice->name, engine->name,
                              param->name);
        stream->told[count++] = value;
    }
}

void tx_voice_announce(TxVoice *voice, TxFrames elapsed)
{
    for (size_t n = 0; tx_voice_sounding(voice, n); n++)
        voice->energy += tx_stream_set_take_energy(tx_voice_sounding(voice, n));
    const double level_db = tx_power_to_db(voice->energy / (double)elapsed);
    voice->energy = 0;
    if (level_db != voice->level_db) {
        voice->level_db = level_db;
        tx_server_publish(voice->server, "/voice/%s/level", voice->name);
    }

    const uint64_t status = tx_seed_named(tx_seed_named(0, status_of(voice)), playing_of(voice));
    if (status != voice->told_status) {
        voice->told_status = status;
        tx_server_publish(voice->server, "/voice/%s/status", voice->name);
        tx_server_publish(voice->server, "/voice/%s/playing", voice->name);
    }
    for (size_t n = 0; n < TX_ENGINE_COUNT; n++)
        if (stream_of(voice, tx_engine_at(n)))
            announce_engine(voice, stream_of(voice, tx_engine_at(n)));
}
