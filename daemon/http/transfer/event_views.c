#include "daemon/http/transfer/event_views.h"

#include "base/text.h"
#include "control/corpus/events.h"
#include "daemon/http/transfer/wav.h"
#include "runtime/separation.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { NUMBERS_AN_EVENT = 3, NAP_US = 20000, LONGEST_SOUND_S = 30 };

static const double EDGE_FADE_S = 0.003; /* another event may be sounding at either end */

typedef struct {
    TxTask *separation;
    bool wants_sound;
    size_t index;
} View;

static void destroy_view(void *context)
{
    View *view = context;
    tx_task_release(view->separation);
    free(view);
}

static TxSpan span_in_corpus(const TxLayers *layers, size_t file, const TxEvent *event)
{
    const TxFrames start = layers->corpora[TX_LAYER_ALL]->files[file].span.start;
    return (TxSpan){start + event->span.start, start + event->span.end};
}

static Response list_of(const TxLayers *layers)
{
    const TxCorpus *corpus = layers->corpora[TX_LAYER_ALL];
    float *numbers = calloc(layers->event_count + 1, NUMBERS_AN_EVENT * sizeof *numbers);
    size_t count = 0;
    for (size_t file = 0; numbers && file < corpus->file_count; file++) {
        for (size_t i = 0; i < layers->maps[file].events.count; i++) {
            const TxEvent *event = &layers->maps[file].events.items[i];
            const TxSpan span = span_in_corpus(layers, file, event);
            numbers[count++] = (float)tx_seconds(span.start, corpus->rate_hz);
            numbers[count++] = (float)tx_seconds(span.end, corpus->rate_hz);
            numbers[count++] = event->salience_db;
        }
    }
    return response_floats(numbers, count);
}

static Response wav_of(const TxBuffer *sound, TxFrames start, TxFrames frames)
{
    const size_t size = WAV_HEADER_BYTES + (size_t)frames * WAV_FRAME_BYTES;
    unsigned char *bytes = malloc(size);
    const StereoFold fold = stereo_fold(sound->layout, sound->channels);
    const float fade = (float)tx_frames(EDGE_FADE_S, sound->rate_hz);
    if (bytes)
        wav_header(sound->rate_hz, frames, bytes);
    for (TxFrames i = 0; bytes && i < frames; i++) {
        const float gain = fminf((float)TX_MIN(i, frames - 1 - i) / fade, 1);
        float samples[TX_MAX_CHANNELS];
        for (int channel = 0; channel < sound->channels; channel++)
            samples[channel] = gain * tx_buffer_channel(sound, channel)[start + i];
        wav_frame(&fold, samples, bytes + WAV_HEADER_BYTES + i * WAV_FRAME_BYTES);
    }
    return response_of("audio/wav", bytes, size);
}

static Response sound_of(const TxLayers *layers, size_t index)
{
    if (index >= layers->event_count)
        return response_text(HTTP_NOT_FOUND, "the corpus has %zu events", layers->event_count);
    size_t file = 0;
    while (index >= layers->maps[file].events.count)
        index -= layers->maps[file++].events.count;
    const TxCorpus *events = layers->corpora[TX_LAYER_EVENTS];
    TxSpan span = span_in_corpus(layers, file, &layers->maps[file].events.items[index]);
    span.end = TX_MIN(span.end, span.start + (TxFrames)LONGEST_SOUND_S * events->rate_hz);
    TxExcerpt excerpt;
    TxError error;
    if (tx_corpus_read(events, span, &excerpt, &error) != TX_OK)
        return response_text(HTTP_UNAVAILABLE, "%s", error.text);
    const Response response =
        wav_of(excerpt.buffer, span.start - excerpt.start, tx_span_length(span));
    tx_buffer_unref(excerpt.buffer);
    return response;
}

static Response make_view(void *context, const TxTask *task)
{
    const View *view = context;
    TxError error = {""};
    TxStatus status = TX_PENDING;
    while ((status = tx_task_status(view->separation, &error)) == TX_PENDING &&
           !tx_task_cancelled(task))
        usleep(NAP_US);
    if (status != TX_OK)
        return response_text(HTTP_UNAVAILABLE, "%s", error.text);
    const TxLayers *layers = tx_separation_layers(view->separation);
    return view->wants_sound ? sound_of(layers, view->index) : list_of(layers);
}

static Response respond(const Request *request, const char *name, View wanted)
{
    static const Maker maker = {MAKER_WAITS, make_view, destroy_view};
    TxServer *server = request->daemon->server;
    const TxNamedCorpus *named = tx_corpora_named(server, name);
    if (!named || !named->corpus || named->corpus->grain_count == 0)
        return response_text(HTTP_NOT_FOUND, "no recording is loaded as corpus \"%s\"", name);
    wanted.separation =
        tx_separation_start(tx_server_runtime(server), named->corpus, tx_event_threshold_db(named));
    View *view = wanted.separation ? malloc(sizeof *view) : NULL;
    if (view)
        *view = wanted;
    else
        tx_task_release(wanted.separation);
    return response_later(request, &maker, view);
}

Response events_list(const Request *request, const char *rest)
{
    return respond(request, rest, (View){0});
}

Response event_sound(const Request *request, const char *rest)
{
    const char *slash = strchr(rest, '/');
    double index = -1;
    if (!slash || !tx_parse_number(slash + 1, &index) || index < 0 || index > INT32_MAX)
        return response_text(HTTP_BAD_REQUEST, "%s: give a corpus and an index, as in rain/0",
                             rest);
    char name[TX_NAME_SIZE + 1];
    snprintf(name, sizeof name, "%.*s", (int)(slash - rest), rest);
    return respond(request, name, (View){.wants_sound = true, .index = (size_t)index});
}
