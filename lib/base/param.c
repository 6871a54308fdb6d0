#include "base/param.h"

#include "base/value.h"

#include <stdlib.h>

TxSetting *tx_settings_new(TxParams params)
{
    TxSetting *settings = calloc(TX_MAX(params.count, 1), sizeof *settings);
    for (size_t i = 0; settings && i < params.count; i++)
        settings[i].param = &params.items[i];
    return settings;
}

void tx_settings_free(TxSetting *settings, size_t count)
{
    for (size_t i = 0; settings && i < count; i++)
        tx_setting_clear(&settings[i]);
    free(settings);
}

void tx_setting_clear(TxSetting *setting)
{
    free(setting->curve.points);
    free(setting->values);
    *setting = (TxSetting){.param = setting->param, .changed_at = setting->changed_at};
}

bool tx_setting_keep(TxSetting *setting, const TxValue *values, size_t count)
{
    TxValue *copy = tx_values_copy(values, count);
    if (!copy)
        return false;
    tx_setting_clear(setting);
    setting->values = copy;
    setting->count = count;
    setting->is_set = true;
    return true;
}

double tx_setting_at(const TxSetting *setting, TxFrames frame)
{
    return setting->curve.count ? tx_curve_at(setting->curve, frame) : setting->param->initial;
}

double tx_setting_final(const TxSetting *setting)
{
    return tx_setting_at(setting, TX_NEVER);
}

double tx_setting_or(const TxSetting *setting, TxFrames frame, double fallback)
{
    return setting->is_set ? tx_setting_at(setting, frame) : fallback;
}

TxCurve tx_setting_curve(const TxSetting *setting, TxPoint *level)
{
    *level = (TxPoint){0, setting->param->initial};
    return setting->curve.count ? setting->curve
                                : (TxCurve){level, !(setting->param->flags & TX_OPTIONAL)};
}

const char *tx_setting_text(const TxSetting *setting)
{
    return setting->count && setting->values[0].text ? setting->values[0].text : "";
}
