/* /record: the outputs, written to a file by a thread of its own. */
#include "base/value.h"
#include "config/daemon_keys.h"
#include "control/server.h"
#include "daemon/audio/audio.h"
#include "daemon/audio/recording_file.h"
#include "daemon/daemon.h"
#include "daemon/log.h"

/* Eleven seconds at 48 kHz: an SD card can pause for several. */
enum { RING_FRAMES = 1 << 19 };

typedef struct {
    Daemon *daemon;
    TxWorkerPool *pool; /* of one thread, so that a recording is closed before the next is opened */
    TxRing *ring;       /* never freed while the audio thread might write to it */
    TxTask *writing;    /* NULL unless a recording is under way */
    bool stop_asked;    /* a /record/stop will tell how it ended */
    uint64_t starter;
} Recorder;

enum { START, STOP, FILE_NAME };

static const TxParam params[] = {
    [START] =
        {.name = "start",
         TX_COMMAND,
         TX_GUARDED,
         .signature = "s",
         .usage = "NAME",
         .help = "Records the outputs to a new file in --record-dir; its extension is its format"},
    [STOP] = {.name = "stop", TX_COMMAND, .help = "Ends the recording, and closes its file"},
    [FILE_NAME] = {.name = "file",
                   TX_REPORT,
                   .signature = "s",
                   .usage = "PATH",
                   .help = "The file being recorded, or empty text"},
};

static Recording *recording_of(const Recorder *recorder)
{
    return tx_task_job(recorder->writing);
}

static void end_recording(Recorder *recorder)
{
    audio_process(recorder->daemon)->tap = NULL;
    recording_of(recorder)->ending = true;
}

/* Once the writer has finished, for whatever reason. */
static void collect(Recorder *recorder)
{
    TxError error;
    const TxStatus status =
        recorder->writing ? tx_task_status(recorder->writing, &error) : TX_PENDING;
    if (status == TX_PENDING)
        return;
    TxServer *server = recorder->daemon->server;
    const Recording *file = recording_of(recorder);
    end_recording(recorder);
    const unsigned lost = atomic_exchange(&audio_process(recorder->daemon)->tap_lost_frames, 0);
    if (lost > 0)
        tx_server_notice(server, "%s lacks %.2f s, for which the disk was too slow", file->path,
                         tx_seconds(lost, file->rate_hz));
    if (status == TX_OK)
        tx_server_notice(server, "recorded %s", file->path);
    else
        tx_server_notice(server, "%s", error.text);
    if (status != TX_OK && !recorder->stop_asked)
        tx_server_answer(server, recorder->starter, "/record/start", status, &error);
    tx_task_release(recorder->writing);
    recorder->writing = NULL;
    tx_server_publish(server, "/record/file");
}

static TxStatus begin_opening(const TxCall *call, TxTask **task, TxError *error)
{
    Recorder *recorder = call->group->context;
    const Process *process = audio_process(recorder->daemon);
    const char *directory = recorder->daemon->options.record_dir;
    collect(recorder);
    if (recorder->writing)
        return tx_fail(error, TX_INVALID, "%s is being recorded; send /record/stop first",
                       recording_of(recorder)->path);
    if (!directory)
        return tx_fail(error, TX_DENIED, "there is nowhere to record; give --record-dir");
    if (!recorder->ring)
        recorder->ring = tx_ring_new(process->output_count, RING_FRAMES);
    if (!recorder->ring)
        return tx_no_memory(error);
    Recording *file = NULL;
    const TxStatus status = recording_new(directory, call->values[0].text, process->output_count,
                                          process->server_rate_hz, &file, error);
    if (status != TX_OK)
        return status;
    file->ring = recorder->ring;
    *task = tx_task_start(recorder->pool, &recording_opening, file);
    return TX_OK;
}

static TxStatus begin_writing(const TxCall *call, void *job, TxError *error)
{
    Recorder *recorder = call->group->context;
    Process *process = audio_process(recorder->daemon);
    Recording *file = job;
    if (file->rate_hz != process->server_rate_hz)
        return tx_fail(error, TX_CANCELLED, "JACK's rate has just changed; ask again");
    file = recording_move(file);
    recorder->writing = file ? tx_task_start(recorder->pool, &recording_writing, file) : NULL;
    if (!recorder->writing)
        return tx_no_memory(error);
    recorder->starter = call->sender.id;
    recorder->stop_asked = false;
    process->tap = recorder->ring;
    tx_server_publish(call->server, "/record/file");
    return TX_OK;
}

/* The command waits on the writer's own task. */
static TxStatus begin_closing(const TxCall *call, TxTask **task, TxError *error)
{
    Recorder *recorder = call->group->context;
    if (!recorder->writing)
        return tx_fail(error, TX_INVALID, "nothing is being recorded");
    recorder->stop_asked = true;
    end_recording(recorder);
    *task = tx_task_ref(recorder->writing);
    loop_wake(recorder->daemon->loop); /* it may have finished already */
    return TX_OK;
}

static TxStatus finish_closing(const TxCall *call, void *job, TxError *error)
{
    (void)job;
    (void)error;
    collect(call->group->context);
    return TX_OK;
}

static TxStatus run(const TxCall *call, TxError *error)
{
    static const TxAsyncKind kinds[] = {
        [START] = {.start = begin_opening, .finish = begin_writing},
        [STOP] = {.start = begin_closing, .finish = finish_closing},
    };
    return tx_async_add(call, &kinds[call->index], call->group->context, error);
}

static size_t report(const TxCall *call, TxValue values[TX_MAX_REPORT_VALUES])
{
    const Recorder *recorder = call->group->context;
    values[0] = tx_string(recorder->writing ? recording_of(recorder)->path : "");
    return 1;
}

static TxStatus declare(void *self, Daemon *daemon, TxError *error)
{
    Recorder *recorder = self;
    recorder->daemon = daemon;
    recorder->pool = tx_worker_pool_new(1, false, loop_wake, daemon->loop);
    if (!recorder->pool)
        return tx_no_memory(error);
    const TxAddressGroup group = {.address = "/" TX_RECORD_KEY,
                                  {params, TX_COUNT(params)},
                                  self,
                                  .run = run,
                                  .report = report};
    return tx_table_add(daemon->server, &group, error);
}

static void turn(void *self, Daemon *daemon)
{
    Recorder *recorder = self;
    collect(recorder);
    if (!recorder->writing || recording_of(recorder)->ending || audio_process(daemon)->tap)
        return;
    tx_server_notice(daemon->server, "the recording ends here, since JACK's rate has changed");
    end_recording(recorder);
}

static void stop(void *self, Daemon *daemon)
{
    (void)daemon;
    Recorder *recorder = self;
    if (recorder->writing)
        end_recording(recorder);
}

static void destroy(void *self)
{
    Recorder *recorder = self;
    if (recorder->writing)
        log_info("closing %s", recording_of(recorder)->path);
    tx_task_release(recorder->writing);
    if (recorder->pool)
        tx_worker_pool_free(recorder->pool);
    tx_ring_free(recorder->ring);
}

const Service recorder_service = {
    .size = sizeof(Recorder), .declare = declare, .turn = turn, .stop = stop, .destroy = destroy};
