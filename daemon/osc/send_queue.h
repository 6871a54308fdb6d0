/* The bytes that wait for a peer to read them, bounded for each peer and for all together. */
#ifndef DAEMON_OSC_SEND_QUEUE_H
#define DAEMON_OSC_SEND_QUEUE_H

#include "base/array.h"

#include <stdint.h>

enum {
    QUEUE_MAX_BYTES = 16 << 20, /* the help for every address of every voice fits */
    QUEUE_ALL_BYTES = 64 << 20,
    QUEUE_OWN_BYTES = 128 << 10, /* that a peer may have whatever the others have taken */
    QUEUE_STALL_S = 10,          /* a peer that takes none of it for this long is dropped */
};

/* Set the first, and zero the rest. */
typedef struct {
    size_t *all_room;        /* the memory that the queues of one transport have taken */
    TX_ARRAY(uint8_t) bytes; /* has no room while it is empty */
    size_t taken;            /* of `bytes`, by the peer */
} SendQueue;

/* Room for `size` bytes at the end, or NULL if that is too much. queue_add() keeps some. */
uint8_t *queue_reserve(SendQueue *queue, size_t size);
void queue_add(SendQueue *queue, size_t size);

size_t queue_size(const SendQueue *queue);
uint8_t *queue_front(const SendQueue *queue);
/* Drops `size` bytes from the front. */
void queue_drop(SendQueue *queue, size_t size);
void queue_clear(SendQueue *queue);

#endif
