#include "daemon/osc/send_queue.h"

#include "base/common.h"

#include <stdlib.h>

uint8_t *backlog_reserve(Backlog *backlog, size_t size)
{
    const size_t room = backlog->bytes.room;
    const size_t wanted = backlog->bytes.count + size;
    const size_t limit = *backlog->all_room > BACKLOG_ALL_BYTES ? TX_MAX(room, BACKLOG_OWN_BYTES)
                                                                : BACKLOG_MAX_BYTES;
    if (wanted > limit || !tx_array_reserve(&backlog->bytes.items, &backlog->bytes.room, wanted, 1))
        return NULL;
    *backlog->all_room += backlog->bytes.room - room;
    return backlog->bytes.items + backlog->bytes.count;
}

void backlog_add(Backlog *backlog, size_t size)
{
    backlog->bytes.count += size;
}

size_t backlog_size(const Backlog *backlog)
{
    return backlog->bytes.count - backlog->taken;
}

uint8_t *backlog_front(const Backlog *backlog)
{
    return backlog->bytes.items + backlog->taken;
}

void backlog_take(Backlog *backlog, size_t size)
{
    backlog->taken += size;
    if (backlog_size(backlog) == 0) {
        backlog_clear(backlog);
    } else if (backlog->taken > backlog_size(backlog)) {
        TX_REMOVE(backlog->bytes, 0, backlog->taken);
        backlog->taken = 0;
    }
}

void backlog_clear(Backlog *backlog)
{
    *backlog->all_room -= backlog->bytes.room;
    free(backlog->bytes.items);
    *backlog = (Backlog){.all_room = backlog->all_room};
}
