#include "daemon/controllers/mapping.h"

#include "base/text.h"
#include "base/value.h"
#include "control/address/pattern.h"
#include "control/server.h"
#include "daemon/midi/address.h"

#include <stdio.h>
#include <stdlib.h>

const char *const taper_names[] = {"linear", "exponential", NULL};

/* A fader pushed to the top must not blast a room with all the gain that there is. */
static const Range fader_db = {-60, 0};

enum { MIDDLE_C = 60 };

void mappings_clear(Mappings *mappings)
{
    for (size_t i = 0; i < mappings->count; i++)
        free(mappings->items[i].values);
    free(mappings->items);
    *mappings = (Mappings){0};
}

static bool has_unit(const TxParam *param, const char *unit)
{
    return param && param->unit && strcmp(param->unit, unit) == 0;
}

static Range natural_range(const TxParam *param)
{
    if (param->kind == TX_CHOICE) {
        size_t last = 0;
        while (param->choices[last + 1] && last + 1 != param->fader_choices)
            last++;
        return (Range){0, (double)last};
    }
    if (has_unit(param, "dB"))
        return fader_db;
    return (Range){param->minimum, param->maximum};
}

TxStatus mapping_aim(Mapping *mapping, TxServer *server, const char *target, TxError *error)
{
    TxCall call = {0};
    TxForm form = tx_address_form(target, call.address);
    const TxStatus status = tx_is_pattern(target)
                                ? tx_pattern_check(target, error)
                                : tx_dispatch_resolve(server, target, &call, &form, error);
    if (status != TX_OK)
        return tx_fail(error, status, "%.100s: %s", target, error->text);
    *mapping = (Mapping){.param = call.param,
                         .form = form,
                         .travel = {0, 1},
                         .previous = NAN,
                         .moved_by = TX_NOBODY};
    snprintf(mapping->target, sizeof mapping->target, "%s",
             form || !call.param ? target : call.address);
    if (call.param)
        mapping->range = natural_range(call.param);
    return TX_OK;
}

TxStatus mapping_check_control(TxServer *server, const char *control, TxError *error)
{
    TxCall call;
    const TxStatus status = tx_pattern_check(control, error);
    if (status != TX_OK)
        return status;
    if (tx_is_pattern(control))
        return tx_fail(error, TX_INVALID, "a control is one address, not a pattern");
    if (tx_table_resolve(server, control, &call, NULL) == TX_OK)
        return tx_fail(error, TX_INVALID,
                       "%s is one of the daemon's own addresses, and needs no mapping", control);
    return TX_OK;
}

bool mapping_is_foreign(TxServer *server, const char *address)
{
    if (mapping_check_control(server, address, NULL) != TX_OK)
        return false;
    char first[TX_ADDRESS_SIZE];
    tx_address_stem(address, 1, first);
    return !tx_table_has_branch(server, first);
}

TxStatus mapping_check_range(const Mapping *mapping, TxError *error)
{
    if (mapping->taper == TAPER_EXPONENTIAL && !(mapping->range.low * mapping->range.high > 0))
        return tx_fail(error, TX_INVALID,
                       "an exponential taper needs a range that does not reach or cross 0; for dB "
                       "and semitones, linear is the even one");
    return TX_OK;
}

size_t mapping_width(const Mapping *mapping)
{
    const TxParam *param = mapping->form ? &tx_form_params[mapping->form] : mapping->param;
    const char *signature = param ? param->signature : NULL;
    const size_t numbers = signature ? strspn(signature, "fi") : 0;
    return TX_MAX(numbers, 1);
}

static bool scales(const Mapping *mapping)
{
    return mapping->range.low != mapping->range.high;
}

TxStatus mapping_check_mode(const Mapping *mapping, ControlMode mode, TxError *error)
{
    if (mode == MODE_ABSOLUTE || (mapping->param && mapping->param->kind < TX_LIST &&
                                  !mapping->form && !mapping->values && scales(mapping)))
        return TX_OK;
    return tx_fail(error, TX_INVALID,
                   "%s needs one setting with a range as its target, and no values",
                   mode_names[mode]);
}

bool mapping_is_pitch(const Mapping *mapping)
{
    return has_unit(mapping->param, "semitones");
}

Range mapping_usual_travel(const Mapping *mapping)
{
    MidiControl control;
    if (!midi_address_parse(mapping->control, &control) || control.kind != MIDI_KEY)
        return (Range){0, 1};
    return mapping_is_pitch(mapping)
               ? (Range){MIDDLE_C + mapping->range.low, MIDDLE_C + mapping->range.high}
               : (Range){0, MIDI_NUMBERS - 1};
}

static double share_of(Range range, Taper taper, double value)
{
    const double share = taper == TAPER_LINEAR
                             ? (value - range.low) / (range.high - range.low)
                             : log(fmax(value / range.low, 1e-300)) / log(range.high / range.low);
    return TX_CLAMP(share, 0, 1);
}

static double value_at(Range range, Taper taper, double share)
{
    return taper == TAPER_LINEAR ? range.low + share * (range.high - range.low)
                                 : range.low * pow(range.high / range.low, share);
}

bool control_number(TxValue value, double *number)
{
    *number = value.number;
    return value.type != 's' || tx_parse_number(value.text, number);
}

bool mapping_is_button(const Mapping *mapping)
{
    const TxParam *param = mapping->param;
    return mapping->values || (param && param->kind == TX_COMMAND && !param->signature);
}

