#include "daemon/http/oscquery_node.h"

#include "base/value.h"
#include "control/address/arguments.h"
#include "control/server.h"
#include "daemon/http/response.h"
#include "daemon/osc/describe.h"

#include <stdlib.h>

bool method_copy(Method *method, const TxCall *call)
{
    TxValue scratch[TX_MAX_REPORT_VALUES];
    TxMessage message;
    tx_call_read(call, false, scratch, &message);
    const TxSetting *setting = tx_call_setting(call);
    *method = (Method){call->param, tx_messages_copy(&message, 1),
                       .unset = setting && !setting->is_set && call->param->flags & TX_OPTIONAL};
    method->form = setting ? setting->modulator.form : TX_FORM_PLAIN;
    if (!setting || setting->curve.count < 2 || method->form)
        return method->message != NULL;

    const int rate_hz = tx_server_runtime(call->server)->rate_hz;
    method->curve = calloc(2 * setting->curve.count, sizeof *method->curve);
    method->curve_points = method->curve ? setting->curve.count : 0;
    for (size_t i = 0; i < method->curve_points; i++) {
        method->curve[2 * i] = tx_seconds(setting->curve.points[i].frame - call->now, rate_hz);
        method->curve[2 * i + 1] = setting->curve.points[i].value;
    }
    return method->message && method->curve;
}

void method_clear(Method *method)
{
    free(method->message);
    free(method->curve);
}

static json_t *json_of(TxValue value)
{
    if (value.type == 's')
        return json_plain(value.text);
    if (!isfinite(value.number))
        return json_null();
    return value.type == 'i' ? json_integer((json_int_t)value.number) : json_real(value.number);
}

static bool has_range(const TxParam *param)
{
    return param->minimum != 0 || param->maximum != 0;
}

/* The attributes that have an item for each value. `letter` is from a signature, and each function
 * returns NULL if it has nothing to say of such a value. */
typedef json_t *Aspect(const TxParam *param, char letter);

static bool is_number(char letter)
{
    return letter == 'f' || letter == 'i';
}

static json_t *range_of(const TxParam *param, char letter)
{
    if (letter == 'c') {
        json_t *choices = json_array();
        for (size_t i = 0; param->choices[i]; i++)
            json_array_append_new(choices, json_string(param->choices[i]));
        return json_pack("{so}", "VALS", choices);
    }
    if (param->kind == TX_SWITCH)
        return json_pack("{si si}", "MIN", 0, "MAX", 1);
    if (!is_number(letter) || !has_range(param))
        return NULL;
    return json_pack("{so so}", "MIN", json_of((TxValue){letter, .number = param->minimum}), "MAX",
                     json_of((TxValue){letter, .number = param->maximum}));
}

static json_t *clipping_of(const TxParam *param, char letter)
{
    const bool clamped = is_number(letter) && has_range(param) && param->kind != TX_REPORT;
    return clamped ? json_string("both") : NULL;
}

/* By the proposal's name, where it has one. */
static json_t *unit_of(const TxParam *param, char letter)
{
    static const char *const names[][2] = {
        {"dB", "gain.db"}, {"dBFS", "gain.db"}, {"s", "time.second"}, {"Hz", "time.hz"}};
    if (!param->unit || !is_number(letter))
        return NULL;
    for (size_t i = 0; i < TX_COUNT(names); i++) {
        if (strcmp(param->unit, names[i][0]) == 0)
            return json_string(names[i][1]);
    }
    return json_string(param->unit);
}

static json_t *meaning_of(const TxParam *param, char letter)
{
    (void)param;
    return letter == 'p' ? json_string("filepath") : NULL;
}

static bool add_aspects(json_t *node, const TxParam *param, const char *letters)
{
    static const struct {
        const char *name;
        Aspect *of;
        const char *otherwise; /* NULL for an empty object */
    } aspects[] = {{"RANGE", range_of, NULL},
                   {"CLIPMODE", clipping_of, "none"},
                   {"UNIT", unit_of, "none"},
                   {"EXTENDED_TYPE", meaning_of, "none"}};
    int failures = 0;
    for (size_t a = 0; a < TX_COUNT(aspects); a++) {
        json_t *items = json_array();
        bool telling = false;
        for (const char *letter = letters; *letter; letter++) {
            json_t *item = aspects[a].of(param, *letter);
            telling |= item != NULL;
            if (!item)
                item = aspects[a].otherwise ? json_string(aspects[a].otherwise) : json_object();
            failures |= json_array_append_new(items, item);
        }
        failures |= telling ? json_object_set(node, aspects[a].name, items) : 0;
        json_decref(items);
    }
    return !failures;
}

/* A list is described as long as it now is; without values, as short as it may be. */
static bool add_types(json_t *node, const Method *method, const char *signature)
{
    const TxMessage *message = method->message;
    const size_t count = message->count ? message->count : strcspn(signature, "?|");
    char *letters = calloc(2, count + 1);
    if (!letters)
        return false;
    char *tags = letters + count + 1;
    for (size_t i = 0; i < count; i++) {
        letters[i] = tx_signature_letter(signature, i);
        tags[i] = message->count          ? message->values[i].type
                  : is_number(letters[i]) ? letters[i]
                                          : 's';
    }
    const bool added = json_object_set_new(node, "TYPE", json_string(count ? tags : "N")) == 0 &&
                       add_aspects(node, method->param, letters);
    free(letters);
    return added;
}

static json_t *values_of(const TxMessage *message)
{
    json_t *values = message->count ? json_array() : NULL;
    for (size_t i = 0; i < message->count; i++)
        json_array_append_new(values, json_of(message->values[i]));
    return values;
}

static json_t *curve_of(const Method *method)
{
    json_t *numbers = method->curve ? json_array() : NULL;
    for (size_t i = 0; method->curve && i < 2 * method->curve_points; i++)
        json_array_append_new(numbers, json_real(method->curve[i]));
    return numbers;
}

static json_t *tags_of(const Method *method, const char *kind)
{
    const TxParam *param = method->param;
    return json_pack("[s s* s* s* s* s* s*]", kind, param->kind == TX_SWITCH ? "switch" : NULL,
                     param->kind == TX_LIST ? "list" : NULL,
                     param->flags & TX_OPTIONAL ? "optional" : NULL, method->unset ? "unset" : NULL,
                     param->flags & TX_TRUSTED ? "local" : NULL,
                     method->form ? tx_form_params[method->form].name : NULL);
}

static int access_of(const TxParam *param)
{
    if (param->kind == TX_REPORT)
        return READABLE;
    return param->kind == TX_COMMAND && !(param->flags & TX_KEPT) ? WRITABLE : READABLE | WRITABLE;
}

bool method_describe(const Method *method, json_t *node)
{
    const TxParam *param = method->param;
    const Description words = describe(param);
    const bool has_default = param->kind < TX_LIST && !(param->flags & TX_OPTIONAL);
    json_t *attributes = json_pack(
        "{si ss so ss so* so* so* so*}", "ACCESS", access_of(param), "DESCRIPTION", param->help,
        "TAGS", tags_of(method, words.kind), "USAGE", words.usage, "VALUE",
        values_of(method->message), "CURVE", curve_of(method), "DEFAULT",
        has_default ? json_pack("[o]", json_of(tx_param_value(param, param->initial))) : NULL,
        "OVERLOADS", param->kind == TX_CONTINUOUS ? json_pack("[{ss}]", "TYPE", "ff") : NULL);
    return json_object_update_new(node, attributes) == 0 &&
           add_types(node, method, words.signature);
}
