/* Bundles that wait for their time. Those with equal times keep their order. */
#ifndef TX_CONTROL_ADDRESS_BUNDLE_QUEUE_H
#define TX_CONTROL_ADDRESS_BUNDLE_QUEUE_H

#include "control/address/table.h"

/* Distant bundles have these limits to themselves, so that a wrong clock cannot block the others.
 */
enum { TX_MAX_BUNDLES = 65536, TX_MAX_BUNDLE_BYTES = 32 << 20, TX_DISTANT_BUNDLE_S = 30 };

TxStatus tx_bundle_queue_open(TxServer *server, TxError *error);
void tx_bundle_queue_close(TxServer *server);

/* Applies messages as one: now if `frame` has come, and otherwise then. A refusal is answered. */
TxStatus tx_bundle_queue_add(TxServer *server, TxSender sender, TxFrames frame,
                             const TxMessage *messages, size_t count, TxError *error);
size_t tx_bundle_queue_count(const TxServer *server);
void tx_bundle_queue_clear(TxServer *server);
/* Lets `move` change the time of each, in a way that keeps their order. */
void tx_bundle_queue_retime(TxServer *server, void (*move)(const void *context, TxFrames *frame),
                            const void *context);

#endif
