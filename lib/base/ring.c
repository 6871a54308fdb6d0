#include "base/ring.h"

#include "base/common.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

struct TxRing {
    size_t channels;
    size_t capacity; /* frames; a power of two, so that the counts below may wrap */
    atomic_size_t written;
    atomic_size_t read;
    float samples[];
};

TxRing *tx_ring_new(int channels, size_t frames)
{
    size_t capacity = 1;
    while (capacity < frames)
        capacity *= 2;
    const size_t bytes = sizeof(TxRing) + capacity * (size_t)channels * sizeof(float);
    TxRing *ring = malloc(bytes);
    if (!ring)
        return NULL;
    /* Unlike calloc, this touches each page, so that the audio thread never faults one in. */
    explicit_bzero(ring, bytes);
    ring->channels = (size_t)channels;
    ring->capacity = capacity;
    return ring;
}

void tx_ring_free(TxRing *ring)
{
    free(ring);
}

static float *frame_at(TxRing *ring, size_t count)
{
    return ring->samples + (count & (ring->capacity - 1)) * ring->channels;
}

bool tx_ring_write(TxRing *ring, const float *const *channels, size_t frames)
{
    const size_t written = atomic_load(&ring->written);
    if (frames > ring->capacity - (written - atomic_load(&ring->read)))
        return false;
    for (size_t i = 0; i < frames; i++) {
        float *frame = frame_at(ring, written + i);
        for (size_t c = 0; c < ring->channels; c++)
            frame[c] = channels ? channels[c][i] : 0;
    }
    atomic_store(&ring->written, written + frames);
    return true;
}

size_t tx_ring_read(TxRing *ring, float *interleaved, size_t frames)
{
    const size_t read = atomic_load(&ring->read);
    const size_t waiting = atomic_load(&ring->written) - read;
    const size_t count = TX_MIN(frames, waiting);
    const size_t before_wrap = TX_MIN(count, ring->capacity - (read & (ring->capacity - 1)));
    const size_t frame_bytes = ring->channels * sizeof(float);
    memcpy(interleaved, frame_at(ring, read), before_wrap * frame_bytes);
    memcpy(interleaved + before_wrap * ring->channels, ring->samples,
           (count - before_wrap) * frame_bytes);
    atomic_store(&ring->read, read + count);
    return count;
}
