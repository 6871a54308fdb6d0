#include "config/values.h"

#include "base/value.h"
#include "control/address/arguments.h"
#include "control/address/typed_values.h"
#include "control/server.h"
#include "os/path.h"

#include <stdio.h>
#include <stdlib.h>

/* The table turns times into frames. At this rate they come back to the microsecond. */
enum { EXACT_RATE_HZ = 1000000 };

typedef struct {
    const TxReading *reading;
    const TxKey *key;
    const TxNode *node;
    char address[TX_ADDRESS_SIZE]; /* the key's path without its form */
    TxCall call;
    TxNodes words;
    TX_ARRAY(TxValue) values;
    TxValue *meant; /* holds the texts of `values`, if they had to be parted or joined */
    TxStrings paths;
} Item;

static TxStatus append(const Item *item, const TxValue *values, size_t count, TxError *error)
{
    const TxEntry entry = {&(TxMessage){item->address, values, count}, item->key->form,
                           item->node->place};
    return tx_snapshot_append(&item->reading->config->entries, &entry) ? TX_OK
                                                                       : tx_no_memory(error);
}

static TxStatus locate(Item *item, const TxNode *word, TxValue *value, TxError *error)
{
    const TxReading *reading = item->reading;
    const bool for_media =
        reading->flags & TX_CONFIG_HAS_MEDIA && !word->beside && *word->text != '~';
    if (reading->flags & TX_CONFIG_SAVED || for_media || !*word->text)
        return TX_OK;
    char absolute[PATH_MAX];
    const TxStatus status = tx_path_absolute(reading->config->folder, word->text, absolute, error);
    if (status != TX_OK)
        return status;
    const char *copy = tx_strings_add(&item->paths, absolute);
    if (!copy)
        return tx_no_memory(error);
    *value = tx_string(copy);
    return TX_OK;
}

static TxStatus read_as_typed(Item *item, TxError *error)
{
    TxMessage message = {item->address, item->values.items, item->values.count};
    const TxStatus status =
        tx_typed_values_read(item->call.param, item->key->form, &message, &item->meant, error);
    if (status != TX_OK || !item->meant)
        return status;
    item->values.count = 0;
    for (size_t i = 0; i < message.count; i++)
        if (!TX_PUSH(item->values, message.values[i]))
            return tx_no_memory(error);
    return TX_OK;
}

static TxStatus list_values(Item *item, TxError *error)
{
    TxStatus status = TX_OK;
    for (size_t i = 0; status == TX_OK && i < item->words.count; i++) {
        TxValue value = tx_node_value(item->words.items[i]);
        if (tx_signature_letter(item->call.param->signature, i) == 'p')
            status = locate(item, item->words.items[i], &value, error);
        if (status == TX_OK && !TX_PUSH(item->values, value))
            status = tx_no_memory(error);
    }
    return status == TX_OK ? read_as_typed(item, error) : status;
}

static TxStatus propose(const Item *item, const TxParam *param, TxSetting *proposed, TxError *error)
{
    const TxSettingRequest request = {item->values.items, item->values.count, item->key->form,
                                      .rate_hz = EXACT_RATE_HZ};
    return tx_setting_propose(&(TxSetting){.param = param}, &request, proposed, error);
}

/* A command without values is written as a switch that is on, and kept as a button's 1. */
static TxStatus add_button(const Item *item, TxError *error)
{
    static const TxParam button = {"", TX_SWITCH, .maximum = 1};
    TxSetting pressed;
    TxStatus status = propose(item, &button, &pressed, error);
    if (status == TX_OK && tx_setting_final(&pressed) != 0)
        status = append(item, (TxValue[]){tx_int(1)}, 1, error);
    tx_setting_clear(&pressed);
    return status;
}

static TxStatus add_command(const Item *item, TxError *error)
{
    const TxParam *param = item->call.param;
    if (!(param->flags & TX_KEPT) && param->flags & (TX_GUARDED | TX_SELF_ANSWERED))
        return tx_fail(error, TX_INVALID,
                       "a config says how things are, so this command has no place in it");
    if (!param->signature)
        return add_button(item, error);
    TxValue *checked = NULL;
    TxStatus status =
        tx_arguments_check(param, item->values.items, item->values.count, &checked, error);
    if (status == TX_OK)
        status = append(item, checked, item->values.count, error);
    free(checked);
    return status;
}

