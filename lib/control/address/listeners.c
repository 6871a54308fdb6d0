#include "control/address/listeners.h"

#include "base/text.h"
#include "base/value.h"
#include "control/address/server_state.h"

#include <stdarg.h>
#include <stdio.h>

enum { NOTICE_SIZE = 1024 };

/* A setting on its way, of which listeners get each step. */
typedef struct TxGlide {
    const TxParam *param;
    char address[TX_ADDRESS_SIZE];
    uint64_t sender;
    double told; /* the value that they last heard */
} TxGlide;

#define FOR_EACH_LISTENER(server, function, ...)                      \
    for (size_t n_ = 0; n_ < (server)->listeners.count; n_++) {       \
        const TxListener *listener_ = &(server)->listeners.items[n_]; \
        if (listener_->function)                                      \
            listener_->function(listener_->context, __VA_ARGS__);     \
    }

TxStatus tx_server_listen(TxServer *server, const TxListener *listener, TxError *error)
{
    return TX_PUSH(server->listeners, *listener) ? TX_OK : tx_no_memory(error);
}

static bool gets_replies(uint64_t sender)
{
    return sender != TX_NOBODY && sender != TX_SCORE_SENDER;
}

void tx_server_reply(TxServer *server, uint64_t sender, const TxMessage *message)
{
    if (!gets_replies(sender))
        return;
    if (sender == 0 && server->options.reply)
        server->options.reply(server->options.context, message);
    FOR_EACH_LISTENER(server, reply, sender, message)
}

void tx_server_answer(TxServer *server, uint64_t sender, const char *address, TxStatus status,
                      const TxError *error)
{
    char plain[TX_ADDRESS_SIZE];
    snprintf(plain, sizeof plain, "%s", address);
    tx_text_make_plain(plain);
    if (status == TX_OK) {
        tx_server_reply(server, sender, TX_MESSAGE("/done", tx_string(plain)));
        return;
    }
    TxError reason = *error;
    tx_text_make_plain(reason.text);
    if (gets_replies(sender))
        tx_server_reply(server, sender,
                        TX_MESSAGE("/fail", tx_string(plain), tx_string(reason.text)));
    else
        tx_server_notice(server, "%s: %s", plain, reason.text);
}

void tx_announce_fault(TxServer *server, uint64_t sender, const char *address, TxStatus status,
                       const TxError *error)
{
    if (gets_replies(sender) || server->runtime.live)
        tx_server_answer(server, sender, address, status, error);
    if (!server->runtime.live && server->fault == TX_OK) {
        server->fault = status;
        server->fault_error = *error;
    }
}

__attribute__((format(printf, 2, 0))) static void
format_plain(char text[NOTICE_SIZE], const char *format, va_list arguments)
{
    vsnprintf(text, NOTICE_SIZE, format, arguments);
    tx_text_make_plain(text);
}

void tx_server_notice(TxServer *server, const char *format, ...)
{
    char text[NOTICE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    format_plain(text, format, arguments);
    va_end(arguments);
    FOR_EACH_LISTENER(server, notice, text)
}

void tx_call_warn(const TxCall *call, const char *format, ...)
{
    char text[NOTICE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    format_plain(text, format, arguments);
    va_end(arguments);
    tx_server_notice(call->server, "%s: %s", call->address, text);
    tx_server_reply(call->server, call->sender.id,
                    TX_MESSAGE("/warning", tx_string(call->address), tx_string(text)));
}

static void announce(const TxCall *call, TxChangeKind kind, uint64_t sender)
{
    TxValue scratch[TX_MAX_REPORT_VALUES];
    TxChange change = {
        kind, sender, call->param, {call->address, NULL, 0}, call->server->score_acts};
    if (kind != TX_CHANGE_REMOVED && !tx_call_read(call, false, scratch, &change.message) &&
        kind == TX_CHANGE_REPORT)
        return;
    FOR_EACH_LISTENER(call->server, change, &change)
}

static bool anyone_hears_changes(const TxServer *server)
{
    for (size_t i = 0; i < server->listeners.count; i++)
        if (server->listeners.items[i].change)
            return true;
    return false;
}

void tx_server_publish(TxServer *server, const char *format, ...)
{
    if (!anyone_hears_changes(server))
        return;
    char address[TX_ADDRESS_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(address, sizeof address, format, arguments);
    va_end(arguments);
    TxCall call;
    if (tx_table_resolve(server, address, &call, NULL) == TX_OK)
        announce(&call, call.param->kind == TX_REPORT ? TX_CHANGE_REPORT : TX_CHANGE_SET,
                 TX_NOBODY);
}

void tx_announce_score_acts(TxServer *server, bool acts)
{
    server->score_acts = acts;
}

static bool moves_after(const TxSetting *setting, TxFrames frame)
{
    return setting && setting->curve.count > 1 && tx_curve_end(setting->curve).frame > frame;
}

static TxGlide *glide_at(const TxCall *call)
{
    for (size_t i = 0; i < call->server->glides.count; i++) {
        TxGlide *glide = &call->server->glides.items[i];
        if (glide->param == call->param && strcmp(glide->address, call->address) == 0)
            return glide;
    }
    return NULL;
}

void tx_announce_setting(const TxCall *call)
{
    TxServer *server = call->server;
    if (!anyone_hears_changes(server))
        return;
    announce(call, TX_CHANGE_SET, call->sender.id);

    TxGlide *old = glide_at(call);
    const TxSetting *setting = tx_call_setting(call);
    if (!moves_after(setting, call->now)) {
        if (old)
            *old = server->glides.items[--server->glides.count];
        return;
    }
    TxGlide glide = {call->param, .sender = call->sender.id,
                     .told = tx_setting_at(setting, call->now)};
    memcpy(glide.address, call->address, sizeof glide.address);
    if (old)
        *old = glide;
    else
        (void)TX_PUSH(server->glides, glide);
}

void tx_announce_removal(const TxCall *call)
{
    announce(call, TX_CHANGE_REMOVED, call->sender.id);
}

void tx_announce_glides(TxServer *server)
{
    const TxFrames now = tx_time_now(server);
    for (size_t i = server->glides.count; i-- > 0;) {
        TxGlide *glide = &server->glides.items[i];
        TxCall call;
        const TxSetting *setting = tx_table_resolve(server, glide->address, &call, NULL) == TX_OK
                                       ? tx_call_setting(&call)
                                       : NULL;
        if (setting && tx_setting_at(setting, now) != glide->told) {
            glide->told = tx_setting_at(setting, now);
            announce(&call, TX_CHANGE_GLIDE, glide->sender);
        }
        if (!moves_after(setting, now))
            TX_REMOVE(server->glides, i, 1);
    }
}

uint64_t tx_count_grain(TxServer *server, bool replayed)
{
    server->starved += replayed;
    return ++server->grains_begun;
}

void tx_announce_grain(TxServer *server, const TxGrainEvent *event)
{
    FOR_EACH_LISTENER(server, grain, event)
}
