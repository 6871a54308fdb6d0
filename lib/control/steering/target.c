/* /voice/V/target. The features hold the truth; xy sets two of them, and shows them. */
#include "control/steering/addresses.h"

#include "base/value.h"
#include "control/voice/voices.h"

static TxStatus check(const TxCall *call, const TxSetting *proposed, TxError *error)
{
    if (!proposed->is_set || call->index == TX_TARGET_STRENGTH)
        return TX_OK;
    if (call->index != TX_TARGET_AXES)
        return tx_voices_check_steerable(call, error);
    if (proposed->values[0].number == proposed->values[1].number)
        return tx_fail(error, TX_INVALID, "the axes must be two different features");
    return TX_OK;
}

static size_t feature_on(const TxSetting *target, size_t axis)
{
    static const TxFeature usual[] = {TX_CENTROID, TX_LOUDNESS};
    const TxSetting *axes = &target[TX_TARGET_AXES];
    return axes->is_set ? (size_t)axes->values[axis].number : usual[axis];
}

static void set_features(const TxCall *call, const TxSetting *target)
{
    /* Setting the first feature changes xy, so its values are copied. */
    const TxSetting *xy = &target[TX_TARGET_XY];
    const size_t count = xy->is_set ? 2 : 0;
    const TxValue glide = tx_float(xy->count > 2 ? xy->values[2].number : 0);
    const double wanted[] = {count ? xy->values[0].number : 0, count ? xy->values[1].number : 0};
    for (size_t axis = 0; axis < 2; axis++)
        tx_call_set_sibling(call, feature_on(target, axis),
                            (TxValue[]){tx_float(wanted[axis]), glide}, count);
}

static void show_xy(TxSetting *target)
{
    const TxSetting *x = &target[feature_on(target, 0)];
    const TxSetting *y = &target[feature_on(target, 1)];
    const TxValue both[] = {tx_float(tx_setting_final(x)), tx_float(tx_setting_final(y))};
    if (!x->is_set || !y->is_set || !tx_setting_keep(&target[TX_TARGET_XY], both, 2))
        tx_setting_clear(&target[TX_TARGET_XY]);
}

static void changed(const TxCall *call)
{
    TxSetting *target = NULL;
    if (tx_steering_find(call, false, &target, NULL) != TX_OK)
        return;
    if (call->index == TX_TARGET_XY)
        set_features(call, target);
    show_xy(target);
    tx_call_steering_changed(call);
}

static TxStatus clear(const TxCall *call, TxError *error)
{
    TxSetting *target = NULL;
    const TxStatus status = tx_steering_find(call, false, &target, error);
    for (size_t feature = 0; status == TX_OK && feature < TX_SCALAR_COUNT; feature++)
        if (target[feature].is_set)
            tx_call_set_sibling(call, feature, NULL, 0);
    return status;
}

TxStatus tx_target_add_addresses(TxServer *server, TxError *error)
{
    const TxAddressGroup group = {"/voice/V/target",
                                  tx_target_params,
                                  .name_at = tx_voices_name_at,
                                  .find = tx_steering_find,
                                  .check = check,
                                  .changed = changed,
                                  .run = clear};
    return tx_table_add(server, &group, error);
}
