/* /voice/V/guide. A voice has one guide at most: a file or an input. */
#include "control/steering/addresses.h"

#include "base/value.h"
#include "control/address/async_commands.h"
#include "control/address/dispatch.h"
#include "control/address/listeners.h"
#include "control/voice/voices.h"
#include "corpus/load.h"
#include "steering/file_guide.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct {
    TxAccess *access;
    TxLoad load;
    char asked[PATH_MAX];
    char found[PATH_MAX];
    TxGuide *guide;
} Reading;

static TxStatus run_reading(void *context, TxTask *task, TxError *error)
{
    Reading *job = context;
    TxLoad load = job->load;
    load.sources = (const char *[]){job->found};
    TxCorpus *sound = NULL;
    TxStatus status = tx_path_find(job->access, job->asked, job->found, error);
    if (status == TX_OK)
        status = tx_corpus_load(&load, task, &sound, error);
    if (status == TX_OK)
        status = tx_guide_make(sound, task, &job->guide, error);
    tx_corpus_unref(sound);
    return status;
}

static void destroy_reading(void *context)
{
    Reading *job = context;
    tx_guide_free(job->guide);
    free(job->access);
    free(job);
}

static TxStatus start_reading(const TxCall *call, TxTask **task, TxError *error)
{
    static const TxWork work = {TX_WORK_LOAD, run_reading, destroy_reading};
    const TxRuntime *runtime = tx_server_runtime(call->server);
    Reading *job = calloc(1, sizeof *job);
    if (!job || !(job->access = tx_call_access(call))) {
        free(job);
        return tx_no_memory(error);
    }
    snprintf(job->asked, sizeof job->asked, "%s", call->values[0].text);
    job->load = (TxLoad){.source_count = 1,
                         .access = job->access,
                         .memory_bytes = runtime->memory_bytes,
                         .cache = runtime->cache,
                         .threads = tx_worker_pool_threads(runtime->pool)};
    *task = tx_task_start(runtime->pool, &work, job);
    return *task ? TX_OK : tx_no_memory(error);
}

static TxStatus finish_reading(const TxCall *call, void *context, TxError *error)
{
    Reading *job = context;
    TxSteeringSettings *steering = NULL;
    const TxStatus status = tx_call_steering(call, false, &steering, error);
    if (status != TX_OK)
        return status;
    TxSetting *file = &steering->guide[TX_GUIDE_FILE];
    if (!tx_setting_keep(file, (TxValue[]){tx_string(job->found)}, 1))
        return tx_no_memory(error);
    file->changed_at = call->now;
    tx_guide_free(steering->file_guide);
    steering->file_guide = job->guide;
    job->guide = NULL;
    if (tx_steering_settings_listening(steering))
        tx_call_set_sibling(call, TX_GUIDE_INPUT, NULL, 0);
    tx_call_steering_changed(call);
    tx_server_publish(call->server, "%s", call->address);
    return TX_OK;
}

static TxStatus check_input(const TxCall *call, int input, TxError *error)
{
    const TxInputHistory *inputs = tx_server_runtime(call->server)->inputs;
    const int count = inputs ? inputs->channels : 0;
    if (input == 0 || call->sender.patient)
        return TX_OK;
    if (input <= count)
        return tx_voices_check_steerable(call, error);
    if (count == 0)
        return tx_fail(error, TX_INVALID, "there are no inputs here: use guide/file");
    return tx_fail(error, TX_INVALID, "there is no input %d: choose from 1 to %d", input, count);
}

static TxStatus check(const TxCall *call, const TxSetting *proposed, TxError *error)
{
    float weights[TX_FEATURE_COUNT];
    if (call->index == TX_GUIDE_FEATURES)
        return tx_guide_features(proposed, weights, error);
    if (call->index == TX_GUIDE_INPUT)
        return check_input(call, (int)tx_setting_final(proposed), error);
    return TX_OK;
}

static void drop_file(const TxCall *call, TxSteeringSettings *steering)
{
    tx_async_cancel(call->server, steering, "the guide was changed meanwhile");
    if (steering->guide[TX_GUIDE_FILE].is_set)
        tx_call_set_sibling(call, TX_GUIDE_FILE, NULL, 0);
    tx_guide_free(steering->file_guide);
    steering->file_guide = NULL;
}

/* The table changes the file's setting only to unset it. */
static void changed(const TxCall *call)
{
    TxSteeringSettings *steering = NULL;
    if (tx_call_steering(call, false, &steering, NULL) != TX_OK)
        return;
    if (call->index == TX_GUIDE_FILE ||
        (call->index == TX_GUIDE_INPUT && tx_steering_settings_listening(steering)))
        drop_file(call, steering);
    tx_call_steering_changed(call);
}

/* A refused file changes nothing, so a voice that was made only for it goes again. */
static void end_reading(const TxCall *call, TxStatus status, const TxError *error)
{
    (void)error;
    TxVoice *voice = tx_voices_named(call->server, call->names[0]);
    voice->wanted |= status == TX_OK;
    if (!voice->wanted && !tx_async_busy(call->server, voice->settings.steering))
        tx_free_owner(call->server, (TxSender){.id = TX_NOBODY}, call->address);
}

static TxStatus read_file(const TxCall *call, TxError *error)
{
    static const TxAsyncKind reading = {start_reading, finish_reading, .ended = end_reading};
    TxVoice *voice = tx_voices_named(call->server, call->names[0]);
    const bool wanted = call->sender.patient || (voice && voice->wanted);
    TxStatus status = tx_voices_check_steerable(call, error);
    if (status == TX_OK)
        status = tx_voices_find(call, true, &voice, error);
    if (status != TX_OK)
        return status;
    voice->wanted = wanted;
    status = tx_async_add(call, &reading, voice->settings.steering, error);
    if (status != TX_PENDING)
        end_reading(call, status, error);
    return status;
}

static TxStatus run(const TxCall *call, TxError *error)
{
    if (call->index == TX_GUIDE_FILE)
        return read_file(call, error);
    TxSteeringSettings *steering = NULL;
    const TxStatus status = tx_call_steering(call, false, &steering, error);
    if (status != TX_OK)
        return status;
    drop_file(call, steering);
    if (tx_steering_settings_listening(steering))
        tx_call_set_sibling(call, TX_GUIDE_INPUT, NULL, 0);
    return TX_OK;
}

TxStatus tx_guide_add_addresses(TxServer *server, TxError *error)
{
    const TxAddressGroup group = {"/voice/V/guide",
                                  tx_guide_params,
                                  .name_at = tx_voices_name_at,
                                  .find = tx_steering_find,
                                  .check = check,
                                  .changed = changed,
                                  .run = run};
    return tx_table_add(server, &group, error);
}
