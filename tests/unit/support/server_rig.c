#include "tests/unit/support/server_rig.h"

#include "control/address/text_message.h"

#include <stdio.h>

enum { LINE_SIZE = 1 << 16 };

static void append(Transcript *text, const char *more)
{
    for (const char *c = more; *c; c++)
        require(TX_PUSH(*text, *c));
    require(TX_PUSH(*text, '\0'));
    text->count--;
}

static void append_message(Transcript *text, const TxMessage *message)
{
    append(text, message->address);
    for (size_t i = 0; i < message->count; i++) {
        char number[32];
        snprintf(number, sizeof number, "%.7g", message->values[i].number);
        append(text, " ");
        append(text, message->values[i].type == 's' ? message->values[i].text : number);
    }
    append(text, "\n");
}

static void note_reply(void *rig, uint64_t sender, const TxMessage *message)
{
    (void)sender;
    append_message(&((Rig *)rig)->replies, message);
}

static void note_change(void *rig, const TxChange *change)
{
    if (change->kind != TX_CHANGE_REPORT)
        append_message(&((Rig *)rig)->changes, &change->message);
}

static void note_notice(void *rig, const char *text)
{
    append_message(&((Rig *)rig)->notices, &(TxMessage){.address = text});
}

static void note_grain(void *context, const TxGrainEvent *event)
{
    Rig *rig = context;
    if (rig->ignores_grains)
        return;
    if (!event->ended)
        require(TX_PUSH(rig->grains, *event));
    rig->grains.items[event->id - 1] = *event;
    rig->grains.items[event->id - 1].voice = NULL;
    rig->grains.items[event->id - 1].file = NULL;
}

Rig *rig_with(TxOptions options)
{
    Rig *rig = calloc(1, sizeof *rig);
    require(rig);
    rig->server = tx_server_new(&options, NULL);
    require(rig->server);
    rig->outputs = options.outputs ? options.outputs : 2;
    rig->rate_hz = tx_server_runtime(rig->server)->rate_hz;
    rig->block_frames = 512;
    append(&rig->replies, "");
    append(&rig->changes, "");
    append(&rig->notices, "");
    const TxListener listener = {rig, note_reply, note_change, note_notice, note_grain};
    require(tx_server_listen(rig->server, &listener, NULL) == TX_OK);
    return rig;
}

Rig *rig_new(int outputs, int rate_hz)
{
    return rig_with((TxOptions){.outputs = outputs, .rate_hz = rate_hz});
}

void rig_free(Rig *rig)
{
    tx_server_free(rig->server);
    free(rig->grains.items);
    free(rig->replies.items);
    free(rig->changes.items);
    free(rig->notices.items);
    free(rig);
}

int rig_tear_down(void **state)
{
    rig_free(*state);
    return 0;
}

void rig_limit(Rig *rig, TxServerLimits limits)
{
    require(tx_server_configure(rig->server, &limits, NULL) == TX_OK);
}

TxWorkerPool *rig_pool(const Rig *rig)
{
    return tx_server_runtime(rig->server)->pool;
}

void rig_tell(Rig *rig, const char *format, ...)
{
    static char line[LINE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    TxError error;
    if (tx_server_tell(rig->server, line, &error) != TX_OK)
        fail_msg("%s: %s", line, error.text);
}

void rig_tell_at(Rig *rig, double seconds, const char *line)
{
    char *text = strdup(line);
    TxWords words = {0};
    require(text && tx_line_split(text, &words, NULL) == TX_OK && words.count > 0);
    const TxMessage message = {words.items[0].text, words.items + 1, words.count - 1};
    require(tx_server_check(rig->server, &message, NULL, NULL) == TX_OK);
    require(tx_server_send_at(rig->server, rig->origin + tx_frames(seconds, rig->rate_hz), &message,
                              1, NULL) == TX_OK);
    free(words.items);
    free(text);
}

const char *rig_refusal(Rig *rig, const char *format, ...)
{
    static char line[LINE_SIZE];
    static TxError error;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    if (tx_server_tell(rig->server, line, &error) == TX_OK)
        fail_msg("%s was accepted", line);
    return error.text;
}

const char *rig_get(Rig *rig, const char *pattern)
{
    rig->replies.count = 0;
    rig_tell(rig, "/get %s", pattern);
    rig->replies.count -= strlen("/done /get\n");
    append(&rig->replies, "");
    return rig->replies.items;
}

double rig_number(Rig *rig, const char *address)
{
    const char *value = strchr(rig_get(rig, address), ' ');
    require(value);
    char *end = NULL;
    const double number = strtod(value, &end);
    require(end != value);
    return number;
}

void rig_play(Rig *rig, TxBuffer *sound)
{
    rig_tell(rig, "/corpus/main/load %s", write_sound("main.wav", sound));
    rig_tell(rig, "/voice/main/play 1");
    tx_buffer_unref(sound);
}

static TxStatus do_nothing(void *job, TxTask *task, TxError *error)
{
    (void)job;
    (void)task;
    (void)error;
    return TX_OK;
}

void rig_await_tasks(Rig *rig, TxWorkKind kind)
{
    /* A task of that kind that does nothing ends only after all those before it. */
    static TxWork markers[TX_WORK_KINDS];
    if (!markers[kind].run)
        markers[kind] = (TxWork){kind, do_nothing, NULL};
    TxTask *task = tx_task_start(rig_pool(rig), &markers[kind], NULL);
    require(task);
    while (tx_task_status(task, NULL) == TX_PENDING)
        tx_worker_pool_wait(rig_pool(rig), 0.05);
    tx_task_release(task);
}

static void await_workers(Rig *rig)
{
    const size_t from = rig->replies.count;
    rig_tell(rig, "/sync 987");
    for (tx_server_update(rig->server); !strstr(rig->replies.items + from, "/synced 987");
         tx_server_update(rig->server))
        tx_worker_pool_wait(rig_pool(rig), 0.05);
}

static void render_block(Rig *rig, float *const *outputs, size_t frames)
{
    TxError error;
    if (tx_server_runtime(rig->server)->live) {
        if (rig->workers_keep_up)
            await_workers(rig);
        else
            tx_server_update(rig->server);
        tx_server_process(rig->server, NULL, outputs, frames);
    } else if (tx_server_render(rig->server, outputs, frames, &error) != TX_OK) {
        fail_msg("%s", error.text);
    }
}

void rig_settle(Rig *rig)
{
    if (tx_server_runtime(rig->server)->live)
        await_workers(rig);
    else
        render_block(rig, NULL, 0);
}

TxBuffer *rig_render(Rig *rig, double seconds)
{
    TxBuffer *output = tx_buffer_new(rig->outputs, tx_frames(seconds, rig->rate_hz), rig->rate_hz);
    require(output);
    for (TxFrames done = 0; done < output->frames; done += (TxFrames)rig->block_frames) {
        float *channels[TX_MAX_CHANNELS];
        tx_buffer_outputs(output, done, channels);
        render_block(rig, channels, TX_MIN(rig->block_frames, (size_t)(output->frames - done)));
    }
    return output;
}

void rig_skip(Rig *rig, double seconds)
{
    for (TxFrames left = tx_frames(seconds, rig->rate_hz); left > 0;
         left -= (TxFrames)rig->block_frames)
        render_block(rig, NULL, TX_MIN(rig->block_frames, (size_t)left));
}
