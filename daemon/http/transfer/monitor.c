#include "daemon/http/transfer/monitor.h"

#include "daemon/audio/audio.h"
#include "daemon/http/transfer/wav.h"
#include "daemon/log.h"

enum { MAX_LISTENERS = 8, RING_FRAMES = 1 << 17, CHUNK_FRAMES = 4096, READ_FRAMES = 128 };

static const double SEND_EVERY_S = 0.025;

typedef struct {
    PipeEnd pipe;
    bool is_local;
} Listener;

typedef struct {
    Daemon *daemon;
    TxRing *ring; /* never freed while the audio thread might write to it */
    StereoFold fold;
    int rate_hz; /* that the listeners were told */
    Listener listeners[MAX_LISTENERS];
    size_t count;
} Monitor;

static void drop(Monitor *monitor, size_t index)
{
    pipe_close(&monitor->listeners[index].pipe);
    monitor->listeners[index] = monitor->listeners[--monitor->count];
    if (monitor->count == 0)
        audio_process(monitor->daemon)->monitor = NULL;
}

static void drop_all(Monitor *monitor)
{
    while (monitor->count > 0)
        drop(monitor, 0);
}

/* Returns how many frames there were. */
static size_t fold_chunk(const Monitor *monitor, unsigned char (*chunk)[WAV_FRAME_BYTES])
{
    float samples[READ_FRAMES * TX_MAX_CHANNELS];
    size_t count = 0;
    for (size_t frames; count + READ_FRAMES <= CHUNK_FRAMES &&
                        (frames = tx_ring_read(monitor->ring, samples, READ_FRAMES)) > 0;)
        for (size_t i = 0; i < frames; i++)
            wav_frame(&monitor->fold, samples + i * (size_t)monitor->fold.channels, chunk[count++]);
    return count;
}

static void send_to_all(Monitor *monitor, const void *bytes, size_t size)
{
    for (size_t i = monitor->count; i-- > 0;) {
        const ssize_t sent = pipe_write(monitor->listeners[i].pipe, bytes, size, false);
        if (sent == (ssize_t)size)
            continue;
        if (sent >= 0)
            log_refusal("dropped a listener that was too slow");
        drop(monitor, i);
    }
}

static void empty_ring(Monitor *monitor)
{
    unsigned char chunk[CHUNK_FRAMES][WAV_FRAME_BYTES];
    if (monitor->rate_hz != audio_process(monitor->daemon)->server_rate_hz)
        drop_all(monitor);
    for (size_t frames = CHUNK_FRAMES; frames > CHUNK_FRAMES - READ_FRAMES;) {
        frames = fold_chunk(monitor, chunk);
        if (frames > 0)
            send_to_all(monitor, chunk, frames * WAV_FRAME_BYTES);
    }
}

static void tick(void *context)
{
    Monitor *monitor = context;
    empty_ring(monitor);
    if (monitor->count > 0)
        loop_after(monitor->daemon->loop, SEND_EVERY_S, tick, monitor);
}

Response monitor_listen(const Request *request)
{
    Monitor *monitor = daemon_service(request->daemon, &monitor_service);
    Process *process = audio_process(request->daemon);
    if (!monitor->ring)
        monitor->ring = tx_ring_new(process->output_count, RING_FRAMES);
    if (!monitor->ring || !loop_after(request->daemon->loop, SEND_EVERY_S, tick, monitor))
        return (Response){.status = HTTP_UNAVAILABLE};
    monitor->daemon = request->daemon;
    monitor->fold = stereo_fold(0, process->output_count);
    empty_ring(monitor);
    if (monitor->count == MAX_LISTENERS)
        return response_text(HTTP_UNAVAILABLE, "%d are listening already", MAX_LISTENERS);
    Response response = {HTTP_OK, "audio/wav", .endless = true};
    Listener *listener = &monitor->listeners[monitor->count];
    if (!pipe_open(&listener->pipe, &response.source))
        return (Response){.status = HTTP_UNAVAILABLE};
    listener->is_local = request->rights == RIGHTS_LOCAL;
    monitor->count++;
    monitor->rate_hz = process->server_rate_hz;
    unsigned char header[WAV_HEADER_BYTES];
    wav_header(monitor->rate_hz, INT32_MAX, header);
    pipe_write(listener->pipe, header, sizeof header, false);
    process->monitor = monitor->ring;
    return response;
}

/* Other hosts must ask anew, since they may have lost the right. */
static void reload(void *self, Daemon *daemon)
{
    (void)daemon;
    Monitor *monitor = self;
    for (size_t i = monitor->count; i-- > 0;)
        if (!monitor->listeners[i].is_local)
            drop(monitor, i);
}

static void stop(void *self, Daemon *daemon)
{
    drop_all(self);
    loop_cancel(daemon->loop, tick, self);
}

static void destroy(void *self)
{
    tx_ring_free(((Monitor *)self)->ring);
}

const Service monitor_service = {
    .size = sizeof(Monitor), .reload = reload, .stop = stop, .destroy = destroy};
