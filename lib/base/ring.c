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

/* How many of `frames` from `count` on lie before the ring wraps round. */
static size_t before_wrap(const TxRing *ring, size_t count, size_t frames)
{
    return TX_MIN(frames, ring->capacity - (count & (ring->capacity - 1)));
}

static void interleave(float *frames, size_t width, const float *const *channels, size_t first,
                       size_t count)
{
    if (!channels) {
        memset(frames, 0, count * width * sizeof *frames);
        return;
    }
    for (size_t c = 0; c < width; c++)
#pragma GCC unroll 8
        for (size_t i = 0; i < count; i++)
            frames[i * width + c] = channels[c][first + i];
}

bool tx_ring_write(TxRing *ring, const float *const *channels, size_t frames)
{
    const size_t written = atomic_load(&ring->written);
    if (frames > ring->capacity - (written - atomic_load(&ring->read)))
        return false;
    const size_t head = before_wrap(ring, written, frames);
    interleave(frame_at(ring, written), ring->channels, channels, 0, head);
    interleave(ring->samples, ring->channels, channels, head, frames - head);
    atomic_store(&ring->written, written + frames);
    return true;
}

size_t tx_ring_read(TxRing *ring, float *interleaved, size_t frames)
{
    const size_t read = atomic_load(&ring->read);
    const size_t waiting = atomic_load(&ring->written) - read;
    const size_t count = TX_MIN(frames, waiting);
    const size_t head = before_wrap(ring, read, count);
    const size_t frame_bytes = ring->channels * sizeof(float);
    memcpy(interleaved, frame_at(ring, read), head * frame_bytes);
    memcpy(interleaved + head * ring->channels, ring->samples, (count - head) * frame_bytes);
    atomic_store(&ring->read, read + count);
    return count;
}
