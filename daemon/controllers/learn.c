#include "daemon/controllers/learn.h"

#include "base/value.h"
#include "config/daemon_keys.h"
#include "control/server.h"

#include <stdio.h>
#include <stdlib.h>

/* So that a forgotten /learn does not catch a fader in the middle of a show. */
static const double PATIENCE_S = 60;

enum { LEARN, UNLEARN, LEARNING, LEARNT, TRAVELS, MODES, COUNT };

/* The values of one mapping in /learnt. */
enum { CONTROL, TARGET, LOW, HIGH, TAPER, FIELDS };
/* And in /learnt-from, after CONTROL. */
enum { FROM_LOW = 1, FROM_HIGH, FROM_FIELDS };
/* And in /learnt-mode. */
enum { MODE = 1, MODE_FIELDS };

/* Mackie Control's faders send these notes, on the first channel, when they are touched. */
enum { FIRST_TOUCH_NOTE = 104, LAST_TOUCH_NOTE = 112 };

static const TxParam params[COUNT] = {
    [LEARN] = {"learn", TX_COMMAND, TX_GUARDED, .choices = taper_names, .signature = "?sffc",
               .usage = "ADDRESS [LOW HIGH [TAPER]]",
               .help = "Maps the next control that moves, within a minute, to the address; without "
                       "one, stops waiting"},
    [UNLEARN] = {"unlearn", TX_COMMAND, TX_GUARDED, .signature = "s", .usage = "ADDRESS",
                 .help = "Forgets what was learnt for a control, or for its target"},
    [LEARNING] = {"learning", TX_REPORT, .signature = "s", .usage = "ADDRESS",
                  .help = "The address that waits for a control, or empty text"},
    [LEARNT] = {TX_LEARNT_KEY, TX_LIST, TX_OPTIONAL, .choices = taper_names, .signature = "|ssffc",
                .usage = "CONTROL ADDRESS LOW HIGH TAPER ...",
                .help = "All that has been learnt; it wins over the config's map"},
    [TRAVELS] = {TX_LEARNT_FROM_KEY, TX_LIST, TX_OPTIONAL, .signature = "|sff",
                 .usage = "CONTROL LOW HIGH ...",
                 .help = "The ends of the learnt controls that do not run from 0 to 1"},
    [MODES] = {TX_LEARNT_MODE_KEY, TX_LIST, TX_OPTIONAL, .choices = mode_names, .signature = "|sc",
               .usage = "CONTROL MODE ...",
               .help = "The learnt controls that take over softly, or are endless encoders"},
};

bool learning_is_waiting(const Learning *learning)
{
    return learning->pending.target[0] != '\0';
}

static TxFrames end_of_waiting(const void *context)
{
    const Learning *learning = context;
    return learning_is_waiting(learning) ? learning->until : TX_NEVER;
}

static void stop_waiting(void *context)
{
    Learning *learning = context;
    learning->pending.target[0] = '\0';
    tx_server_publish(learning->server, "/learning");
}

/* `fields` begins at TARGET, and may end after that or after HIGH. */
static TxStatus read_fields(TxServer *server, const TxValue *fields, size_t count, Mapping *mapping,
                            TxError *error)
{
    const TxStatus status = mapping_aim(mapping, server, fields[0].text, error);
    if (status != TX_OK)
        return status;
    if (count == HIGH - TARGET)
        return tx_fail(error, TX_INVALID, "a range has two ends: ADDRESS LOW HIGH");
    if (count > HIGH - TARGET)
        mapping->range = (Range){fields[LOW - TARGET].number, fields[HIGH - TARGET].number};
    if (count > TAPER - TARGET)
        mapping->taper = (Taper)fields[TAPER - TARGET].number;
    return mapping_check_range(mapping, error);
}

static TxStatus read_setting(TxServer *server, const TxSetting *setting, Mappings *mappings,
                             TxError *error)
{
    if (setting->count > (size_t)MAX_MAPPINGS * FIELDS)
        return tx_fail(error, TX_LIMIT, "at most %d controls can be learnt", MAX_MAPPINGS);
    for (size_t i = 0; i < setting->count; i += FIELDS) {
        const TxValue *fields = setting->values + i;
        Mapping mapping;
        TxStatus status = mapping_check_control(server, fields[CONTROL].text, error);
        if (status == TX_OK)
            status = read_fields(server, fields + TARGET, FIELDS - TARGET, &mapping, error);
        if (status != TX_OK)
            return status;
        snprintf(mapping.control, sizeof mapping.control, "%s", fields[CONTROL].text);
        if (!TX_PUSH(*mappings, mapping))
            return tx_no_memory(error);
    }
    return TX_OK;
}

