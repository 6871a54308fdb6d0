/* The addresses under /voice/V. */
#include "control/address/async_commands.h"
#include "control/server_internal.h"
#include "control/voice/reports.h"
#include "control/voice/source.h"
#include "control/voice/voices.h"

#include <stdio.h>
#include <stdlib.h>

static const TxParam params[TX_VOICE_PARAMS] = {
    [TX_VOICE_CORPUS] = {"corpus", TX_LIST, TX_OPTIONAL, .signature = "n", .usage = "NAME",
                         .help = "The corpus that it plays; until set, the one named as the voice "
                                 "is, or else main"},
    [TX_VOICE_ENGINE] = {"engine", TX_CHOICE, .help = "How it makes its sound"},
    [TX_VOICE_PLAY] = {"play", TX_SWITCH, .maximum = 1,
                       .help =
                           "Plays or stops; a voice whose corpus is not ready starts when it is"},
    [TX_VOICE_GAIN] = {"gain", TX_CONTINUOUS, 0, TX_SILENT_DB, 24, 0, "dB",
                       .help = "Its gain; the lowest is silence"},
    [TX_VOICE_PAN] = {"pan", TX_CONTINUOUS, 0, -1, 1, 0, .help = "Its place across its outputs"},
    [TX_VOICE_PITCH] = {"pitch", TX_CONTINUOUS, 0, -24, 24, 0, "semitones",
                        .help = "Plays faster and higher, or slower and lower, as a tape does"},
    [TX_VOICE_FADE] = {"fade", TX_NUMBER, 0, 0, 600, 0.2, "s",
                       .help =
                           "The fade when it starts, stops, or switches engine, corpus or outputs"},
    [TX_VOICE_OUTPUTS] = {"outputs", TX_LIST, TX_OPTIONAL, 1, TX_MAX_CHANNELS, .signature = "i|i",
                          .usage = "OUTPUT ...",
                          .help = "The output ports that it plays on, from 1; until set, the first "
                                  "two, or as many as its corpus has channels"},
    [TX_VOICE_FREE] = {"free", TX_COMMAND, TX_GUARDED, .help = "Fades it out and forgets it"},
    [TX_VOICE_SEED_TIME] = {"seed/time", TX_COMMAND, .unit = "s", .signature = "f",
                            .usage = "SECONDS",
                            .help = "Goes on from this time along the corpus, now"},
    [TX_VOICE_SEED_GRAIN] = {"seed/grain", TX_COMMAND, .signature = "i", .usage = "INDEX",
                             .help = "Goes on from this grain of the corpus, counted from 0, now"},
    [TX_VOICE_SEED_TIMBRE] = {"seed/timbre", TX_COMMAND, .choices = tx_feature_names,
                              .signature = "cf|cf", .usage = "FEATURE VALUE ...",
                              .help = "Goes on from the grain nearest to these values, each in its "
                                      "feature's unit, now"},
    [TX_VOICE_STATUS] = {"status", TX_REPORT, .signature = "s",
                         .help = "stopped, waiting for its corpus, preparing, playing, or why it "
                                 "cannot play as asked"},
    [TX_VOICE_PLAYING] = {"playing", TX_REPORT, .signature = "s",
                          .help = "The engine that sounds now, such as the one that auto chose, or "
                                  "nothing"},
    [TX_VOICE_LEVEL] = {"level", TX_REPORT, 0, -120, 0, -120, "dBFS", .signature = "f",
                        .help = "Its RMS level, before pan and the master gain"},
    [TX_VOICE_GRAIN] = {"grain", TX_REPORT, .signature = "iff", .usage = "INDEX POSITION DURATION",
                        .help = "The grain that has just begun, with times in seconds"},
};

static TxStatus find(const TxCall *call, bool create, TxSetting **settings, TxError *error)
{
    TxVoice *voice = NULL;
    const TxStatus status = tx_voices_find(call, create, &voice, error);
    if (status != TX_OK)
        return status;
    const TxEngineClass *engine = call->group->context;
    *settings = engine ? (TxSetting *)tx_voice_engine_settings(voice, engine) : voice->settings;
    return TX_OK;
}

static TxStatus check_outputs(const TxCall *call, const TxSetting *proposed, TxError *error)
{
    const int available = call->server->options.outputs;
    uint64_t seen = 0;
    for (size_t i = 0; i < proposed->count; i++) {
        const int output = (int)proposed->values[i].number;
        if (seen >> (output - 1) & 1)
            return tx_fail(error, TX_INVALID, "output %d is listed twice%s", output,
                           output == 1 ? "; outputs count from 1, so 0 means 1 too" : "");
        seen |= UINT64_C(1) << (output - 1);
        if (output <= available)
            continue;
        if (!call->sender.patient)
            return tx_fail(error, TX_INVALID, "there is no output %d; they run from 1 to %d",
                           output, available);
        tx_server_notice(call->server, "%s: there is no output %d, so it is left out",
                         call->address, output);
    }
    return TX_OK;
}

/* A scene or a config sets corpus, engine and parameters in turn, so only its result is judged. */
static TxStatus check_playable(const TxCall *call, const TxVoice *voice,
                               const TxEngineClass *engine, const TxSetting *settings,
                               TxError *error)
{
    const TxSource source = tx_voice_source(voice, true);
    if (call->sender.patient || !source.corpus || tx_async_busy(call->server, source.named))
        return TX_OK;
    return tx_engine_accepts(engine, &call->server->runtime, source.corpus, settings, error);
}

static TxStatus check_engine(const TxCall *call, const TxSetting *proposed, TxError *error)
{
    const TxVoice *voice = tx_voices_named(call->server, call->names[0]);
    const size_t choice = (size_t)tx_setting_final(proposed);
    if (!voice || choice == 0)
        return TX_OK;
    return check_playable(call, voice, tx_engine_at(choice - 1), voice->engine_settings[choice - 1],
                          error);
}

