#include "control/scene/transition.h"

#include "base/value.h"
#include "control/address/dispatch.h"
#include "control/voice/voices.h"

#include <stdio.h>

/* How continuous settings move. A voice that starts or stops does so at one level and pitch: a
 * glide under its fade would swell or bend on the way. */
typedef struct {
    double seconds;
    bool holds; /* stays where it is for that long, and then jumps */
} Motion;

/* Not the asker, who would get no echo and so have faders that stay behind. */
static TxSender sender_for(const TxTransition *transition)
{
    return (TxSender){transition->sender == TX_SCORE_SENDER ? TX_SCORE_SENDER : TX_NOBODY,
                      .patient = true};
}

static bool is_there(const TxCall *call, const TxEntry *entry, TxFrames by)
{
    const TxSetting *setting = tx_call_setting(call);
    const TxMessage *wanted = entry->message;
    if (call->param->kind == TX_COMMAND && !(call->param->flags & TX_KEPT))
        return false;
    if (!setting)
        return wanted->count == 0;
    if (setting->modulator.form)
        return tx_entry_is_modulator_of(entry, setting);
    if (setting->is_set != (wanted->count > 0) ||
        (setting->curve.count > 1 && tx_curve_end(setting->curve).frame > by))
        return false;
    TxValue scratch[TX_MAX_REPORT_VALUES];
    TxMessage present;
    return !setting->is_set ||
           (tx_call_read(call, true, scratch, &present) &&
            tx_values_equal(present.values, present.count, wanted->values, wanted->count));
}

/* An optional setting glides from what the engine had chosen for it. */
static void pin_value_in_force(const TxCall *call)
{
    const TxSetting *setting = tx_call_setting(call);
    TxValue scratch[TX_MAX_REPORT_VALUES];
    TxMessage in_force;
    if (setting && !setting->is_set && call->param->flags & TX_OPTIONAL &&
        tx_call_read(call, false, scratch, &in_force))
        tx_call_send(*call, in_force.values, in_force.count, TX_FORM_PLAIN, NULL);
}

static void move(const TxTransition *transition, const TxEntry *entry, Motion motion)
{
    TxServer *server = transition->server;
    TxCall call;
    if (tx_table_resolve(server, entry->message->address, &call, NULL) != TX_OK ||
        is_there(&call, entry, call.now + tx_server_frames(server, motion.seconds)))
        return;
    call.sender = sender_for(transition);
    const bool glides = call.param->kind == TX_CONTINUOUS && motion.seconds > 0;
    if (glides && entry->message->count > 0)
        pin_value_in_force(&call);
    if (tx_entry_send(server, call.sender, entry, motion.seconds, NULL) != TX_OK)
        return;
    const TxSetting *setting = tx_call_setting(&call);
    if (glides && motion.holds && entry->message->count < 2 && setting && setting->curve.count == 2)
        setting->curve.points[0].frame = setting->curve.points[1].frame;
}

static void move_all(const TxTransition *transition, const TxSnapshot *entries, Motion motion)
{
    for (size_t i = 0; i < entries->count; i++)
        move(transition, &entries->items[i], motion);
}

static const TxEntry *entry_for(const TxSnapshot *target, const TxSetting *setting,
                                const char *stem)
{
    char address[TX_ADDRESS_SIZE];
    snprintf(address, sizeof address, "%s/%s", stem, setting->param->name);
    return tx_snapshot_find(target, address);
}

static double final_value(const TxSnapshot *target, const TxSetting *setting, const char *stem)
{
    const TxEntry *entry = entry_for(target, setting, stem);
    return entry ? tx_entry_final(entry, setting->param) : tx_setting_final(setting);
}

static Motion motion_of(const TxTransition *transition, const TxVoice *voice,
                        const TxSnapshot *target, const char *stem)
{
    if (!voice)
        return (Motion){0};
    const TxSetting *play = &voice->settings.own[TX_VOICE_PLAY];
    const bool sounds = tx_setting_final(play) != 0 || tx_voice_sounding(voice, 0);
    const bool will_play = final_value(target, play, stem) != 0;
    if (sounds == will_play)
        return (Motion){.seconds = transition->glide_s};
    if (will_play)
        return (Motion){0};
    const double own_fade_s = final_value(target, &voice->settings.own[TX_VOICE_FADE], stem);
    return (Motion){transition->fade_s < 0 ? own_fade_s : transition->fade_s, .holds = true};
}

/* `target` holds one voice's entries. */
static void move_voice(const TxTransition *transition, const TxSnapshot *target, const char *stem)
{
    const char *name = strrchr(stem, '/') + 1;
    const Motion motion =
        motion_of(transition, tx_voices_named(transition->server, name), target, stem);
    move_all(transition, target, motion);
    TxVoice *voice = tx_voices_named(transition->server, name);
    if (!voice || !voice->changes)
        return;
    voice->sender = transition->sender;
    if (voice->changes & TX_CHANGED_SOURCE)
        voice->scene_fade_s = transition->fade_s;
}

void tx_transition_make(const TxTransition *transition, const TxSnapshot *target)
{
    for (size_t i = 0; i < target->count;) {
        char owner[TX_ADDRESS_SIZE];
        const TxSnapshot entries = tx_snapshot_owner_at(target, i, owner);
        if (tx_address_is_under(owner, "/voice"))
            move_voice(transition, &entries, owner);
        else
            move_all(transition, &entries, (Motion){.seconds = transition->glide_s});
        i += entries.count;
    }
}

void tx_transition_free_others(const TxTransition *transition, const TxSnapshot *kept)
{
    TxServer *server = transition->server;
    size_t count = 0;
    while (tx_voices_at(server, count) && !tx_voices_at(server, count)->freed)
        count++;
    while (count-- > 0) {
        TxVoice *voice = tx_voices_at(server, count);
        char address[TX_ADDRESS_SIZE];
        snprintf(address, sizeof address, "/voice/%s", voice->name);
        if (tx_snapshot_under(kept, address).count > 0)
            continue;
        voice->scene_fade_s = transition->fade_s;
        tx_free_owner(server, sender_for(transition), address);
    }
}