static Range travel_of(const Learning *learning, const char *control)
{
    const TxSetting *setting = &learning->settings[TRAVELS];
    for (size_t i = 0; i < setting->count; i += FROM_FIELDS) {
        const TxValue *fields = setting->values + i;
        if (strcmp(fields[CONTROL].text, control) == 0 &&
            fields[FROM_LOW].number != fields[FROM_HIGH].number)
            return (Range){fields[FROM_LOW].number, fields[FROM_HIGH].number};
    }
    return (Range){0, 1};
}

static ControlMode mode_of(const Learning *learning, const Mapping *mapping)
{
    const TxSetting *setting = &learning->settings[MODES];
    for (size_t i = 0; i < setting->count; i += MODE_FIELDS) {
        const ControlMode mode = (ControlMode)setting->values[i + MODE].number;
        if (strcmp(setting->values[i + CONTROL].text, mapping->control) == 0 &&
            mapping_check_mode(mapping, mode, NULL) == TX_OK)
            return mode;
    }
    return MODE_ABSOLUTE;
}

static TxStatus set_list(const Learning *learning, const TxMessage *message, TxError *error)
{
    const TxSender nobody = {.id = TX_NOBODY};
    return message->count > 0
               ? tx_server_ask(learning->server, nobody, message, error)
               : tx_server_unset(learning->server, nobody, message->address, 0, error);
}

/* Sets /learnt-from for the mappings that there are now, of which `added` may be one. */
static TxStatus rewrite_travels(const Learning *learning, const Mapping *added, TxError *error)
{
    const TxSetting *learnt = &learning->settings[LEARNT];
    TxValue *values = calloc(learnt->count + 1, sizeof *values);
    if (!values)
        return tx_no_memory(error);
    size_t count = 0;
    for (size_t i = 0; i < learnt->count; i += FIELDS) {
        const char *control = learnt->values[i + CONTROL].text;
        const Range travel = added && strcmp(control, added->control) == 0
                                 ? added->travel
                                 : travel_of(learning, control);
        if (travel.low == 0 && travel.high == 1)
            continue;
        values[count++] = tx_string(control);
        values[count++] = tx_float(travel.low);
        values[count++] = tx_float(travel.high);
    }
    const TxStatus status = set_list(learning, &(TxMessage){"/learnt-from", values, count}, error);
    free(values);
    return status;
}

/* Sets /learnt to what it is, without the mappings from or to `dropped`, and with `added`. */
static TxStatus rewrite(Learning *learning, const char *dropped, const Mapping *added,
                        TxError *error)
{
    const TxSetting *setting = &learning->settings[LEARNT];
    TxValue *values = calloc(setting->count + FIELDS, sizeof *values);
    if (!values)
        return tx_no_memory(error);
    TxValue *end = values;
    for (size_t i = 0; i < setting->count; i += FIELDS) {
        const TxValue *fields = setting->values + i;
        if (strcmp(fields[CONTROL].text, dropped) != 0 && strcmp(fields[TARGET].text, dropped) != 0)
            end = mempcpy(end, fields, FIELDS * sizeof *fields);
    }
    if (added) {
        const TxValue fields[FIELDS] = {tx_string(added->control), tx_string(added->target),
                                        tx_float(added->range.low), tx_float(added->range.high),
                                        tx_string(taper_names[added->taper])};
        end = mempcpy(end, fields, sizeof fields);
    }
    const TxMessage message = {"/learnt", values, (size_t)(end - values)};
    const TxStatus status =
        added || message.count < setting->count
            ? set_list(learning, &message, error)
            : tx_fail(error, TX_NOT_FOUND, "nothing has been learnt for %.100s", dropped);
    free(values);
    return status == TX_OK ? rewrite_travels(learning, added, error) : status;
}

/* A page turn has no values, and a tilt sensor has three, so neither is taken for a fader. */
static bool suits(const Learning *learning, const TxMessage *message, const Control *control)
{
    const TxParam *param = learning->pending.param;
    const bool is_pressed =
        param && (param->kind == TX_SWITCH || (param->kind == TX_COMMAND && !param->signature));
    return message->count == mapping_width(&learning->pending) &&
           (is_pressed || control_shows_travel(control)) &&
           mapping_is_foreign(learning->server, message->address);
}

