#include "base/param.h"

#include "base/value.h"

#include <stdlib.h>

const TxParam tx_form_params[TX_FORMS] = {
    [TX_FORM_PLAIN] = {.name = ""},
    [TX_FORM_CURVE] = {"curve", TX_LIST, .signature = "ff|ff", .usage = "SECONDS VALUE ...",
                       .help = "Moves the setting along a line through these points, with times in "
                               "seconds from now"},
    [TX_FORM_WANDER] = {"wander", TX_LIST, .signature = "fff", .usage = "LOW HIGH SECONDS",
                        .help = "Lets the setting drift smoothly at random, for ever; SECONDS is a "
                                "typical swing"},
    [TX_FORM_LFO] = {"lfo", TX_LIST, .choices = tx_lfo_shape_names, .signature = "fff?c",
                     .usage = "LOW HIGH SECONDS [SHAPE]",
                     .help = "Moves the setting to and fro for ever; SECONDS is a whole cycle"},
};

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
    const TxModulator *modulator = &setting->modulator;
    return modulator->form ? (modulator->low + modulator->high) / 2
                           : tx_setting_at(setting, TX_NEVER);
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
