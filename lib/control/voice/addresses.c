#include "control/voice/addresses.h"

#include "control/address/async_commands.h"
#include "control/address/listeners.h"
#include "control/voice/reports.h"
#include "control/voice/voices.h"

#include <stdio.h>
#include <stdlib.h>

static TxStatus find(const TxCall *call, bool create, TxSetting **settings, TxError *error)
{
    TxVoice *voice = NULL;
    const TxStatus status = tx_voices_find(call, create, &voice, error);
    if (status != TX_OK)
        return status;
    *settings = call->group->params.items == tx_voice_params
                    ? voice->settings.own
                    : voice->settings.engines[tx_engine_number(call->group->context)];
    return TX_OK;
}

static TxStatus check_outputs(const TxCall *call, const TxSetting *proposed, TxError *error)
{
    const int available = tx_server_runtime(call->server)->outputs;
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
    return tx_engine_accepts(engine, tx_server_runtime(call->server), source.corpus, settings,
                             error);
}

static TxStatus check_engine(const TxCall *call, const TxSetting *proposed, TxError *error)
{
    const TxVoice *voice = tx_voices_named(call->server, call->names[0]);
    const size_t choice = (size_t)tx_setting_final(proposed);
    if (!voice || choice == 0)
        return TX_OK;
    return check_playable(call, voice, tx_engine_at(choice - 1),
                          voice->settings.engines[choice - 1], error);
}

static TxStatus check_engine_setting(const TxCall *call, const TxSetting *proposed, TxError *error)
{
    const TxVoice *voice = tx_voices_named(call->server, call->names[0]);
    const TxEngineClass *engine = call->group->context;
    if (!voice || tx_settings_engine(&voice->settings) != engine || !engine->accepts)
        return TX_OK;
    TxSetting *trial = malloc(engine->params.count * sizeof *trial);
    if (!trial)
        return tx_no_memory(error);
    memcpy(trial, voice->settings.engines[tx_engine_number(engine)],
           engine->params.count * sizeof *trial);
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
    const TxEngineClass *engine = tx_settings_engine(&voice->settings);
    if (engine && !(engine->flags & TX_STEERABLE) &&
        tx_steering_settings_any(voice->settings.steering))
        tx_call_warn(call,
                     "the %s engine cannot be steered, so this voice's targets, constraints "
                     "and guide rest",
                     engine->name);
}

static unsigned change_of(size_t index)
{
    if (index >= TX_VOICE_LANE && index < TX_VOICE_PITCH)
        return TX_CHANGED_LANE << (index - TX_VOICE_LANE);
    return index == TX_VOICE_PITCH  ? TX_CHANGED_PITCH
           : index == TX_VOICE_FADE ? 0
                                    : TX_CHANGED_SOURCE;
}

static void changed(const TxCall *call)
{
    tx_voices_changed(call, change_of(call->index));
    if (call->index == TX_VOICE_ENGINE)
        warn_if_unsteered(call);
}

static void engine_changed(const TxCall *call)
{
    tx_voices_changed(call, TX_CHANGED_CHOICE);
}

/* Engines read their settings where they lie. Only the mixer and the plan have copies. */
static void extended(const TxCall *call)
{
    const bool is_own = call->group->params.items == tx_voice_params;
    tx_voice_change(tx_voices_named(call->server, call->names[0]),
                    is_own ? change_of(call->index) : TX_CHANGED_LANE << TX_MIX_TRIM);
}

static TxStatus read_seek(const TxCall *call, TxSeek *seek, TxError *error)
{
    *seek = (TxSeek){.kind = (TxVoiceParam)call->index, .number = call->values[0].number};
    for (size_t i = 0; call->index == TX_VOICE_SEED_TIMBRE && i < call->count; i += 2) {
        const int feature = (int)call->values[i].number;
        if (feature >= TX_SCALAR_COUNT)
            return tx_fail(error, TX_INVALID,
                           "%s is a vector; seed by features that are one number, such as centroid",
                           call->values[i].text);
        seek->features |= 1U << feature;
        seek->timbre[feature] = (float)call->values[i + 1].number;
    }
    return TX_OK;
}

