#include "control/address/async_commands.h"

#include "base/random.h"
#include "base/value.h"
#include "control/address/file_stamp.h"
#include "control/address/listeners.h"
#include "control/address/server_state.h"

#include <stdlib.h>

enum { MAX_COMMANDS = 1024 };

/* A missing file costs nothing to look for. A damaged one may take long to fail again. */
static const double RETRY_MISSING_S = 2;
static const double RETRY_DAMAGED_S = 60;
/* Files that look the same twice, this far apart, are no longer being written. */
static const double SETTLED_S = 2;
/* A copy may pause. So files that nobody is there to load again are watched for this long. */
static const double WATCH_S = 60;

typedef struct TxAsyncCommand {
    TxCall call; /* with values of its own */
    const TxAsyncKind *kind;
    const void *subject;
    uint64_t serial;
    TxTask *task;      /* NULL until its turn comes */
    bool answered;     /* it has ended, and stays only to be run again */
    TxFrames look_at;  /* when it next has a turn, once answered */
    TxFrames retry_at; /* when it runs again even with the same files; TX_NEVER after a success */

    bool stamping; /* the task is the stamp of its files, which comes before each run */
    bool
        outdated; /* another command has read its subject's files since, so the next stamp stands */
    uint64_t seen_stamp;
    uint64_t run_stamp;
    TxFrames watch_until;

    uint64_t request; /* a hash of its address and paths, as they were sent */
    TxFrames resent_until;
    bool resent;   /* the same came just before, as from a program that sends on every frame */
    bool needless; /* and has been done, with the same files */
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

static bool follows_files(const TxCall *call)
{
    const TxParam *param = call->param;
    return call->server->runtime.live && param->flags & TX_KEPT && param->signature[0] == 'p';
}

static void note_request(TxAsyncCommand *command)
{
    const TxCall *call = &command->call;
    const TxServer *server = call->server;
    command->request = tx_seed_named(0, call->address);
    for (size_t i = 0; i < call->count; i++)
        command->request = tx_seed_named(command->request, call->values[i].text);
    for (size_t i = 0; i < server->async.count; i++) {
        TxAsyncCommand *other = server->async.items[i];
        if (other->request == command->request)
            command->resent |= tx_time_is_resent(server, &other->resent_until);
    }
    command->resent &= !call->sender.patient && call->sender.id != TX_SCORE_SENDER;
}

static bool is_done_already(const TxAsyncCommand *command)
{
    const TxServer *server = command->call.server;
    for (size_t i = 0; command->resent && i < server->async.count; i++) {
        const TxAsyncCommand *other = server->async.items[i];
        if (other->request == command->request && other->retry_at == TX_NEVER && !other->outdated &&
            other->run_stamp == command->seen_stamp)
            return true;
    }
    return false;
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
    if (follows_files(call))
        note_request(command);
    keep_request(&command->call);
    if (call->sender.patient)
        drop_retries(server, call->address);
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
    return command && !command->kind->only_reads && !command->stamping
               ? tx_task_progress(command->task)
               : 0;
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
    if (command->answered && tx_time_now(server) < command->look_at)
        return false;
    return !any_unanswered(server, command->subject,
                           command->answered ? server->async.count : index) &&
           !running_on(server, command->subject);
}

static TxFrames frame_after(const TxServer *server, double seconds)
{
    return tx_time_now(server) + tx_server_frames(server, seconds);
}

static TxStatus start_running(TxAsyncCommand *command, TxError *error)
{
    command->run_stamp = command->seen_stamp;
    const TxStatus status = command->kind->start(&command->call, &command->task, error);
    if (status != TX_OK)
        return status;
    return command->task ? TX_PENDING : tx_no_memory(error);
}

/* After a success, what counts is the setting, which others may have added to or cleared. */
static TxStatus start_stamping(TxAsyncCommand *command, TxError *error)
{
    TxCall *call = &command->call;
    if (command->retry_at == TX_NEVER) {
        const TxSetting *setting = tx_call_setting(call);
        TxValue *values =
            setting && setting->count ? tx_values_copy(setting->values, setting->count) : NULL;
        command->look_at = TX_NEVER;
        if (!values)
            return TX_PENDING;
        free((TxValue *)call->values);
        call->values = values;
        call->count = setting->count;
    }
    command->task = tx_file_stamp_start(call->server->runtime.pool, tx_call_access(call),
                                        call->values, call->count);
    command->stamping = command->task != NULL;
    return command->task ? TX_PENDING : tx_no_memory(error);
}

static TxStatus heed_stamp(TxAsyncCommand *command, TxError *error)
{
    const TxServer *server = command->call.server;
    const TxFrames now = tx_time_now(server);
    const uint64_t stamp = tx_file_stamp(command->task);
    const bool settled = stamp == command->seen_stamp;
    tx_task_release(command->task);
    command->task = NULL;
    command->stamping = false;
    command->seen_stamp = stamp;
    command->run_stamp = command->outdated ? stamp : command->run_stamp;
    command->outdated = false;
    command->needless = !command->answered && is_done_already(command);
    if (command->needless)
        return TX_OK;
    if (!command->answered ||
        (settled && ((stamp && stamp != command->run_stamp) || now >= command->retry_at)))
        return start_running(command, error);
    const bool watched = !settled || command->retry_at != TX_NEVER || now < command->watch_until;
    command->look_at = watched ? frame_after(server, SETTLED_S) : TX_NEVER;
    return TX_PENDING;
}

static TxStatus advance(TxServer *server, size_t index, TxError *error)
{
    TxAsyncCommand *command = server->async.items[index];
    command->call.now = tx_time_now(server);
    if (!command->task) {
        if (!has_its_turn(server, index))
            return TX_PENDING;
        return follows_files(&command->call) ? start_stamping(command, error)
                                             : start_running(command, error);
    }
    const TxStatus status = tx_task_status(command->task, error);
    return command->stamping && status == TX_OK ? heed_stamp(command, error) : status;
}

/* Returns false if it is never to run again. */
static bool plan_next_run(TxAsyncCommand *command, TxStatus status)
{
    const TxCall *call = &command->call;
    const TxServer *server = call->server;
    const bool retried = status != TX_OK && call->sender.patient && server->runtime.live &&
                         call->param->flags & TX_KEPT;
    const bool missing = status == TX_NOT_FOUND || status == TX_IO;
    command->retry_at =
        retried ? frame_after(server, missing ? RETRY_MISSING_S : RETRY_DAMAGED_S) : TX_NEVER;
    command->look_at = command->retry_at;
    if (!follows_files(call))
        return retried;
    if (call->sender.patient) {
        command->look_at = frame_after(server, SETTLED_S);
        command->watch_until = frame_after(server, WATCH_S);
    }
    return retried || status == TX_OK || command->answered;
}

/* Such as after an add or a capture, which change the files that a load stands for. */
static void outdate_stamps(TxServer *server, const void *subject)
{
    for (size_t i = 0; i < server->async.count; i++) {
        TxAsyncCommand *command = server->async.items[i];
        if (command->subject != subject || command->retry_at != TX_NEVER)
            continue;
        command->outdated = true;
        command->look_at = tx_time_now(server);
    }
}

/* The command has left the list, so that its hooks may add and cancel others. */
static void conclude(TxServer *server, TxAsyncCommand *command, TxStatus status, TxError *error)
{
    const TxCall *call = &command->call;
    if (command->needless) {
        tx_server_answer(server, call->sender.id, call->address, TX_OK, NULL);
        if (command->kind->ended)
            command->kind->ended(call, TX_OK, error);
        free_command(command);
        return;
    }
    const bool had_succeeded = command->retry_at == TX_NEVER;
    tx_announce_score_acts(server, call->sender.id == TX_SCORE_SENDER);
    if (status == TX_OK)
        status = command->kind->finish(call, tx_task_job(command->task), error);
    if (status == TX_OK)
        drop_retries(server, call->address);
    if (status == TX_OK && !command->kind->only_reads)
        outdate_stamps(server, command->subject);
    if (had_succeeded)
        tx_server_notice(server, "%s: what it names has changed on the disk, and %s%s",
                         call->address, status == TX_OK ? "was read again" : "cannot be read: ",
                         status == TX_OK ? "" : error->text);
    else if (status == TX_OK && command->answered)
        tx_server_notice(server, "%s has now succeeded", call->address);
    else if (status == TX_OK)
        tx_server_answer(server, call->sender.id, call->address, TX_OK, NULL);
    else if (!command->answered)
        tx_announce_fault(server, call->sender.id, call->address, status, error);
    if (command->kind->ended)
        command->kind->ended(call, status, error);
    tx_announce_score_acts(server, false);

    if (!plan_next_run(command, status) || !TX_PUSH(server->async, command)) {
        free_command(command);
        return;
    }
    tx_task_release(command->task);
    command->task = NULL;
    command->answered = true;
}

void tx_async_review_files(TxServer *server)
{
    for (size_t i = 0; i < server->async.count; i++) {
        TxAsyncCommand *command = server->async.items[i];
        if (command->look_at == TX_NEVER)
            command->look_at = tx_time_now(server);
    }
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
