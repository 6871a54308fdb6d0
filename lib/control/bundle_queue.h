/* Bundles that wait for their time: a heap, in which equal times keep their order. */
#ifndef TX_CONTROL_BUNDLE_QUEUE_H
#define TX_CONTROL_BUNDLE_QUEUE_H

#include "base/array.h"
#include "control/address/table.h"

enum { TX_MAX_BUNDLES = 65536, TX_MAX_BUNDLE_BYTES = 32 << 20 };

typedef struct {
    TxFrames frame;
    uint64_t serial;
    TxSender sender;
    TxMessage *messages;
    size_t count;
} TxBundle;

/* Starts zeroed. */
typedef struct {
    TX_ARRAY(TxBundle) heap;
    uint64_t added;
    size_t bytes;
} TxBundleQueue;

/* Keeps a copy of the messages. */
TxStatus tx_bundle_queue_add(TxBundleQueue *schedule, TxSender sender, TxFrames frame,
                             const TxMessage *messages, size_t count, TxError *error);
/* The time of the first bundle, or TX_NEVER. */
TxFrames tx_bundle_queue_due(const TxBundleQueue *schedule);
/* Removes the first bundle. The caller frees its messages. */
TxBundle tx_bundle_queue_take(TxBundleQueue *schedule);
void tx_bundle_queue_clear(TxBundleQueue *schedule);

#endif
