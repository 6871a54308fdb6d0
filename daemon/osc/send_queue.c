#include "daemon/osc/send_queue.h"

#include "base/common.h"

#include <stdlib.h>

uint8_t *queue_reserve(SendQueue *queue, size_t size)
{
    const size_t room = queue->bytes.room;
    const size_t wanted = queue->bytes.count + size;
    const size_t limit =
        *queue->all_room > QUEUE_ALL_BYTES ? TX_MAX(room, QUEUE_OWN_BYTES) : QUEUE_MAX_BYTES;
    if (wanted > limit || !tx_array_reserve(&queue->bytes.items, &queue->bytes.room, wanted, 1))
        return NULL;
    *queue->all_room += queue->bytes.room - room;
    return queue->bytes.items + queue->bytes.count;
}

void queue_add(SendQueue *queue, size_t size)
{
    queue->bytes.count += size;
}

size_t queue_size(const SendQueue *queue)
{
    return queue->bytes.count - queue->taken;
}

uint8_t *queue_front(const SendQueue *queue)
{
    return queue->bytes.items + queue->taken;
}

void queue_drop(SendQueue *queue, size_t size)
{
    queue->taken += size;
    if (queue_size(queue) == 0) {
        queue_clear(queue);
    } else if (queue->taken > queue_size(queue)) {
        TX_REMOVE(queue->bytes, 0, queue->taken);
        queue->taken = 0;
    }
}

void queue_clear(SendQueue *queue)
{
    *queue->all_room -= queue->bytes.room;
    free(queue->bytes.items);
    *queue = (SendQueue){.all_room = queue->all_room};
}
