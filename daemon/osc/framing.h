/* OSC packets in a stream of bytes: each after its length, as in OSC 1.0, or in SLIP (RFC 1055), as
 * in OSC 1.1. The stream's first byte tells which. */
#ifndef DAEMON_OSC_FRAMING_H
#define DAEMON_OSC_FRAMING_H

#include "daemon/osc/packet.h"

typedef enum { FRAMING_UNKNOWN, FRAMING_LENGTH, FRAMING_SLIP } Framing;

/* Zero it before its first use. */
typedef struct {
    Framing framing;
    bool escaped;       /* the last byte was SLIP's escape */
    size_t length_size; /* how many bytes of a length have come */
    size_t length;
    size_t size;
    uint8_t packet[OSC_MAX_PACKET_BYTES];
} Deframer;

typedef void PacketSink(void *context, const void *bytes, size_t size);

/* Takes any bytes, in pieces of any size, and passes on each packet that they complete. After a
 * failure the stream is lost. */
TxStatus deframe(Deframer *deframer, const void *bytes, size_t size, PacketSink *sink,
                 void *context, TxError *error);

/* The most bytes that framing can make of a packet. */
static inline size_t framed_size_limit(size_t size)
{
    return 2 * size + 4;
}

/* Returns the size of `framed`. An unknown framing is taken for lengths. */
size_t enframe(Framing framing, const void *packet, size_t size, uint8_t *framed);

#endif
