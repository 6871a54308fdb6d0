/* The blocks that one voice holds, and which of them it plays next.
 *
 * Its own blocks play whole and in order. Live, when the next is not there, it plays a block that
 * was borrowed from the cache, or failing that a part of one that has been heard. */
#ifndef TX_ENGINES_RI_STOCK_H
#define TX_ENGINES_RI_STOCK_H

#include "base/array.h"
#include "engines/engine.h"

enum { TX_RI_BORROWED = -1 };

typedef struct {
    TxBuffer *sound;
    uint64_t name;
    int64_t number; /* in the voice's own batch, or TX_RI_BORROWED */
    uint64_t debut; /* the serial number of the choice that played it whole, or UINT64_MAX */
} TxRiHeld;

/* What a choice played. */
typedef struct {
    uint64_t name;
    TxSpan span;
    bool own; /* it was the voice's next block */
} TxRiPlayed;

/* It starts zeroed. */
typedef struct {
    TX_ARRAY(TxRiHeld) blocks; /* the oldest first */
    bool outdated;             /* they were made for other settings, and go when a new one comes */
    int64_t next;              /* the number of the own block that is due */
    uint64_t standing;         /* choices */
    TxRiPlayed played[2 * TX_MAX_PLANNED]; /* by the latest of them, in a ring */
} TxRiStock;

/* Lets go of all blocks. */
void tx_ri_stock_clear(TxRiStock *stock);
void tx_ri_stock_outdate(TxRiStock *stock);

/* Takes a reference of its own. Returns false when out of memory. */
bool tx_ri_stock_add(TxRiStock *stock, TxBuffer *sound, uint64_t name, int64_t number);
/* Drops the oldest blocks that have been played, until there are no more than `most`. */
void tx_ri_stock_trim(TxRiStock *stock, size_t most);

bool tx_ri_stock_has(const TxRiStock *stock, int64_t number);
bool tx_ri_stock_has_borrowed_unheard(const TxRiStock *stock);

/* Returns false, and changes nothing, if there is nothing that it may play. */
bool tx_ri_stock_choose(TxRiStock *stock, TxRequest *request, bool live, TxChoice *choice);
void tx_ri_stock_retract(TxRiStock *stock);

#endif