/* To go back to one place many times a second would be a buzz. A sensor's value is never steady. */
static bool is_resent(TxVoice *voice, const TxSeek *seek)
{
    static const double SAME_PLACE_S = 0.05;
    const size_t kind = seek->kind - TX_VOICE_SEED_TIME;
    TxSeek *last = &voice->last_seeks[kind].seek;
    bool same =
        fabs(seek->number - last->number) < SAME_PLACE_S && seek->features == last->features;
    for (int i = 0; i < TX_SCALAR_COUNT; i++)
        same &= seek->timbre[i] == last->timbre[i];
    if (tx_time_is_resent(voice->server, &voice->last_seeks[kind].resent_until) && same)
        return true;
    *last = *seek;
    return false;
}

static TxStatus run_seek(const TxCall *call, TxError *error)
{
    TxVoice *voice = tx_voices_named(call->server, call->names[0]);
    const TxEngineClass *engine = voice ? tx_voice_engine(voice) : NULL;
    if (engine && !(engine->flags & TX_SEEKABLE))
        return tx_fail(error, TX_INVALID,
                       "the %s engine makes new sound, and so has no place in the corpus to go to; "
                       "%s has",
                       engine->name, tx_engines_with(TX_SEEKABLE).text);
    TxSeek seek;
    TxStatus status = read_seek(call, &seek, error);
    if (status == TX_OK)
        status = tx_voices_find(call, true, &voice, error);
    if (status != TX_OK || is_resent(voice, &seek))
        return status;
    voice->seek = seek;
    tx_voices_changed(call, 0);
    return TX_OK;
}

static TxStatus run(const TxCall *call, TxError *error)
{
    if (call->index != TX_VOICE_FREE)
        return run_seek(call, error);
    TxVoice *voice = NULL;
    const TxStatus status = tx_voices_find(call, false, &voice, error);
    if (status == TX_OK)
        tx_voices_remove(call->server, voice);
    return status;
}

/* The one command that an engine can have. A button that is let go sends 0, which does nothing. */
static TxStatus run_trigger(const TxCall *call, TxError *error)
{
    TxVoice *voice = NULL;
    const TxStatus status = tx_voices_find(call, false, &voice, error);
    const TxTrigger trigger = {call->group->context, call->now,
                               call->count ? (float)call->values[0].number : 1};
    if (status != TX_OK || trigger.strength == 0)
        return status;
    const TxSource source = tx_voice_source(voice, false);
    bool heeded = !source.corpus;
    for (size_t i = 0; i < source.part_count; i++)
        heeded |= strcmp(source.parts[i].engine, trigger.engine->name) == 0;
    if (!heeded)
        return tx_fail(error, TX_INVALID,
                       "this voice plays the %s engine; set /voice/%s/engine to %s",
                       source.engine->name, voice->name, trigger.engine->name);
    if (voice->triggers.count >= TX_MAX_PLANNED || !TX_PUSH(voice->triggers, trigger))
        return tx_fail(error, TX_LIMIT, "%d triggers are waiting already", TX_MAX_PLANNED);
    tx_voices_changed(call, 0);
    return TX_OK;
}

TxStatus tx_voices_add_addresses(TxServer *server, TxError *error)
{
    TxAddressGroup group = {"/voice/V",
                            {tx_voice_params, TX_VOICE_PARAMS},
                            tx_voices_new(),
                            .name_at = tx_voices_name_at,
                            .find = find,
                            .check = check,
                            .changed = changed,
                            .extended = extended,
                            .run = run,
                            .report = tx_voice_report,
                            .destroy = tx_voices_free};
    TxStatus status = group.context ? tx_table_add(server, &group, error) : tx_no_memory(error);
    for (size_t n = 0; status == TX_OK && n < TX_ENGINE_COUNT; n++) {
        const TxEngineClass *engine = tx_engine_at(n);
        char address[TX_ADDRESS_SIZE];
        snprintf(address, sizeof address, "/voice/V/%s", engine->name);
        group = (TxAddressGroup){address,
                                 engine->params,
                                 (void *)engine,
                                 .name_at = tx_voices_name_at,
                                 .find = find,
                                 .check = check_engine_setting,
                                 .changed = engine_changed,
                                 .extended = extended,
                                 .run = run_trigger,
                                 .report = tx_voice_engine_report};
        status = tx_table_add(server, &group, error);
    }
    return status;
}