static TxStatus check_engine_setting(const TxCall *call, const TxSetting *proposed, TxError *error)
{
    const TxVoice *voice = tx_voices_named(call->server, call->names[0]);
    const TxEngineClass *engine = call->group->context;
    if (!voice || tx_voice_engine(voice) != engine || !engine->accepts)
        return TX_OK;
    TxSetting *trial = malloc(engine->params.count * sizeof *trial);
    if (!trial)
        return tx_no_memory(error);
    memcpy(trial, tx_voice_engine_settings(voice, engine), engine->params.count * sizeof *trial);
    trial[call->index] = *proposed;
    const TxStatus status = check_playable(call, voice, engine, trial, error);
    free(trial);
    return status;
}

static TxStatus check(const TxCall *call, const TxSetting *proposed, TxError *error)
{
    if (call->index == TX_VOICE_OUTPUTS)
        return check_outputs(call, proposed, error);
    return call->index == TX_VOICE_ENGINE ? check_engine(call, proposed, error) : TX_OK;
}

static void warn_if_unsteered(const TxCall *call)
{
    const TxVoice *voice = tx_voices_named(call->server, call->names[0]);
    const TxEngineClass *engine = tx_voice_engine(voice);
    if (engine && !engine->steerable && tx_steering_settings_any(voice->steering_settings))
        tx_call_warn(call,
                     "the %s engine cannot be steered, so this voice's targets, constraints "
                     "and guide rest",
                     engine->name);
}

static void changed(const TxCall *call)
{
    static const unsigned changes[TX_VOICE_PARAMS] = {
        [TX_VOICE_CORPUS] = TX_CHANGED_SOURCE,  [TX_VOICE_ENGINE] = TX_CHANGED_SOURCE,
        [TX_VOICE_PLAY] = TX_CHANGED_SOURCE,    [TX_VOICE_GAIN] = TX_CHANGED_GAIN,
        [TX_VOICE_PAN] = TX_CHANGED_PAN,        [TX_VOICE_PITCH] = TX_CHANGED_PITCH,
        [TX_VOICE_OUTPUTS] = TX_CHANGED_SOURCE,
    };
    tx_voices_changed(call, changes[call->index]);
    if (call->index == TX_VOICE_ENGINE)
        warn_if_unsteered(call);
}

static void engine_changed(const TxCall *call)
{
    tx_voices_changed(call, TX_CHANGED_CHOICE);
}

static TxStatus read_seed(const TxCall *call, TxSeek *seed, TxError *error)
{
    *seed = (TxSeek){.kind = (TxVoiceParam)call->index, .number = call->values[0].number};
    for (size_t i = 0; call->index == TX_VOICE_SEED_TIMBRE && i < call->count; i += 2) {
        const int feature = (int)call->values[i].number;
        if (feature >= TX_SCALAR_COUNT)
            return tx_fail(error, TX_INVALID,
                           "%s is a vector; seed by features that are one number, such as centroid",
                           call->values[i].text);
        seed->features |= 1U << feature;
        seed->timbre[feature] = (float)call->values[i + 1].number;
    }
    return TX_OK;
}

static TxStatus run_seed(const TxCall *call, TxError *error)
{
    TxVoice *voice = tx_voices_named(call->server, call->names[0]);
    const TxEngineClass *engine = voice ? tx_voice_engine(voice) : NULL;
    if (voice && !engine)
        engine = tx_voice_source(voice, true).engine;
    if (engine && !engine->seekable)
        return tx_fail(error, TX_INVALID,
                       "the %s engine makes new sound, and so has no place in the corpus to go to; "
                       "granular, loop and markov have",
                       engine->name);
    TxSeek seed;
    TxStatus status = read_seed(call, &seed, error);
    if (status == TX_OK)
        status = tx_voices_find(call, true, &voice, error);
    if (status != TX_OK)
        return status;
    voice->seek = seed;
    tx_voices_changed(call, 0);
    return TX_OK;
}

static TxStatus run(const TxCall *call, TxError *error)
{
    if (call->index != TX_VOICE_FREE)
        return run_seed(call, error);
    TxVoice *voice = NULL;
    const TxStatus status = tx_voices_find(call, false, &voice, error);
    if (status == TX_OK)
        tx_voices_remove(call->server, voice);
    return status;
}

TxStatus tx_voices_add_addresses(TxServer *server, TxError *error)
{
    /* The choice of engine comes from the list of engines, so each server has its own table. */
    TxVoiceTable *table = &server->voice_table;
    memcpy(table->params, params, sizeof params);
    table->params[TX_VOICE_ENGINE].choices = table->engine_names;
    table->engine_names[0] = "auto";
    TxStatus status = tx_table_add(server,
                                   &(TxGroup){"/voice/V",
                                              {table->params, TX_VOICE_PARAMS},
                                              .name_at = tx_voices_name_at,
                                              .find = find,
                                              .check = check,
                                              .changed = changed,
                                              .run = run,
                                              .report = tx_voice_report},
                                   error);
    for (size_t n = 0; status == TX_OK && tx_engine_at(n); n++) {
        const TxEngineClass *engine = tx_engine_at(n);
        table->engine_names[n + 1] = engine->name;
        snprintf(table->addresses[n], sizeof table->addresses[n], "/voice/V/%s", engine->name);
        status = tx_table_add(server,
                              &(TxGroup){table->addresses[n], engine->params, (void *)engine,
                                         .name_at = tx_voices_name_at, .find = find,
                                         .check = check_engine_setting, .changed = engine_changed,
                                         .report = tx_voice_engine_report},
                              error);
    }
    return status;
}
