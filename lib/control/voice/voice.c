#include "control/voice/voice.h"

#include "control/address/async_commands.h"
#include "control/address/listeners.h"
#include "control/voice/random_seed.h"

#include <stdio.h>
#include <stdlib.h>

/* Even a fade of 0 takes this long, or it would click. */
static const double SHORTEST_FADE_S = 0.01;
static const double RETRY_S = 2;
static const double TRIGGER_PATIENCE_S = 0.25;

TxVoice *tx_voice_new(TxServer *server, const char *name)
{
    TxVoice *voice = malloc(sizeof *voice);
    if (!voice)
        return NULL;
    *voice = (TxVoice){.server = server,
                       .changes = TX_CHANGED_SOURCE,
                       .sender = TX_NOBODY,
                       .scene_fade_s = -1,
                       .retry_at = TX_NEVER,
                       .guide_held_at = TX_NEVER,
                       .grain = {.index = -1},
                       .level_db = tx_power_to_db(0)};
    snprintf(voice->name, sizeof voice->name, "%s", name);
    if (tx_voice_settings_open(&voice->settings))
        return voice;
    tx_voice_free(voice);
    return NULL;
}

static void drop(TxStreamSet **set)
{
    tx_stream_set_free(*set);
    *set = NULL;
}

void tx_voice_silence(TxVoice *voice)
{
    drop(&voice->current);
    drop(&voice->next);
    drop(&voice->stand_in);
    while (voice->fading.count > 0)
        tx_stream_set_free(voice->fading.items[--voice->fading.count]);
    voice->changes |= TX_CHANGED_SOURCE;
}

void tx_voice_free(TxVoice *voice)
{
    tx_voice_silence(voice);
    free(voice->fading.items);
    free(voice->triggers.items);
    tx_voice_settings_close(&voice->settings);
    free(voice);
}

TxStreamSet *tx_voice_sounding(const TxVoice *voice, size_t n)
{
    if (n < voice->fading.count)
        return voice->fading.items[n];
    return n == voice->fading.count ? voice->current : NULL;
}

const char *tx_voice_corpus_name(const TxVoice *voice)
{
    if (voice->settings.own[TX_VOICE_CORPUS].is_set)
        return tx_setting_text(&voice->settings.own[TX_VOICE_CORPUS]);
    return tx_corpora_named(voice->server, voice->name) ? voice->name : "main";
}

TxSource tx_voice_source(const TxVoice *voice, bool automatic)
{
    return tx_settings_source(&voice->settings, tx_server_runtime(voice->server),
                              tx_corpora_named(voice->server, tx_voice_corpus_name(voice)),
                              automatic);
}

const TxEngineClass *tx_voice_engine(const TxVoice *voice)
{
    const TxEngineClass *engine = tx_settings_engine(&voice->settings);
    return engine ? engine : tx_voice_source(voice, true).engine;
}

void tx_voice_change(TxVoice *voice, unsigned changes)
{
    voice->changes |= changes;
    voice->changed_at = TX_MAX(voice->changed_at, tx_time_now(voice->server));
}

static bool is_playing(const TxVoice *voice)
{
    return !voice->freed && tx_setting_final(&voice->settings.own[TX_VOICE_PLAY]) != 0;
}

static TxFrames fade_frames(const TxVoice *voice, double seconds)
{
    return tx_server_frames(voice->server, fmax(seconds, SHORTEST_FADE_S));
}

static TxFrames own_fade(const TxVoice *voice)
{
    if (voice->hurried)
        return fade_frames(voice, 0);
    const double set_s = tx_setting_final(&voice->settings.own[TX_VOICE_FADE]);
    return fade_frames(voice, voice->scene_fade_s >= 0 ? voice->scene_fade_s : set_s);
}

static void stop_current(TxVoice *voice, TxFrames at)
{
    if (!voice->current)
        return;
    tx_stream_set_stop(voice->current, at, own_fade(voice));
    if (!TX_PUSH(voice->fading, voice->current))
        tx_stream_set_free(voice->current);
    voice->current = NULL;
    /* Quick switches under a long fade must not pile up engines. */
    if (voice->fading.count > TX_MAX_FADING)
        tx_stream_set_stop(voice->fading.items[voice->fading.count - TX_MAX_FADING - 1], at,
                           fade_frames(voice, 0));
}

static void report_failure(TxVoice *voice, TxStatus status, const TxError *error)
{
    if (strcmp(voice->failure.text, error->text) == 0)
        return;
    voice->failure = *error;
    char address[TX_ADDRESS_SIZE];
    snprintf(address, sizeof address, "/voice/%s/engine", voice->name);
    tx_announce_fault(voice->server, voice->sender, address, status, error);
}

static TxStreamSet *new_set(TxVoice *voice, const TxSource *source, uint64_t number)
{
    TxServer *server = voice->server;
    const uint64_t seed =
        tx_stream_seed(tx_server_runtime(server)->random_seed, voice->name, number);
    TxStreamSet *set = NULL;
    TxError error;
    const TxStatus status = tx_stream_set_new(
        &(TxStreamSetup){server, voice->name, &voice->settings, source, .seed = seed}, &set,
        &error);
    if (status != TX_OK)
        report_failure(voice, status, &error);
    return set;
}

