#include "control/address/bundle_queue.h"

#include "base/value.h"
#include "control/address/dispatch.h"
#include "control/address/listeners.h"
#include "control/address/server_state.h"

#include <stdlib.h>

typedef struct {
    TxFrames frame;
    uint64_t serial;
    TxSender sender;
    TxMessage *messages;
    size_t count;
    bool distant; /* when it came */
} Bundle;

typedef struct TxBundleQueue {
    TX_ARRAY(Bundle) heap;
    uint64_t added;
    size_t counts[2]; /* of those that are not distant, and of those that are */
    size_t bytes[2];
} TxBundleQueue;

static bool is_before(const Bundle *a, const Bundle *b)
{
    return a->frame != b->frame ? a->frame < b->frame : a->serial < b->serial;
}

static TxStatus push(TxBundleQueue *queue, TxSender sender, TxFrames frame, bool distant,
                     const TxMessage *messages, size_t count, TxError *error)
{
    const size_t bytes = tx_messages_size(messages, count);
    if (queue->counts[distant] >= TX_MAX_BUNDLES ||
        queue->bytes[distant] + bytes > TX_MAX_BUNDLE_BYTES)
        return tx_fail(error, TX_LIMIT,
                       "too many bundles wait for their time: the limit is %d, or %d MB; "
                       "send them later, or play a score",
                       TX_MAX_BUNDLES, TX_MAX_BUNDLE_BYTES >> 20);
    const Bundle bundle = {TX_MIN(frame, TX_NEVER - 1),       queue->added++, sender,
                           tx_messages_copy(messages, count), count,          distant};
    if (!bundle.messages || !TX_PUSH(queue->heap, bundle)) {
        free(bundle.messages);
        return tx_no_memory(error);
    }
    queue->counts[distant]++;
    queue->bytes[distant] += bytes;

    Bundle *heap = queue->heap.items;
    size_t hole = queue->heap.count - 1;
    for (; hole > 0 && is_before(&bundle, &heap[(hole - 1) / 2]); hole = (hole - 1) / 2)
        heap[hole] = heap[(hole - 1) / 2];
    heap[hole] = bundle;
    return TX_OK;
}

static Bundle pop(TxBundleQueue *queue)
{
    Bundle *heap = queue->heap.items;
    const Bundle first = heap[0];
    const size_t count = --queue->heap.count;
    size_t hole = 0;
    for (size_t child = 1; child < count; hole = child, child = 2 * child + 1) {
        child += child + 1 < count && is_before(&heap[child + 1], &heap[child]);
        if (!is_before(&heap[child], &heap[count]))
            break;
        heap[hole] = heap[child];
    }
    heap[hole] = heap[count];
    queue->counts[first.distant]--;
    queue->bytes[first.distant] -= tx_messages_size(first.messages, first.count);
    return first;
}

static void apply(TxServer *server, TxSender sender, const TxMessage *messages, size_t count)
{
    tx_time_hold(server);
    for (size_t i = 0; i < count; i++)
        tx_server_ask(server, sender, &messages[i], NULL);
    tx_time_release(server);
}

TxStatus tx_bundle_queue_add(TxServer *server, TxSender sender, TxFrames frame,
                             const TxMessage *messages, size_t count, TxError *error)
{
    tx_time_catch_up(server);
    if (frame <= tx_time_now(server) || count == 0) {
        apply(server, sender, messages, count);
        return TX_OK;
    }
    TxError cause;
    const bool distant =
        frame - tx_time_now(server) > tx_server_frames(server, TX_DISTANT_BUNDLE_S);
    const TxStatus status = push(server->bundles, sender, frame, distant, messages, count, &cause);
    if (status == TX_OK)
        return TX_OK;
    tx_server_answer(server, sender.id, messages[0].address, status, &cause);
    return tx_fail(error, status, "%s", cause.text);
}

static TxFrames due(const void *context)
{
    const TxBundleQueue *queue = ((const TxServer *)context)->bundles;
    return queue->heap.count ? queue->heap.items[0].frame : TX_NEVER;
}

static void step(void *context)
{
    TxServer *server = context;
    const Bundle bundle = pop(server->bundles);
    apply(server, bundle.sender, bundle.messages, bundle.count);
    free(bundle.messages);
}

void tx_bundle_queue_retime(TxServer *server, void (*move)(const void *context, TxFrames *frame),
                            const void *context)
{
    for (size_t i = 0; i < server->bundles->heap.count; i++)
        move(context, &server->bundles->heap.items[i].frame);
}

size_t tx_bundle_queue_count(const TxServer *server)
{
    return server->bundles->heap.count;
}

void tx_bundle_queue_clear(TxServer *server)
{
    TxBundleQueue *queue = server->bundles;
    for (size_t i = 0; i < queue->heap.count; i++)
        free(queue->heap.items[i].messages);
    free(queue->heap.items);
    *queue = (TxBundleQueue){0};
}

TxStatus tx_bundle_queue_open(TxServer *server, TxError *error)
{
    server->bundles = calloc(1, sizeof *server->bundles);
    return server->bundles ? tx_timer_add(server, (TxTimer){server, due, step}, error)
                           : tx_no_memory(error);
}

void tx_bundle_queue_close(TxServer *server)
{
    if (server->bundles)
        tx_bundle_queue_clear(server);
    free(server->bundles);
}