static void warn_if_clamped(const Item *item, TxValue written, double value)
{
    const TxParam *param = item->call.param;
    const TxTextPlace place = item->node->place;
    if (written.type != 's' && param->kind <= TX_INTEGER && param->minimum < param->maximum &&
        (written.number < param->minimum || written.number > param->maximum))
        tx_server_notice(item->call.server, "%s:%d:%d: %s runs from %g to %g, so %g counts as %g",
                         item->reading->config->path, place.line, place.column, item->address,
                         param->minimum, param->maximum, written.number, value);
}

/* Writes over the values, of which there are as many as it needs. */
static TxStatus add_numbers(Item *item, TxCurve curve, TxError *error)
{
    TxValue *values = item->values.items;
    if (item->key->form == TX_FORM_CURVE) {
        for (size_t i = 0; i < curve.count; i++) {
            warn_if_clamped(item, values[2 * i + 1], curve.points[i].value);
            values[2 * i] = tx_float(tx_seconds(curve.points[i].frame, EXACT_RATE_HZ));
            values[2 * i + 1] = tx_float(curve.points[i].value);
        }
        return append(item, values, item->values.count, error);
    }
    const TxPoint end = tx_curve_end(curve);
    warn_if_clamped(item, values[0], end.value);
    values[0] = tx_param_value(item->call.param, end.value);
    if (item->values.count > 1)
        values[1] = tx_float(tx_seconds(end.frame, EXACT_RATE_HZ));
    return append(item, values, item->values.count, error);
}

static TxStatus add_modulator(const Item *item, const TxModulator *modulator, TxError *error)
{
    TxValue values[TX_MODULATOR_VALUES];
    warn_if_clamped(item, item->values.items[0], modulator->low);
    warn_if_clamped(item, item->values.items[1], modulator->high);
    return append(item, values, tx_modulator_values(modulator, values), error);
}

static TxStatus add_setting(Item *item, TxError *error)
{
    const TxCall *call = &item->call;
    TxSetting proposed;
    TxStatus status = propose(item, call->param, &proposed, error);
    if (status == TX_OK && call->group->check && !(item->reading->flags & TX_CONFIG_SAVED))
        status = call->group->check(call, &proposed, error);
    if (status == TX_OK && proposed.modulator.form)
        status = add_modulator(item, &proposed.modulator, error);
    else if (status == TX_OK)
        status = proposed.is_set && proposed.curve.count > 0
                     ? add_numbers(item, proposed.curve, error)
                     : append(item, proposed.values, proposed.count, error);
    tx_setting_clear(&proposed);
    return status;
}

static TxStatus add_item(Item *item, TxError *error)
{
    TxStatus status = tx_table_resolve(item->reading->schema->server,
                                       item->address + item->key->scene_length, &item->call, error);
    if (status != TX_OK)
        return status;
    item->call.sender.patient = true;
    const TxParam *param = item->call.param;
    if (param->kind == TX_REPORT)
        return tx_fail(error, TX_INVALID, "this is read only");
    if (item->node->kind == TX_NODE_EMPTY && strcmp(item->node->text, "~") == 0 &&
        tx_signature_letter(param->signature, 0) == 'p')
        return tx_fail(error, TX_INVALID, "in YAML a lone ~ means nothing; for the home write ~/");
    if (item->words.count == 0)
        return TX_OK;
    status = list_values(item, error);
    if (status != TX_OK)
        return status;
    return param->kind == TX_COMMAND ? add_command(item, error) : add_setting(item, error);
}

TxStatus tx_config_add_entry(const TxReading *reading, const TxKey *key, const TxNode *node,
                             TxError *error)
{
    Item item = {reading, key, node, .address = ""};
    const size_t length =
        key->form ? (size_t)(strrchr(key->path, '/') - key->path) : strlen(key->path);
    memcpy(item.address, key->path, length);
    TxError cause;
    TxStatus status = tx_node_words(node, &item.words, error);
    if (status == TX_OK && add_item(&item, &cause) != TX_OK)
        status = tx_fail_at(error, node->place, "%s: %s", key->path, cause.text);
    tx_strings_clear(&item.paths);
    free(item.meant);
    free(item.values.items);
    free(item.words.items);
    return status;
}