static bool has_source(const TxStreamSet *set, const TxSource *source)
{
    return set && tx_source_equal(&set->source, source);
}

/* A separation is soon over. Plain grains bridge it only where there would be silence, and where
 * the user has asked for nothing that they would get wrong. */
static bool wants_stand_in(const TxVoice *voice)
{
    const TxStreamSet *next = voice->next;
    if (!next || !next->source.engine->stand_in || !tx_server_runtime(voice->server)->live)
        return false;
    if (!next->source.engine->parts)
        return true;
    bool plain = !voice->current && !voice->seek.kind && next->source.layer == TX_LAYER_ALL;
    for (size_t i = 0; i < next->source.part_count; i++)
        plain &= !next->source.parts[i].gain_db->is_set;
    return plain && tx_stream_set_is_separating(next);
}

static void prepare_stand_in(TxVoice *voice)
{
    if (!wants_stand_in(voice)) {
        drop(&voice->stand_in);
        return;
    }
    TxSource source = tx_voice_source(voice, true);
    tx_source_set_engine(&source, tx_engine_named(voice->next->source.engine->stand_in),
                         &voice->settings);
    if (has_source(voice->stand_in, &source))
        return;
    drop(&voice->stand_in);
    /* Numbered from the far end, so that it leaves the seeds of the voice's own streams alone. */
    if (!has_source(voice->current, &source))
        voice->stand_in = new_set(voice, &source, ~voice->sets_started);
}

/* Stops what should no longer sound, and puts on standby what should sound next. */
static void follow_source(TxVoice *voice, TxFrames at)
{
    if (voice->seed_epoch != tx_server_runtime(voice->server)->seed_epoch)
        voice->sets_started = 0;
    voice->seed_epoch = tx_server_runtime(voice->server)->seed_epoch;

    const TxSource source = voice->freed ? (TxSource){0} : tx_voice_source(voice, false);
    const bool coming = source.named && tx_async_busy(voice->server, source.named);
    if (!is_playing(voice) || (!source.corpus && !coming))
        stop_current(voice, at);
    for (size_t i = 0; voice->hurried && i < voice->fading.count; i++)
        tx_stream_set_stop(voice->fading.items[i], at, own_fade(voice));
    if (!source.corpus || has_source(voice->current, &source)) {
        drop(&voice->next);
        voice->failure.text[0] = '\0';
    } else if (!has_source(voice->next, &source)) {
        drop(&voice->next);
        voice->next = new_set(voice, &source, voice->sets_started);
    }
    prepare_stand_in(voice);
}

static void say_what_auto_chose(const TxVoice *voice, const TxSource *source)
{
    if (tx_settings_engine(&voice->settings) || source->corpus->model)
        return;
    char lengths[80] = "";
    if (source->auto_settings.length_s > 0)
        snprintf(lengths, sizeof lengths, ", with grains of %.3g s and fades of %.3g s",
                 source->auto_settings.length_s, source->auto_settings.fade_s);
    tx_server_notice(voice->server, "voice %s: the sound is %s%s, so auto chose %s%s", voice->name,
                     tx_class_names[source->corpus->texture_class],
                     source->engine->parts ? ", with landmarks that would be known again" : "",
                     source->engine->name, lengths);
}

/* Lets a stream on standby prepare, and crossfades to it as soon as it can play. */
static TxStatus try_start(TxVoice *voice, TxStreamSet **standby, TxFrames at, TxError *error)
{
    TxStreamSet *set = *standby;
    TxStatus status = tx_stream_set_poll(set, at, is_playing(voice), error);
    if (status != TX_OK)
        return status;
    if (set->state != TX_ENGINE_READY &&
        (set->state == TX_ENGINE_PREPARING || !tx_server_runtime(voice->server)->live))
        return TX_PENDING;
    if (!is_playing(voice))
        return TX_OK;

    status = tx_stream_set_start(set, at, own_fade(voice),
                                 tx_seek_position(&voice->seek, set->source.corpus), error);
    if (status != TX_OK)
        return status;
    stop_current(voice, at);
    voice->current = set;
    voice->seek.kind = 0;
    *standby = NULL;
    return TX_OK;
}

/* Returns whether the voice waits for it. If it fails, what sounded before goes on. */
static bool advance_standby(TxVoice *voice, TxFrames at)
{
    TxError error;
    TxStatus status = try_start(voice, &voice->next, at, &error);
    if (status == TX_OK) {
        voice->failure.text[0] = '\0';
        if (voice->next)
            return false;
        voice->sets_started++;
        drop(&voice->stand_in);
        say_what_auto_chose(voice, &voice->current->source);
        return false;
    }
    if (status == TX_PENDING && !wants_stand_in(voice))
        return is_playing(voice) || tx_server_runtime(voice->server)->live;
    if (status == TX_PENDING)
        status = voice->stand_in ? try_start(voice, &voice->stand_in, at, &error) : TX_OK;
    if (status == TX_OK || status == TX_PENDING)
        return status == TX_PENDING || voice->next->source.engine->parts;
    report_failure(voice, status, &error);
    drop(&voice->next);
    drop(&voice->stand_in);
    return false;
}

