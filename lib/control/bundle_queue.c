#include "control/bundle_queue.h"

#include "base/value.h"

#include <stdlib.h>

static bool is_before(const TxBundle *a, const TxBundle *b)
{
    return a->frame != b->frame ? a->frame < b->frame : a->serial < b->serial;
}

TxStatus tx_bundle_queue_add(TxBundleQueue *schedule, TxSender sender, TxFrames frame,
                             const TxMessage *messages, size_t count, TxError *error)
{
    const size_t bytes = tx_messages_size(messages, count);
    if (schedule->heap.count >= TX_MAX_BUNDLES || schedule->bytes + bytes > TX_MAX_BUNDLE_BYTES)
        return tx_fail(error, TX_LIMIT,
                       "too many bundles wait for their time: the limit is %d, or %d MB; "
                       "send them later, or play a score",
                       TX_MAX_BUNDLES, TX_MAX_BUNDLE_BYTES >> 20);
    const TxBundle bundle = {TX_MIN(frame, TX_NEVER - 1), schedule->added++, sender,
                             tx_messages_copy(messages, count), count};
    if (!bundle.messages || !TX_PUSH(schedule->heap, bundle)) {
        free(bundle.messages);
        return tx_no_memory(error);
    }
    schedule->bytes += bytes;

    TxBundle *heap = schedule->heap.items;
    size_t hole = schedule->heap.count - 1;
    for (; hole > 0 && is_before(&bundle, &heap[(hole - 1) / 2]); hole = (hole - 1) / 2)
        heap[hole] = heap[(hole - 1) / 2];
    heap[hole] = bundle;
    return TX_OK;
}

TxFrames tx_bundle_queue_due(const TxBundleQueue *schedule)
{
    return schedule->heap.count ? schedule->heap.items[0].frame : TX_NEVER;
}

TxBundle tx_bundle_queue_take(TxBundleQueue *schedule)
{
    TxBundle *heap = schedule->heap.items;
    const TxBundle first = heap[0];
    const size_t count = --schedule->heap.count;
    size_t hole = 0;
    for (size_t child = 1; child < count; hole = child, child = 2 * child + 1) {
        child += child + 1 < count && is_before(&heap[child + 1], &heap[child]);
        if (!is_before(&heap[child], &heap[count]))
            break;
        heap[hole] = heap[child];
    }
    heap[hole] = heap[count];
    schedule->bytes -= tx_messages_size(first.messages, first.count);
    return first;
}

void tx_bundle_queue_clear(TxBundleQueue *schedule)
{
    for (size_t i = 0; i < schedule->heap.count; i++)
        free(schedule->heap.items[i].messages);
    free(schedule->heap.items);
    *schedule = (TxBundleQueue){0};
}
