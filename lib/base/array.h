/* Growing arrays, and sorting. */
#ifndef TX_BASE_ARRAY_H
#define TX_BASE_ARRAY_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

/* An array of `type` that starts zeroed. Free it with free(array.items). */
#define TX_ARRAY(type) \
    struct {           \
        type *items;   \
        size_t count;  \
        size_t room;   \
    }

/* Adds the value at the end. Yields false, and changes nothing, when out of memory. */
#define TX_PUSH(array, ...)                                                                     \
    (tx_array_reserve(&(array).items, &(array).room, (array).count + 1, TX_ITEM_SIZE(array)) && \
     ((array).items[(array).count] = (__VA_ARGS__), ++(array).count))

/* Removes `number` items from `index` on, and keeps the order of the rest. */
#define TX_REMOVE(array, index, number) \
    tx_array_remove((array).items, &(array).count, index, number, TX_ITEM_SIZE(array))

#define TX_ITEM_SIZE(array) sizeof(__typeof__(*(array).items))

/* `items` is the address of the array's pointer. */
bool tx_array_reserve(void *items, size_t *room, size_t wanted, size_t item_size);
void tx_array_remove(void *items, size_t *count, size_t index, size_t number, size_t item_size);

/* Strings that the array owns. */
typedef TX_ARRAY(char *) TxStrings;

/* Adds a copy, and returns it; or NULL when out of memory. */
char *tx_strings_add(TxStrings *strings, const char *text);
void tx_strings_clear(TxStrings *strings);

/* Smallest first. */
void tx_sort_floats(float *values, size_t count);
void tx_sort_doubles(double *values, size_t count);

#endif
