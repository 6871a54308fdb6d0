#include "control/address/dispatch.h"

#include "base/random.h"
#include "base/value.h"
#include "control/address/arguments.h"
#include "control/address/listeners.h"
#include "control/address/modulation.h"
#include "control/address/pattern.h"
#include "control/address/typed_values.h"

#include <stdio.h>
#include <stdlib.h>

/* A scene may be recalled by a mapped control, and so on, but not in a circle. */
enum { MAX_DEPTH = 8 };
/* The highest rate, so that a curve whose points are in order here is so at any rate. */
enum { CHECK_RATE_HZ = TX_MAX_SOUND_RATE_HZ };

TxStatus tx_dispatch_resolve(TxServer *server, const char *address, TxCall *call, TxForm *form,
                             TxError *error)
{
    char stem[TX_ADDRESS_SIZE];
    *form = tx_address_form(address, stem);
    if (*form && tx_table_resolve(server, address, call, NULL) == TX_OK)
        *form = TX_FORM_PLAIN;
    const TxStatus status = tx_table_resolve(server, *form ? stem : address, call, error);
    if (status == TX_OK && *form && call->param->kind != TX_CONTINUOUS)
        return tx_fail(error, TX_INVALID, "%s is not continuous, so it takes no %s", stem,
                       tx_form_params[*form].name);
    return status;
}

/* Leaves the old value in `proposed`. */
static TxStatus commit(const TxCall *call, TxSetting *proposed, TxError *error)
{
    const TxAddressGroup *group = call->group;
    TxSetting *settings = NULL;
    TxStatus status = group->check ? group->check(call, proposed, error) : TX_OK;
    if (status == TX_OK)
        status = tx_call_settings(call, true, &settings, error);
    if (status != TX_OK)
        return status;
    const TxSetting old = settings[call->index];
    settings[call->index] = *proposed;
    *proposed = old;
    if (settings[call->index].modulator.form)
        tx_modulation_note(call->server);
    if (group->changed)
        group->changed(call);
    tx_announce_setting(call);
    return TX_OK;
}

static TxStatus set(TxCall *call, const TxMessage *message, TxForm form, TxError *error)
{
    const TxSetting unset = {.param = call->param};
    const TxSetting *current = tx_call_setting(call);
    current = current ? current : &unset;
    const TxRuntime *runtime = tx_server_runtime(call->server);
    const uint64_t seed = tx_seed_branch(
        tx_seed_named((uint64_t)runtime->random_seed, call->address), current->wanders);
    const TxSettingRequest request = {message->values,  message->count, form,         call->now,
                                      runtime->rate_hz, seed,           call->glide_s};
    TxSetting proposed;
    TxStatus status = tx_setting_propose(current, &request, &proposed, error);
    proposed.wanders = current->wanders + (form == TX_FORM_WANDER);
    call->values = proposed.values;
    call->count = proposed.count;
    if (status == TX_OK)
        status = commit(call, &proposed, error);
    tx_setting_clear(&proposed);
    return status;
}

/* A button sends a number when pressed, and 0 when released. */
static bool is_button(const TxParam *param, const TxMessage *message)
{
    return !param->signature && message->count == 1 && message->values[0].type != 's' &&
           isfinite(message->values[0].number);
}

static bool removes(const TxCall *call)
{
    const char *verb = strrchr(call->address, '/');
    return strcmp(verb, "/free") == 0 || strcmp(verb, "/reset") == 0;
}

static TxStatus run(TxCall *call, const TxMessage *message, TxError *error)
{
    const bool button = is_button(call->param, message);
    if (button && message->values[0].number == 0)
        return TX_OK;
    TxValue *values = NULL;
    call->count = button ? 0 : message->count;
    TxStatus status = tx_arguments_check(call->param, message->values, call->count, &values, error);
    call->values = values;
    if (status == TX_OK)
        status = call->group->run(call, error);
    if (status == TX_OK && removes(call))
        tx_announce_removal(call);
    if (status == TX_OK && !(call->param->flags & TX_SELF_ANSWERED))
        tx_server_answer(call->server, call->sender.id, call->address, TX_OK, NULL);
    free(values);
    return status == TX_PENDING ? TX_OK : status;
}

