#include "base/shelf.h"

#include "base/array.h"

#include <stdlib.h>

enum { VARIANTS_KEPT = 4 };

typedef struct {
    TxShelfKey key;
    TxTask *task;
} Item;

struct TxShelf {
    TxPool *pool;
    TX_ARRAY(Item) items; /* oldest first */
};

TxShelf *tx_shelf_new(TxPool *pool)
{
    TxShelf *shelf = calloc(1, sizeof *shelf);
    if (shelf)
        shelf->pool = pool;
    return shelf;
}

void tx_shelf_free(TxShelf *shelf)
{
    if (!shelf)
        return;
    for (size_t i = 0; i < shelf->items.count; i++)
        tx_task_release(shelf->items.items[i].task);
    free(shelf->items.items);
    free(shelf);
}

static bool same_question(TxShelfKey a, TxShelfKey b)
{
    return a.work == b.work && a.subject == b.subject;
}

static void drop(TxShelf *shelf, size_t index)
{
    tx_task_release(shelf->items.items[index].task);
    TX_REMOVE(shelf->items, index, 1);
}

TxTask *tx_shelf_find(TxShelf *shelf, TxShelfKey key)
{
    for (size_t i = 0; i < shelf->items.count; i++) {
        const Item *item = &shelf->items.items[i];
        if (same_question(item->key, key) && item->key.variant == key.variant)
            return tx_task_ref(item->task);
    }
    return NULL;
}

TxTask *tx_shelf_start(TxShelf *shelf, TxShelfKey key, void *job)
{
    int variants = 1;
    for (size_t i = shelf->items.count; i-- > 0;)
        if (same_question(shelf->items.items[i].key, key) && ++variants > VARIANTS_KEPT)
            drop(shelf, i);
    TxTask *task = tx_task_start(shelf->pool, key.work, job);
    if (task && TX_PUSH(shelf->items, (Item){key, task}))
        tx_task_ref(task);
    return task;
}

void tx_shelf_forget(TxShelf *shelf, const void *subject)
{
    for (size_t i = shelf->items.count; i-- > 0;)
        if (shelf->items.items[i].key.subject == subject)
            drop(shelf, i);
}
