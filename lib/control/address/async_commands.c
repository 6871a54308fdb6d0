#include "control/address/async_commands.h"

#include "base/value.h"
#include "control/address/listeners.h"
#include "control/server_internal.h"

#include <stdlib.h>

enum { MAX_ERRANDS = 1024 };

/* A missing file costs nothing to look for. A damaged one may take long to fail again. */
static const double RETRY_MISSING_S = 2;
static const double RETRY_DAMAGED_S = 60;

struct TxAsyncCommand {
    TxCall call; /* with values of its own */
    const TxAsyncKind *kind;
    const void *subject;
    uint64_t serial;
    TxTask *task;  /* NULL until its turn comes */
    bool answered; /* it failed, and is only tried again */
    TxFrames retry_at;
};

static void free_errand(TxAsyncCommand *errand)
{
    tx_task_release(errand->task);
    free((TxValue *)errand->call.values);
    free(errand);
}

static TxAsyncCommand *take(TxServer *server, size_t index)
{
    TxAsyncCommand *errand = server->errands.items[index];
    TX_REMOVE(server->errands, index, 1);
    return errand;
}

static void drop_retries(TxServer *server, const char *address)
{
    for (size_t i = server->errands.count; i-- > 0;) {
        const TxAsyncCommand *errand = server->errands.items[i];
        if (errand->answered && strcmp(errand->call.address, address) == 0)
            free_errand(take(server, i));
    }
}

/* What a config or saved state asks for stays in the state, whether or not it can be had now. */
static void keep_wish(const TxCall *call)
{
    TxSetting *setting = tx_call_setting(call);
    if (call->sender.patient && setting && tx_setting_keep(setting, call->values, call->count))
        tx_announce_setting(call);
}

TxStatus tx_async_add(const TxCall *call, const TxAsyncKind *kind, const void *subject,
                      TxError *error)
{
    TxServer *server = call->server;
    if (server->errands.count >= MAX_ERRANDS)
        return tx_fail(error, TX_LIMIT, "%d loads and the like are under way; wait for /done",
                       MAX_ERRANDS);
    TxAsyncCommand *errand = malloc(sizeof *errand);
    TxValue *values = tx_values_copy(call->values, call->count);
    if (!errand || !values || !TX_PUSH(server->errands, errand)) {
        free(errand);
        free(values);
        return tx_no_memory(error);
    }
    *errand = (TxAsyncCommand){*call, kind, subject, .serial = server->errands_added++};
    errand->call.values = values;
    if (call->sender.patient)
        drop_retries(server, call->address);
    keep_wish(&errand->call);
    return TX_PENDING;
}

void tx_async_cancel(TxServer *server, const void *subject, const char *reason)
{
    TxError error;
    tx_error_set(&error, "%s", reason);
    for (size_t i = 0; i < server->errands.count;) {
        if (server->errands.items[i]->subject != subject) {
            i++;
            continue;
        }
        TxAsyncCommand *errand = take(server, i);
        if (!errand->answered && errand->call.sender.id != TX_NOBODY)
            tx_server_answer(server, errand->call.sender.id, errand->call.address, TX_CANCELLED,
                             &error);
        free_errand(errand);
    }
}

static const TxAsyncCommand *running_on(const TxServer *server, const void *subject)
{
    for (size_t i = 0; i < server->errands.count; i++)
        if (server->errands.items[i]->subject == subject && server->errands.items[i]->task)
            return server->errands.items[i];
    return NULL;
}

float tx_async_progress(const TxServer *server, const void *subject)
{
    const TxAsyncCommand *errand = running_on(server, subject);
    return errand && !errand->kind->only_reads ? tx_task_progress(errand->task) : 0;
}

/* Looks among the first `count` errands. */
static bool any_unanswered(const TxServer *server, const void *subject, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (server->errands.items[i]->subject == subject && !server->errands.items[i]->answered)
            return true;
    return false;
}

bool tx_async_busy(const TxServer *server, const void *subject)
{
    for (size_t i = 0; i < server->errands.count; i++) {
        const TxAsyncCommand *errand = server->errands.items[i];
        if (errand->subject == subject && !errand->answered && !errand->kind->only_reads)
            return true;
    }
    return false;
}

bool tx_async_owed(const TxServer *server, uint64_t sender, uint64_t serial)
{
    for (size_t i = 0; i < server->errands.count; i++) {
        const TxAsyncCommand *errand = server->errands.items[i];
        if (!errand->answered && errand->call.sender.id == sender && errand->serial < serial)
            return true;
    }
    return false;
}

TxAccess *tx_call_access(const TxCall *call)
{
    const TxAccess *access = call->server->access;
    return tx_access_new((const char *const *)access->media, access->count, call->sender.confined);
}

static bool has_its_turn(const TxServer *server, size_t index)
{
    const TxAsyncCommand *errand = server->errands.items[index];
    if (errand->answered && server->now < errand->retry_at)
        return false;
    return !any_unanswered(server, errand->subject,
                           errand->answered ? server->errands.count : index) &&
           !running_on(server, errand->subject);
}

static TxStatus advance(TxServer *server, size_t index, TxError *error)
{
    TxAsyncCommand *errand = server->errands.items[index];
    errand->call.now = server->now;
    if (!errand->task) {
        if (!has_its_turn(server, index))
            return TX_PENDING;
        const TxStatus status = errand->kind->start(&errand->call, &errand->task, error);
        if (status != TX_OK)
            return status;
        return errand->task ? TX_PENDING : tx_no_memory(error);
    }
    return tx_task_status(errand->task, error);
}

/* The errand has left the list, so that its hooks may add and cancel others. */
static void conclude(TxServer *server, TxAsyncCommand *errand, TxStatus status, TxError *error)
{
    const TxCall *call = &errand->call;
    if (status == TX_OK)
        status = errand->kind->finish(call, tx_task_job(errand->task), error);
    if (status == TX_OK)
        drop_retries(server, call->address);
    if (status == TX_OK && errand->answered)
        tx_server_notice(server, "%s has now succeeded", call->address);
    else if (status == TX_OK)
        tx_server_answer(server, call->sender.id, call->address, TX_OK, NULL);
    else if (!errand->answered)
        tx_announce_fault(server, call->sender.id, call->address, status, error);
    if (errand->kind->ended)
        errand->kind->ended(call, status, error);

    const bool retried = status != TX_OK && call->sender.patient && server->runtime.live &&
                         call->param->flags & TX_KEPT;
    if (!retried || !TX_PUSH(server->errands, errand)) {
        free_errand(errand);
        return;
    }
    const bool missing = status == TX_NOT_FOUND || status == TX_IO;
    tx_task_release(errand->task);
    errand->task = NULL;
    errand->answered = true;
    errand->retry_at = server->now + tx_frames(missing ? RETRY_MISSING_S : RETRY_DAMAGED_S,
                                               server->runtime.rate_hz);
}

bool tx_async_update(TxServer *server)
{
    bool waiting = false;
    server->depth++;
    for (size_t i = 0; i < server->errands.count;) {
        TxError error;
        const TxStatus status = advance(server, i, &error);
        if (status == TX_PENDING) {
            waiting |= !server->errands.items[i++]->answered;
            continue;
        }
        conclude(server, take(server, i), status, &error);
        i = 0;
        waiting = false;
    }
    server->depth--;
    return waiting;
}

void tx_async_free(TxServer *server)
{
    for (size_t i = 0; i < server->errands.count; i++)
        free_errand(server->errands.items[i]);
    free(server->errands.items);
    server->errands.count = 0;
}
