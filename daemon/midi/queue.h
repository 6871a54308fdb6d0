/* Carries MIDI messages from one thread to one other, without locks or waiting. */
#ifndef DAEMON_MIDI_QUEUE_H
#define DAEMON_MIDI_QUEUE_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

enum { MIDI_QUEUE_SIZE = 4096 }; /* a power of two, so that the counts may wrap */

/* A channel message. The bytes beyond its size are 0. */
typedef struct {
    uint8_t bytes[3];
    uint8_t size;
    double time_s; /* on the server's clock */
} MidiMessage;

/* Starts zeroed. */
typedef struct {
    atomic_uint written;
    atomic_uint read;
    MidiMessage messages[MIDI_QUEUE_SIZE];
} MidiQueue;

static inline bool midi_queue_is_empty(const MidiQueue *queue)
{
    return queue->read == queue->written;
}

/* Returns false if it is full. */
static inline bool midi_queue_push(MidiQueue *queue, MidiMessage message)
{
    const unsigned written = queue->written;
    if (written - queue->read == MIDI_QUEUE_SIZE)
        return false;
    queue->messages[written % MIDI_QUEUE_SIZE] = message;
    queue->written = written + 1;
    return true;
}

/* Returns false if it is empty. */
static inline bool midi_queue_pop(MidiQueue *queue, MidiMessage *message)
{
    const unsigned read = queue->read;
    if (read == queue->written)
        return false;
    *message = queue->messages[read % MIDI_QUEUE_SIZE];
    queue->read = read + 1;
    return true;
}

#endif