static void learn(Learning *learning, Range travel)
{
    Mapping *latest = &learning->latest;
    latest->travel = travel;
    if (rewrite(learning, latest->control, latest, NULL) == TX_OK)
        tx_server_notice(learning->server, "%s now moves %s, as it runs from %g to %g",
                         latest->control, latest->target, travel.low, travel.high);
}

void learning_hear(Learning *learning, const TxMessage *message)
{
    const Control *control = movement_hear(&learning->movement, message);
    const TxFrames now = tx_server_now(learning->server);
    Mapping *latest = &learning->latest;
    if (control && learning_is_waiting(learning) && suits(learning, message, control)) {
        *latest = learning->pending;
        snprintf(latest->control, sizeof latest->control, "%s", message->address);
        learn(learning, control_travel(control, latest->travel));
        learning->widening_until = now + tx_server_frames(learning->server, PATIENCE_S);
        stop_waiting(learning);
    } else if (control && now < learning->widening_until &&
               strcmp(message->address, latest->control) == 0) {
        const Range travel = control_travel(control, latest->travel);
        if (travel.low != latest->travel.low || travel.high != latest->travel.high)
            learn(learning, travel);
    }
}

static bool suits_midi(const Mapping *pending, MidiMove move)
{
    const MidiControl control = move.control;
    const bool is_touch = control.channel == 0 && control.number >= FIRST_TOUCH_NOTE &&
                          control.number <= LAST_TOUCH_NOTE && pending->param &&
                          pending->param->kind == TX_CONTINUOUS;
    if (mapping_width(pending) != 1 || control.kind == MIDI_VELOCITY)
        return false;
    if (control.kind == MIDI_KEY)
        return mapping_is_pitch(pending) && (control.channel > 0 || move.value < FIRST_TOUCH_NOTE);
    return control.kind != MIDI_NOTE || (move.value > 0 && !is_touch);
}

void learning_hear_midi(Learning *learning, MidiMove move)
{
    if (!learning_is_waiting(learning) || !suits_midi(&learning->pending, move))
        return;
    learning->latest = learning->pending;
    midi_address_format(move.control, learning->latest.control);
    learn(learning, mapping_usual_travel(&learning->latest));
    learning->widening_until = 0;
    stop_waiting(learning);
}

static TxStatus run(const TxCall *call, TxError *error)
{
    Learning *learning = call->group->context;
    if (call->index == UNLEARN) {
        learning->widening_until = 0;
        return rewrite(learning, call->values[0].text, NULL, error);
    }
    Mapping pending = {0};
    const TxStatus status =
        call->count ? read_fields(call->server, call->values, call->count, &pending, error) : TX_OK;
    if (status != TX_OK)
        return status;
    learning->pending = pending;
    movement_restart(&learning->movement);
    learning->until = call->now + tx_frames(PATIENCE_S, tx_server_runtime(call->server)->rate_hz);
    tx_server_publish(call->server, "/learning");
    return TX_OK;
}

static TxStatus check(const TxCall *call, const TxSetting *proposed, TxError *error)
{
    if (call->index != LEARNT)
        return TX_OK;
    Mappings mappings = {0};
    const TxStatus status = read_setting(call->server, proposed, &mappings, error);
    mappings_clear(&mappings);
    return status;
}

static void changed(const TxCall *call)
{
    Learning *learning = call->group->context;
    mappings_clear(&learning->mappings);
    read_setting(call->server, &learning->settings[LEARNT], &learning->mappings, NULL);
    for (size_t i = 0; i < learning->mappings.count; i++) {
        Mapping *mapping = &learning->mappings.items[i];
        mapping->travel = travel_of(learning, mapping->control);
        mapping->mode = mode_of(learning, mapping);
    }
    if (call->sender.id != TX_NOBODY)
        learning->widening_until = 0;
}

static size_t report(const TxCall *call, TxValue values[TX_MAX_REPORT_VALUES])
{
    const Learning *learning = call->group->context;
    values[0] = tx_string(learning->pending.target);
    return call->index == LEARNING;
}

TxStatus learning_declare(Learning *learning, TxServer *server, TxError *error)
{
    const TxAddressGroup group = {
        "/",        {params, COUNT}, learning, .check = check, .changed = changed,
        .run = run, .report = report};
    learning->server = server;
    const TxStatus status = tx_table_add(server, &group, error);
    if (status != TX_OK)
        return status;
    learning->settings = tx_table_settings(server, params);
    return tx_timer_add(server, (TxTimer){learning, end_of_waiting, stop_waiting}, error);
}

void learning_clear(Learning *learning)
{
    mappings_clear(&learning->mappings);
}
