#include "control/scene/blend.h"

#include "base/value.h"

#include <stdio.h>

/* What one end has for the address; NULL is the default. */
static const TxEntry *entry_at(const TxBlend *blend, int end, const char *address)
{
    const TxScene *scene = blend->scenes[end];
    const TxEntry *entry = tx_snapshot_find(&scene->content, address);
    if (!entry && !(tx_scene_is_whole(scene) && tx_address_is_under(address, "/voice")))
        entry = tx_snapshot_find(blend->baseline, address);
    return entry && entry->message->count > 0 ? entry : NULL;
}

static void sibling_of(const char *address, const char *name, char sibling[TX_ADDRESS_SIZE])
{
    char voice[TX_ADDRESS_SIZE];
    tx_address_stem(address, 2, voice);
    snprintf(sibling, TX_ADDRESS_SIZE, "%s/%s", voice, name);
}

/* If the address is of a voice that plays at one end alone, that end; otherwise -1. */
static int only_end(const TxBlend *blend, const char *address)
{
    char play[TX_ADDRESS_SIZE];
    sibling_of(address, "play", play);
    bool plays[2];
    for (int end = 0; end < 2; end++) {
        const TxEntry *entry = entry_at(blend, end, play);
        plays[end] = entry && entry->message->values[0].number != 0;
    }
    return tx_address_is_under(address, "/voice") && plays[0] != plays[1] ? plays[1] : -1;
}

static bool put_number(TxSnapshot *settings, const char *address, double number)
{
    return tx_snapshot_put(settings, &(TxEntry){.message = TX_MESSAGE(address, tx_float(number))});
}

static bool modulates(const TxEntry *entry)
{
    return entry && tx_form_modulates(entry->form);
}

/* Each end of the range moves on its own, and a plain value counts as a range of no width. The pace
 * and shape are the nearer scene's, if it has any. */
static bool put_modulator(TxSnapshot *settings, const TxParam *param, const TxEntry *const ends[2],
                          double position, int nearer)
{
    const TxEntry *model = ends[modulates(ends[nearer]) ? nearer : !nearer];
    TxValue values[TX_MODULATOR_VALUES];
    memcpy(values, model->message->values, model->message->count * sizeof *values);
    for (int bound = 0; bound < 2; bound++) {
        double at[2];
        for (int end = 0; end < 2; end++)
            at[end] = modulates(ends[end]) ? ends[end]->message->values[bound].number
                                           : tx_entry_final(ends[end], param);
        values[bound] = tx_float(at[0] + position * (at[1] - at[0]));
    }
    TxMessage message = {model->message->address, values, model->message->count};
    return tx_snapshot_put(settings, &(TxEntry){&message, .form = model->form});
}

static bool put_end(TxSnapshot *settings, const TxCall *call, const TxEntry *entry)
{
    if (entry && call->param->kind == TX_CONTINUOUS && !modulates(entry))
        return put_number(settings, call->address, tx_entry_final(entry, call->param));
    return tx_snapshot_put(
        settings, entry ? entry : &(TxEntry){.message = &(TxMessage){.address = call->address}});
}

/* Sets both the voice's play and its gain, which neither scene need hold. */
static bool put_voice_fade(TxServer *server, const TxBlend *blend, const char *play, int end,
                           TxSnapshot *settings)
{
    const double share = end == 1 ? blend->position : 1 - blend->position;
    char gain[TX_ADDRESS_SIZE];
    sibling_of(play, "gain", gain);
    TxCall call;
    if (!put_number(settings, play, share > 0) ||
        tx_table_resolve(server, gain, &call, NULL) != TX_OK)
        return false;
    const TxEntry *entry = entry_at(blend, end, gain);
    if (share <= 0 || share >= 1)
        return put_end(settings, &call, entry);
    const double gain_db = tx_entry_final(entry, call.param) + 20 * log10(sin(share * M_PI_2));
    return put_number(settings, gain, fmax(gain_db, call.param->minimum));
}

static bool put_blended(const TxBlend *blend, const TxCall *call, TxSnapshot *settings)
{
    const TxParam *param = call->param;
    const int alone = only_end(blend, call->address);
    const TxEntry *ends[] = {entry_at(blend, 0, call->address), entry_at(blend, 1, call->address)};
    char play[TX_ADDRESS_SIZE];
    sibling_of(call->address, "play", play);
    if (alone >= 0 && strcmp(call->address, play) == 0)
        return put_voice_fade(call->server, blend, play, alone, settings);
    if (alone >= 0)
        return put_end(settings, call, ends[alone]);

    const bool between = blend->position > 0 && blend->position < 1;
    const bool has_numbers = (ends[0] && ends[1]) || !(param->flags & TX_OPTIONAL);
    if (param->kind != TX_CONTINUOUS || !between || !has_numbers)
        return put_end(settings, call, ends[blend->nearer]);
    if (modulates(ends[0]) || modulates(ends[1]))
        return put_modulator(settings, param, ends, blend->position, blend->nearer);
    const double from = tx_entry_final(ends[0], param);
    return put_number(settings, call->address,
                      from + blend->position * (tx_entry_final(ends[1], param) - from));
}

bool tx_blend_settings(TxServer *server, const TxBlend *blend, TxSnapshot *settings)
{
    /* In order of address, a voice's play comes after its gain, and so has the last word on it. */
    TxSnapshot both = {0};
    bool complete = true;
    for (int end = 0; end < 2; end++)
        for (size_t i = 0; complete && i < blend->scenes[end]->content.count; i++)
            complete = tx_snapshot_put(&both, &blend->scenes[end]->content.items[i]);
    for (size_t i = 0; complete && i < both.count; i++) {
        TxCall call;
        if (tx_table_resolve(server, both.items[i].message->address, &call, NULL) == TX_OK &&
            (call.param->kind != TX_COMMAND || call.param->flags & TX_KEPT))
            complete = put_blended(blend, &call, settings);
    }
    tx_snapshot_clear(&both);
    return complete;
}
