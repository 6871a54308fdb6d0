#include "control/steering/addresses.h"

#include "base/text.h"
#include "control/address/async_commands.h"
#include "control/address/dispatch.h"
#include "control/voice/voices.h"

const TxCorpus *tx_settled_corpus(const TxServer *server, const TxNamedCorpus *named)
{
    return named && !tx_async_busy(server, named) ? named->corpus : NULL;
}

TxStatus tx_fail_no_region(const TxNamedCorpus *named, const char *region, TxError *error)
{
    TxNearest nearest = {.word = region};
    const char *name = NULL;
    for (size_t n = 0; (name = tx_regions_name_at(named->regions, n)); n++)
        if (strcmp(name, region) != 0)
            tx_nearest_offer(&nearest, name);
    return tx_fail(error, TX_NOT_FOUND,
                   "corpus %s has no sound in a region \"%s\"%s%s; make one with "
                   "/corpus/%s/region/%s START END",
                   named->name, region, *nearest.best ? "; the nearest is " : "", nearest.best,
                   named->name, region);
}

const TxNamedCorpus *tx_call_voices_corpus(const TxCall *call)
{
    const TxVoice *voice = tx_voices_named(call->server, call->names[0]);
    return voice ? tx_corpora_named(call->server, tx_voice_corpus_name(voice)) : NULL;
}

TxStatus tx_call_steering(const TxCall *call, bool create, TxSteeringSettings **steering,
                          TxError *error)
{
    TxVoice *voice = NULL;
    const TxStatus status = tx_voices_find(call, create, &voice, error);
    if (status == TX_OK)
        *steering = voice->settings.steering;
    return status;
}

TxStatus tx_steering_find(const TxCall *call, bool create, TxSetting **settings, TxError *error)
{
    const TxParam *params = call->group->params.items;
    TxSteeringSettings *steering = NULL;
    const TxStatus status = tx_call_steering(call, create, &steering, error);
    if (status == TX_OK)
        *settings = params == tx_target_params.items  ? steering->target
                    : params == tx_guide_params.items ? steering->guide
                                                      : steering->anticipation;
    return status;
}

void tx_call_steering_changed(const TxCall *call)
{
    tx_voices_changed(call, TX_CHANGED_STEERING);
}

void tx_call_set_sibling(const TxCall *call, size_t index, const TxValue *values, size_t count)
{
    TxCall sibling = tx_call_sibling(call, index);
    sibling.sender.id = TX_NOBODY;
    if (count > 0)
        tx_call_send(sibling, values, count, TX_FORM_PLAIN, NULL);
    else
        tx_call_unset(sibling, 0, NULL);
}

TxStatus tx_steering_add_addresses(TxServer *server, TxError *error)
{
    TxStatus (*const groups[])(TxServer *,
                               TxError *) = {tx_regions_add_addresses, tx_target_add_addresses,
                                             tx_constraints_add_addresses, tx_guide_add_addresses};
    TxStatus status = TX_OK;
    for (size_t i = 0; status == TX_OK && i < TX_COUNT(groups); i++)
        status = groups[i](server, error);
    return status;
}