static TxStatus check_access(const TxCall *call, TxError *error)
{
    if (call->param->kind == TX_REPORT)
        return tx_fail(error, TX_INVALID, "this is read only; ask for it with /get %s",
                       call->address);
    if (call->sender.confined && call->param->flags & TX_TRUSTED)
        return tx_fail(error, TX_DENIED, "only programs on the daemon's own machine may do this");
    return TX_OK;
}

static TxStatus deliver(TxCall *call, const TxMessage *message, TxForm form, TxError *error)
{
    TxMessage meant = *message;
    TxValue *block = NULL;
    TxStatus status = check_access(call, error);
    if (status == TX_OK)
        status = tx_typed_values_read(call->param, form, &meant, &block, error);
    if (status == TX_OK)
        status = call->param->kind == TX_COMMAND ? run(call, &meant, error)
                                                 : set(call, &meant, form, error);
    free(block);
    return status;
}

typedef struct {
    const char *pattern;
    TxForm form;
    bool out_of_memory;
    TX_ARRAY(TxCall) calls;
} Matches;

/* A wildcard in the last part is after settings, so a command must be named in full. */
static void collect(void *context, const TxCall *call)
{
    Matches *matches = context;
    const TxParam *param = call->param;
    const bool named = tx_pattern_is_open(matches->pattern);
    const bool reached = matches->form               ? param->kind == TX_CONTINUOUS
                         : param->kind == TX_COMMAND ? named
                                                     : param->kind != TX_REPORT;
    if (reached && !(param->flags & TX_GUARDED) &&
        tx_pattern_matches(matches->pattern, call->address) && !TX_PUSH(matches->calls, *call))
        matches->out_of_memory = true;
}

/* Each match is tried, and the first refusal is returned. */
static TxStatus deliver_to_matches(TxServer *server, TxSender sender, const TxMessage *message,
                                   TxError *error)
{
    TxStatus status = tx_pattern_check(message->address, error);
    if (status != TX_OK)
        return status;
    Matches matches = {.pattern = message->address};
    tx_table_walk(server, matches.pattern, collect, &matches);
    /* The last word is a form only if it is no name, such as that of a region. */
    char stem[TX_ADDRESS_SIZE];
    if (matches.calls.count == 0 && (matches.form = tx_address_form(message->address, stem))) {
        matches.pattern = stem;
        tx_table_walk(server, stem, collect, &matches);
    }
    if (matches.out_of_memory)
        status = tx_no_memory(error);
    else if (matches.calls.count == 0)
        status =
            tx_fail(error, TX_NOT_FOUND,
                    "the pattern matches nothing that can be set; patterns never reach commands "
                    "that load, free, reset or quit");
    for (size_t i = 0; i < matches.calls.count && !matches.out_of_memory; i++) {
        TxCall *call = &matches.calls.items[i];
        TxError cause;
        call->sender = sender;
        const TxStatus outcome = deliver(call, message, matches.form, &cause);
        if (outcome != TX_OK && status == TX_OK)
            status = tx_fail(error, outcome, "%s: %s", call->address, cause.text);
    }
    free(matches.calls.items);
    return status;
}

static TxStatus deliver_to_one(TxServer *server, TxSender sender, const TxMessage *message,
                               TxError *error)
{
    TxCall call;
    TxForm form = TX_FORM_PLAIN;
    const TxStatus status = tx_dispatch_resolve(server, message->address, &call, &form, error);
    if (status != TX_OK)
        return status;
    call.sender = sender;
    return deliver(&call, message, form, error);
}

TxStatus tx_dispatch(TxServer *server, TxSender sender, const TxMessage *message, TxError *error)
{
    tx_time_catch_up(server);
    TxStatus status = TX_OK;
    if (tx_time_hold(server) > MAX_DEPTH)
        status =
            tx_fail(error, TX_LIMIT, "messages set one another off more than %d deep", MAX_DEPTH);
    else if (tx_is_pattern(message->address))
        status = deliver_to_matches(server, sender, message, error);
    else
        status = deliver_to_one(server, sender, message, error);
    tx_time_release(server);
    return status;
}