/* Returns whether it waits for a worker. */
static bool advance_sounding(TxVoice *voice, TxStreamSet *set, TxFrames at, unsigned changes,
                             const TxHorizon *horizon)
{
    TxError error;
    TxStatus status = tx_stream_set_poll(set, at, true, &error);
    if (status == TX_OK && changes & TX_CHANGED_STEERING)
        tx_stream_set_resteer(set, at);
    if (status == TX_OK)
        status = tx_stream_set_plan(set, horizon, &error);
    if (status == TX_OK || status == TX_PENDING)
        return tx_stream_set_waits(set, horizon);
    if (set == voice->current) {
        report_failure(voice, status, &error);
        stop_current(voice, at);
        voice->retry_at = at + tx_server_frames(voice->server, RETRY_S);
    }
    return false;
}

static void follow_seek(TxVoice *voice, TxFrames at)
{
    TxStreamSet *set = voice->current;
    const bool switching = voice->next && !wants_stand_in(voice);
    if (!voice->seek.kind || !set || switching)
        return;
    tx_stream_set_seek(set, at, tx_seek_position(&voice->seek, set->source.corpus));
    voice->seek.kind = 0;
}

/* A trigger waits for a voice that is about to start, but not for so long that it would surprise.
 */
static void follow_triggers(TxVoice *voice, TxFrames at)
{
    size_t kept = 0;
    for (size_t i = 0; i < voice->triggers.count; i++) {
        const TxTrigger trigger = voice->triggers.items[i];
        if (tx_stream_set_find(voice->current, trigger.engine))
            tx_stream_set_trigger(voice->current, trigger.engine, at, trigger.strength);
        else if (at - trigger.frame < tx_server_frames(voice->server, TRIGGER_PATIENCE_S))
            voice->triggers.items[kept++] = trigger;
    }
    voice->triggers.count = kept;
}

/* A file guide's time stands still while the voice waits for its sound, as all time does offline.
 */
static bool guide_must_wait(const TxVoice *voice)
{
    if (!voice->settings.steering->file_guide || voice->current)
        return false;
    const TxNamedCorpus *named = tx_corpora_named(voice->server, tx_voice_corpus_name(voice));
    return is_playing(voice) || (named && tx_async_busy(voice->server, named));
}

static void put_off_guide(const TxVoice *voice, TxFrames at)
{
    TxFrames *begins = &voice->settings.steering->guide[TX_GUIDE_FILE].changed_at;
    const TxFrames since = TX_MAX(voice->guide_held_at, *begins);
    *begins += TX_MAX(at - since, 0);
}

bool tx_voice_update(TxVoice *voice, const TxHorizon *horizon)
{
    TxServer *server = voice->server;
    const TxFrames at = TX_MAX(voice->changed_at, tx_server_now(server));
    const unsigned changes = voice->changes;
    voice->changes = 0;
    TxStreamSet *set = NULL;
    for (size_t n = 0; changes && (set = tx_voice_sounding(voice, n)); n++)
        tx_stream_set_follow(set, at, changes);
    if (changes & (TX_CHANGED_SOURCE | TX_CHANGED_CHOICE | TX_CHANGED_STEERING) ||
        (tx_server_runtime(server)->live && at >= voice->retry_at)) {
        voice->retry_at = TX_NEVER;
        follow_source(voice, at);
    }
    follow_seek(voice, at);

    put_off_guide(voice, at);
    voice->busy = voice->next && advance_standby(voice, at);
    follow_triggers(voice, at);
    voice->guide_held_at = guide_must_wait(voice) ? at : TX_NEVER;
    if (!is_playing(voice) || (voice->current && !voice->next))
        voice->scene_fade_s = -1;
    for (size_t n = 0; (set = tx_voice_sounding(voice, n)); n++)
        voice->busy |= advance_sounding(voice, set, at, changes, horizon);
    return voice->busy;
}

static void note_grain(void *context, const TxGrainReport *grain)
{
    TxVoice *voice = context;
    voice->grain = *grain;
    if (!voice->freed)
        tx_server_publish(voice->server, "/voice/%s/grain", voice->name);
}

void tx_voice_settle(TxVoice *voice, TxFrames firm)
{
    TxStreamSet *set = NULL;
    for (size_t n = 0; (set = tx_voice_sounding(voice, n)); n++)
        for (size_t i = 0; i < set->streams.count; i++)
            tx_stream_announce(set->streams.items[i], firm, note_grain, voice);
    for (size_t i = voice->fading.count; i-- > 0;) {
        if (voice->fading.items[i]->end > firm)
            continue;
        voice->energy += tx_stream_set_take_energy(voice->fading.items[i]);
        tx_stream_set_free(voice->fading.items[i]);
        TX_REMOVE(voice->fading, i, 1);
    }
}
