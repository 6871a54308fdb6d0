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

char *tx_strings_add(TxStrings *strings, const char *text)
{
    char *copy = strdup(text);
    if (copy && TX_PUSH(*strings, copy))
        return copy;
    free(copy);
    return NULL;
}

void tx_strings_clear(TxStrings *strings)
{
    for (size_t i = 0; i < strings->count; i++)
        free(strings->items[i]);
    free(strings->items);
    *strings = (TxStrings){0};
}

static int compare_floats(const void *a, const void *b)
{
    const float x = *(const float *)a;
    const float y = *(const float *)b;
    return (x > y) - (x < y);
}

void tx_sort_floats(float *values, size_t count)
{
    qsort(values, count, sizeof *values, compare_floats);
}

static int compare_doubles(const void *a, const void *b)
{
    const double x = *(const double *)a;
    const double y = *(const double *)b;
    return (x > y) - (x < y);
}

void tx_sort_doubles(double *values, size_t count)
{
    qsort(values, count, sizeof *values, compare_doubles);
}