/* The times of a curve, a wander or an LFO pass as they are. */
static bool is_scaled(const Mapping *mapping, size_t index)
{
    return mapping->form == TX_FORM_CURVE ? index % 2 == 1 : !mapping->form || index < 2;
}

TxStatus mapping_check_move(const Mapping *mapping, const TxMessage *moved, TxError *error)
{
    const bool takes_words = mapping->param && mapping->param->kind > TX_INTEGER;
    double number = 0;
    if (takes_words || mapping_is_button(mapping) || !scales(mapping))
        return TX_OK;
    for (size_t i = 0; i < moved->count; i++) {
        if (is_scaled(mapping, i) && !control_number(moved->values[i], &number))
            return tx_fail(error, TX_INVALID,
                           "\"%.60s\" is not a number; this control runs from %g to %g",
                           moved->values[i].text, mapping->travel.low, mapping->travel.high);
    }
    return TX_OK;
}

static TxValue scale_forward(const Mapping *mapping, TxValue value)
{
    double number = 0;
    /* What is not a finite number goes through, for the table to read or refuse. */
    if (!control_number(value, &number) || !isfinite(number) || !scales(mapping))
        return value;
    const double scaled =
        value_at(mapping->range, mapping->taper, share_of(mapping->travel, TAPER_LINEAR, number));
    return tx_float(mapping->param && mapping->param->kind == TX_CHOICE ? round(scaled) : scaled);
}

bool mapping_forward(const Mapping *mapping, const TxMessage *moved, TxValue *scratch,
                     TxMessage *message)
{
    const TxParam *param = mapping->param;
    double number = 0;
    *message = (TxMessage){mapping->target, mapping->values, mapping->count};
    if (param && param->kind == TX_REPORT)
        return false;
    if (mapping_is_button(mapping))
        return mapping->on_release ==
               (moved->count > 0 && control_number(moved->values[0], &number) &&
                number == mapping->travel.low);

    const bool takes_one = param && param->kind < TX_LIST && !mapping->form;
    *message =
        (TxMessage){mapping->target, scratch, takes_one ? TX_MIN(moved->count, 1) : moved->count};
    for (size_t i = 0; i < message->count; i++) {
        scratch[i] =
            is_scaled(mapping, i) ? scale_forward(mapping, moved->values[i]) : moved->values[i];
    }
    if (mapping->glide_s > 0)
        scratch[message->count++] = tx_float(mapping->glide_s);
    return true;
}

static TxValue scale_backward(const Mapping *mapping, TxValue value)
{
    const TxParam *param = mapping->param;
    for (size_t i = 0; param->kind == TX_CHOICE && value.type == 's' && param->choices[i]; i++)
        if (strcmp(param->choices[i], value.text) == 0)
            value = tx_float((double)i);
    if (value.type == 's' || !scales(mapping))
        return value;
    return tx_float(value_at(mapping->travel, TAPER_LINEAR,
                             share_of(mapping->range, mapping->taper, value.number)));
}

/* Where the target is bound for, as a share of the range; NAN if it is unset or does not exist. */
static double target_share(const Mapping *mapping, TxServer *server)
{
    TxCall call;
    TxValue scratch[TX_MAX_REPORT_VALUES];
    TxMessage read;
    double number = 0;
    if (tx_table_resolve(server, mapping->target, &call, NULL) != TX_OK ||
        !tx_call_read(&call, true, scratch, &read) || read.count == 0 ||
        !control_number(scale_backward(mapping, read.values[0]), &number))
        return NAN;
    return share_of(mapping->travel, TAPER_LINEAR, number);
}

bool mapping_follow(Mapping *mapping, TxServer *server, TxValue *value)
{
    double number = 0;
    if (mapping->mode == MODE_ABSOLUTE || !control_number(*value, &number) || !isfinite(number))
        return true;
    const bool is_stepped = mapping->param->kind >= TX_INTEGER;
    ControlPlaces places = {share_of(mapping->travel, TAPER_LINEAR, number), mapping->previous,
                            target_share(mapping, server),
                            is_stepped ? 1 / fabs(mapping->range.high - mapping->range.low) : 0};
    mapping->previous = places.control;
    /* With no value to jump from, a fader takes over at once, and an encoder starts midway. */
    if (isnan(places.target))
        places.target = mode_is_relative(mapping->mode) ? 0.5 : places.control;
    const double share = mode_follow(mapping->mode, places);
    *value = tx_float(value_at(mapping->travel, TAPER_LINEAR, share));
    return !isnan(share);
}

bool mapping_backward(const Mapping *mapping, const TxMessage *changed,
                      TxValue scratch[TX_MAX_REPORT_VALUES], TxMessage *message)
{
    if (!mapping->param || mapping->param->kind == TX_COMMAND || mapping->on_release ||
        changed->count == 0)
        return false;
    *message = (TxMessage){mapping->control, scratch, TX_MIN(changed->count, TX_MAX_REPORT_VALUES)};
    for (size_t i = 0; i < message->count; i++)
        scratch[i] = scale_backward(mapping, changed->values[i]);

    /* A button with values of its own lights up while the target has them. */
    if (mapping->values) {
        const bool lit = tx_values_equal(changed->values, 1, mapping->values, 1);
        scratch[0] = tx_float(lit ? mapping->travel.high : mapping->travel.low);
        message->count = 1;
    }
    return true;
}