TxStatus tx_server_ask(TxServer *server, TxSender sender, const TxMessage *message, TxError *error)
{
    TxError cause;
    const TxStatus status = tx_dispatch(server, sender, message, &cause);
    if (status == TX_OK)
        return TX_OK;
    tx_server_answer(server, sender.id, message->address, status, &cause);
    return tx_fail(error, status, "%s", cause.text);
}

TxStatus tx_call_send(TxCall call, const TxValue *values, size_t count, TxForm form, TxError *error)
{
    TxError cause;
    tx_time_catch_up(call.server);
    call.now = tx_time_now(call.server);
    tx_time_hold(call.server);
    const TxStatus status = deliver(&call, &(TxMessage){call.address, values, count}, form, &cause);
    tx_time_release(call.server);
    if (status == TX_OK)
        return TX_OK;
    tx_server_answer(call.server, call.sender.id, call.address, status, &cause);
    return tx_fail(error, status, "%s", cause.text);
}

TxStatus tx_call_unset(TxCall call, double glide_s, TxError *error)
{
    tx_time_catch_up(call.server);
    call.now = tx_time_now(call.server);
    if (!tx_call_setting(&call))
        return TX_OK;
    if (call.param->kind == TX_CONTINUOUS)
        return set(&call, TX_MESSAGE(call.address, tx_string("default"), tx_float(glide_s)),
                   TX_FORM_PLAIN, error);
    TxSetting unset = {.param = call.param, .changed_at = call.now};
    const TxStatus status = commit(&call, &unset, error);
    tx_setting_clear(&unset);
    return status;
}

TxStatus tx_server_unset(TxServer *server, TxSender sender, const char *address, double glide_s,
                         TxError *error)
{
    TxCall call;
    const TxStatus status = tx_table_resolve(server, address, &call, error);
    call.sender = sender;
    return status == TX_OK ? tx_call_unset(call, glide_s, error) : status;
}

void tx_group_unset(TxServer *server, TxSender sender, const TxParam *params)
{
    const TxCall any = {server, tx_table_group_with(server, params), .sender = sender};
    for (size_t i = 0; i < any.group->params.count; i++)
        if (!(params[i].flags & TX_GUARDED))
            tx_call_unset(tx_call_sibling(&any, i), 0, NULL);
}

void tx_free_owner(TxServer *server, TxSender sender, const char *address)
{
    char owner[TX_ADDRESS_SIZE];
    char command[TX_ADDRESS_SIZE];
    tx_address_stem(address, 2, owner);
    snprintf(command, sizeof command, "%s/free", owner);
    TxCall call;
    TxSetting *settings = NULL;
    if (tx_table_resolve(server, command, &call, NULL) != TX_OK ||
        tx_call_settings(&call, false, &settings, NULL) != TX_OK)
        return;
    call.sender = sender;
    tx_call_send(call, NULL, 0, TX_FORM_PLAIN, NULL);
}

static TxStatus check_values(const TxParam *param, TxForm form, const TxMessage *message,
                             TxError *error)
{
    TxSetting proposed = {0};
    const TxSettingRequest request = {message->values, message->count, form,
                                      .rate_hz = CHECK_RATE_HZ};
    const TxStatus status =
        param->kind == TX_COMMAND
            ? tx_arguments_check(param, message->values, message->count, &proposed.values, error)
            : tx_setting_propose(&(TxSetting){.param = param}, &request, &proposed, error);
    tx_setting_clear(&proposed);
    return status;
}

TxStatus tx_server_check(TxServer *server, const TxMessage *message, TxCall *call, TxError *error)
{
    TxCall unused;
    call = call ? call : &unused;
    call->param = NULL;
    if (tx_is_pattern(message->address))
        return tx_pattern_check(message->address, error);
    TxForm form = TX_FORM_PLAIN;
    TxStatus status = tx_dispatch_resolve(server, message->address, call, &form, error);
    if (status == TX_OK)
        status = check_access(call, error);
    if (status != TX_OK || (call->param->kind == TX_COMMAND && is_button(call->param, message)))
        return status;
    TxMessage meant = *message;
    TxValue *block = NULL;
    status = tx_typed_values_read(call->param, form, &meant, &block, error);
    if (status == TX_OK)
        status = check_values(call->param, form, &meant, error);
    free(block);
    return status;
}
