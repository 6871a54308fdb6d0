/* /voice/V/constraint/R and /voice/V/anticipation. */
#include "control/steering/addresses.h"

#include "control/voice/voices.h"
#include "steering/constraints.h"

static const char *name_at(const TxCall *call, int depth, size_t n)
{
    if (depth == 0)
        return tx_voices_name_at(call, depth, n);
    TxSteeringSettings *steering = NULL;
    if (tx_call_steering(call, false, &steering, NULL) != TX_OK || n >= steering->constraints.count)
        return NULL;
    return steering->constraints.items[n].region;
}

static TxStatus find(const TxCall *call, bool create, TxSetting **settings, TxError *error)
{
    TxSteeringSettings *steering = NULL;
    const TxStatus status = tx_call_steering(call, create, &steering, error);
    return status == TX_OK
               ? tx_steering_settings_constraint(steering, call->names[1], create, settings, error)
               : status;
}

/* As far as can be told now. What only the loaded corpus will show, the steering tells of then. */
static TxStatus check_with_others(const TxCall *call, const TxSteeringSettings *steering,
                                  const TxNamedCorpus *named, const TxSetting *weight,
                                  TxError *error)
{
    const TxCorpus *corpus = tx_settled_corpus(call->server, named);
    TxSetting copy = *weight;
    TxConstraint proposed = {.weight = &copy};
    memcpy(proposed.region, call->names[1], sizeof proposed.region);
    TxConstraints laid = {0};
    TxStatus status = TX_OK;
    if (!tx_constraints_lay(&laid, steering, &proposed, named->regions, corpus))
        status = tx_no_memory(error);
    else if (corpus && strcmp(laid.missing, proposed.region) == 0)
        status = tx_fail_no_region(named, proposed.region, error);
    else if (tx_constraint_is_hard(weight))
        status =
            tx_constraints_check(&laid, call->now, tx_server_runtime(call->server)->rate_hz, error);
    tx_constraints_clear(&laid);
    return status;
}

/* A scene or saved state sets its weights one by one, and may clash only on the way. */
static TxStatus check(const TxCall *call, const TxSetting *proposed, TxError *error)
{
    TxSteeringSettings *steering = NULL;
    if (call->sender.patient || !tx_constraint_binds(proposed) ||
        tx_call_steering(call, false, &steering, NULL) != TX_OK)
        return TX_OK;
    const TxStatus status = tx_voices_check_steerable(call, error);
    const TxNamedCorpus *named = tx_call_voices_corpus(call);
    return status == TX_OK && named ? check_with_others(call, steering, named, proposed, error)
                                    : status;
}

static void changed(const TxCall *call)
{
    TxSteeringSettings *steering = NULL;
    if (tx_call_steering(call, false, &steering, NULL) == TX_OK)
        steering->revision++;
    tx_call_steering_changed(call);
}

TxStatus tx_constraints_add_addresses(TxServer *server, TxError *error)
{
    const TxAddressGroup weights = {"/voice/V/constraint/R", tx_constraint_params,
                                    .name_at = name_at,      .find = find,
                                    .check = check,          .changed = changed};
    const TxAddressGroup anticipation = {"/voice/V/anticipation", tx_anticipation_params,
                                         .name_at = tx_voices_name_at, .find = tx_steering_find,
                                         .changed = tx_call_steering_changed};
    const TxStatus status = tx_table_add(server, &weights, error);
    return status == TX_OK ? tx_table_add(server, &anticipation, error) : status;
}
