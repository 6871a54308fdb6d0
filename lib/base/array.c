#include "base/array.h"

#include "base/common.h"

#include <stdlib.h>

bool tx_array_reserve(void *items, size_t *room, size_t wanted, size_t item_size)
{
    if (wanted <= *room)
        return true;
    void *old = NULL;
    memcpy(&old, items, sizeof old);
    const size_t larger = TX_MAX(wanted, 2 * *room + 4);
    void *grown = reallocarray(old, larger, item_size);
    if (!grown)
        return false;
    memcpy(items, &grown, sizeof grown);
    *room = larger;
    return true;
}

void tx_array_remove(void *items, size_t *count, size_t index, size_t number, size_t item_size)
{
    if (number == 0)
        return;
    char *first = (char *)items + index * item_size;
    *count -= number;
    memmove(first, first + number * item_size, (*count - index) * item_size);
}
