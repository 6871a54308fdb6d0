#include "daemon/staff_controls.h"

#include "base/value.h"
#include "control/address/pattern.h"

#include <stdio.h>

enum { MAX_CONTROLS = 64 };

const StaffControl *staff_control_at(const StaffControls *controls, const char *address)
{
    for (size_t i = 0; i < controls->count; i++)
        if (strcmp(controls->items[i].address, address) == 0)
            return &controls->items[i];
    return NULL;
}

/* Words are refused, since "default" or "24" would be a way round the range. */
TxStatus staff_control_limit(const StaffControl *control, const TxMessage *asked,
                             TxValue scratch[MAX_CONTROL_VALUES], TxMessage *limited,
                             TxError *error)
{
    const size_t most = control->param->kind == TX_CONTINUOUS ? 2 : 1;
    bool plain = asked->count <= most;
    for (size_t i = 0; plain && i < asked->count; i++) {
        plain = asked->values[i].type != 's' && isfinite(asked->values[i].number);
        scratch[i] = tx_float(asked->values[i].number);
    }
    if (!plain)
        return tx_fail(error, TX_DENIED, "a staff control takes a plain number");
    if (asked->count > 0)
        scratch[0].number = control->kind == CONTROL_BUTTON
                                ? scratch[0].number != 0
                                : TX_CLAMP(scratch[0].number, control->low, control->high);
    *limited = (TxMessage){control->address, scratch, asked->count};
    return TX_OK;
}

static TxStatus find_kind(const TxParam *param, ControlKind *kind, TxError *error)
{
    const bool needs_values = param->signature && param->signature[0] != '?';
    *kind = param->kind == TX_COMMAND  ? CONTROL_BUTTON
            : param->kind == TX_SWITCH ? CONTROL_SWITCH
                                       : CONTROL_FADER;
    if (param->flags & (TX_TRUSTED | TX_GUARDED | TX_SELF_ANSWERED))
        return tx_fail(error, TX_DENIED, "this cannot be left to the staff; a scene may serve");
    if (param->kind <= TX_SWITCH || (param->kind == TX_COMMAND && !needs_values))
        return TX_OK;
    return tx_fail(error, TX_INVALID,
                   "a control is a number, a switch or a command without values; put anything "
                   "else in a scene");
}

static TxStatus read_range(const TxNode *node, TxTextPlace place, StaffControl *control,
                           TxError *error)
{
    control->high = 1;
    if (control->kind != CONTROL_FADER)
        return node ? tx_fail_at(error, node->place, "%s takes a label, and no range",
                                 control->address)
                    : TX_OK;
    double ends[2] = {NAN, NAN};
    for (size_t i = 0; node && node->kind == TX_NODE_LIST && node->children.count == 2 && i < 2;
         i++)
        if (node->children.items[i]->kind == TX_NODE_WORD)
            tx_parse_number(node->children.items[i]->text, &ends[i]);
    const TxParam *param = control->param;
    const bool whole = param->kind == TX_INTEGER;
    control->low = whole ? ceil(ends[0]) : ends[0];
    control->high = whole ? floor(ends[1]) : ends[1];
    if (control->low < control->high && control->low >= param->minimum &&
        control->high <= param->maximum)
        return TX_OK;
    return tx_fail_at(error, node ? node->place : place,
                      "%s needs a range from low to high, within [%g, %g]", control->address,
                      param->minimum, param->maximum);
}

/* The node is a label, a range, or a map that may have both. */
static TxStatus read_control(TxServer *server, const TxNode *node, StaffControl *control,
                             TxError *error)
{
    static const char *const keys[] = {"label", "range", NULL};
    TxCall call;
    TxError cause;
    if (tx_is_pattern(node->key))
        return tx_fail_at(error, node->key_place,
                          "a control is one address; for several voices, use a group");
    if (tx_table_resolve(server, node->key, &call, &cause) != TX_OK ||
        find_kind(call.param, &control->kind, &cause) != TX_OK)
        return tx_fail_at(error, node->key_place, "%.100s: %s", node->key, cause.text);
    memcpy(control->address, call.address, sizeof control->address);
    control->param = call.param;

    const bool is_map = node->kind == TX_NODE_MAP;
    const TxStatus status = is_map ? tx_node_check_map(node, keys, error) : TX_OK;
    if (status != TX_OK)
        return status;
    const TxNode *label = is_map                       ? tx_node_find(node, "label")
                          : node->kind == TX_NODE_WORD ? node
                                                       : NULL;
    const TxNode *range = is_map                       ? tx_node_find(node, "range")
                          : node->kind == TX_NODE_LIST ? node
                                                       : NULL;
    if (label && (label->kind != TX_NODE_WORD || strlen(label->text) >= sizeof control->label))
        return tx_fail_at(error, label->place, "a label is a few words");
    snprintf(control->label, sizeof control->label, "%s", label ? label->text : "");
    return read_range(range, node->key_place, control, error);
}

TxStatus staff_controls_read(TxServer *server, const TxNode *node, StaffControls *controls,
                             TxError *error)
{
    TxStatus status = tx_node_check_map(node, NULL, error);
    if (status == TX_OK && node && node->children.count > MAX_CONTROLS)
        return tx_fail_at(error, node->place, "the staff have at most %d controls", MAX_CONTROLS);
    for (size_t i = 0; status == TX_OK && node && i < node->children.count; i++) {
        StaffControl control = {.label = ""};
        status = read_control(server, node->children.items[i], &control, error);
        if (status == TX_OK && !TX_PUSH(*controls, control))
            status = tx_no_memory(error);
    }
    return status;
}
