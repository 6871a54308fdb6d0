#include "control/address/async_commands.h"

#include "base/value.h"
#include "control/address/listeners.h"
#include "control/address/server_state.h"

#include <stdlib.h>

enum { MAX_COMMANDS = 1024 };

/* A missing file costs nothing to look for. A damaged one may take long to fail again. */
static const double RETRY_MISSING_S = 2;
static const double RETRY_DAMAGED_S = 60;

typedef struct TxAsyncCommand {
    TxCall call; /* with values of its own */
    const TxAsyncKind *kind;
    const void *subject;
    uint64_t serial;
    TxTask *task;  /* NULL until its turn comes */
    bool answered; /* it failed, and is only tried again */
    TxFrames retry_at;
} TxAsyncCommand;

static void free_command(TxAsyncCommand *command)
{
    tx_task_release(command->task);
    free((TxValue *)command->call.values);
    free(command);
}

static TxAsyncCommand *take(TxServer *server, size_t index)
{
    TxAsyncCommand *command = server->async.items[index];
    TX_REMOVE(server->async, index, 1);
    return command;
}

static void drop_retries(TxServer *server, const char *address)
{
    for (size_t i = server->async.count; i-- > 0;) {
        const TxAsyncCommand *command = server->async.items[i];
        if (command->answered && strcmp(command->call.address, address) == 0)
            free_command(take(server, i));
    }
}

/* What a config or saved state asks for stays in the state, whether or not it can be had now. */
static void keep_request(const TxCall *call)
{
    TxSetting *setting = tx_call_setting(call);
    if (call->sender.patient && setting && tx_setting_keep(setting, call->values, call->count))
        tx_announce_setting(call);
}

TxStatus tx_async_add(const TxCall *call, const TxAsyncKind *kind, const void *subject,
                      TxError *error)
{
    TxServer *server = call->server;
    if (server->async.count >= MAX_COMMANDS)
        return tx_fail(error, TX_LIMIT, "%d loads and the like are under way; wait for /done",
                       MAX_COMMANDS);
    TxAsyncCommand *command = malloc(sizeof *command);
    TxValue *values = tx_values_copy(call->values, call->count);
    if (!command || !values || !TX_PUSH(server->async, command)) {
        free(command);
        free(values);
        return tx_no_memory(error);
    }
    *command = (TxAsyncCommand){*call, kind, subject, .serial = server->async_added++};
    command->call.values = values;
    if (call->sender.patient)
        drop_retries(server, call->address);
    keep_request(&command->call);
    return TX_PENDING;
}

void tx_async_cancel(TxServer *server, const void *subject, const char *reason)
{
    TxError error;
    tx_error_set(&error, "%s", reason);
    for (size_t i = 0; i < server->async.count;) {
        if (server->async.items[i]->subject != subject) {
            i++;
            continue;
        }
        TxAsyncCommand *command = take(server, i);
        if (!command->answered && command->call.sender.id != TX_NOBODY)
            tx_server_answer(server, command->call.sender.id, command->call.address, TX_CANCELLED,
                             &error);
        free_command(command);
    }
}

static const TxAsyncCommand *running_on(const TxServer *server, const void *subject)
{
    for (size_t i = 0; i < server->async.count; i++)
        if (server->async.items[i]->subject == subject && server->async.items[i]->task)
            return server->async.items[i];
    return NULL;
}

float tx_async_progress(const TxServer *server, const void *subject)
{
    const TxAsyncCommand *command = running_on(server, subject);
    return command && !command->kind->only_reads ? tx_task_progress(command->task) : 0;
}

/* Looks among the first `count` commands. */
static bool any_unanswered(const TxServer *server, const void *subject, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (server->async.items[i]->subject == subject && !server->async.items[i]->answered)
            return true;
    return false;
}

bool tx_async_busy(const TxServer *server, const void *subject)
{
    for (size_t i = 0; i < server->async.count; i++) {
        const TxAsyncCommand *command = server->async.items[i];
        if (command->subject == subject && !command->answered && !command->kind->only_reads)
            return true;
    }
    return false;
}

bool tx_async_owed(const TxServer *server, uint64_t sender, uint64_t serial)
{
    for (size_t i = 0; i < server->async.count; i++) {
        const TxAsyncCommand *command = server->async.items[i];
        if (!command->answered && command->call.sender.id == sender && command->serial < serial)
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
    const TxAsyncCommand *command = server->async.items[index];
    if (command->answered && tx_time_now(server) < command->retry_at)
        return false;
    return !any_unanswered(server, command->subject,
                           command->answered ? server->async.count : index) &&
           !running_on(server, command->subject);
}

static TxStatus advance(TxServer *server, size_t index, TxError *error)
{
    TxAsyncCommand *command = server->async.items[index];
    command->call.now = tx_time_now(server);
    if (!command->task) {
        if (!has_its_turn(server, index))
            return TX_PENDING;
        const TxStatus status = command->kind->start(&command->call, &command->task, error);
        if (status != TX_OK)
            return status;
        return command->task ? TX_PENDING : tx_no_memory(error);
    }
    return tx_task_status(command->task, error);
}

/* The command has left the list, so that its hooks may add and cancel others. */
static void conclude(TxServer *server, TxAsyncCommand *command, TxStatus status, TxError *error)
{
    const TxCall *call = &command->call;
    if (status == TX_OK)
        status = command->kind->finish(call, tx_task_job(command->task), error);
    if (status == TX_OK)
        drop_retries(server, call->address);
    if (status == TX_OK && command->answered)
        tx_server_notice(server, "%s has now succeeded", call->address);
    else if (status == TX_OK)
        tx_server_answer(server, call->sender.id, call->address, TX_OK, NULL);
    else if (!command->answered)
        tx_announce_fault(server, call->sender.id, call->address, status, error);
    if (command->kind->ended)
        command->kind->ended(call, status, error);

    const bool retried = status != TX_OK && call->sender.patient && server->runtime.live &&
                         call->param->flags & TX_KEPT;
    if (!retried || !TX_PUSH(server->async, command)) {
        free_command(command);
        return;
    }
    const bool missing = status == TX_NOT_FOUND || status == TX_IO;
    tx_task_release(command->task);
    command->task = NULL;
    command->answered = true;
    command->retry_at =
        tx_time_now(server) + tx_server_frames(server, missing ? RETRY_MISSING_S : RETRY_DAMAGED_S);
}

bool tx_async_update(TxServer *server)
{
    bool waiting = false;
    tx_time_hold(server);
    for (size_t i = 0; i < server->async.count;) {
        TxError error;
        const TxStatus status = advance(server, i, &error);
        if (status == TX_PENDING) {
            waiting |= !server->async.items[i++]->answered;
            continue;
        }
        conclude(server, take(server, i), status, &error);
        i = 0;
        waiting = false;
    }
    tx_time_release(server);
    return waiting;
}

void tx_async_free(TxServer *server)
{
    for (size_t i = 0; i < server->async.count; i++)
        free_command(server->async.items[i]);
    free(server->async.items);
    server->async.count = 0;
}
