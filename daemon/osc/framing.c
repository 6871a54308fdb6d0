#include "daemon/osc/framing.h"

#include <endian.h>

enum {
    SLIP_END = 0xc0,
    SLIP_ESCAPE = 0xdb,
    SLIP_ESCAPED_END = 0xdc,
    SLIP_ESCAPED_ESCAPE = 0xdd,
    LENGTH_BYTES = 4,
};

static TxStatus too_long(TxError *error)
{
    return tx_fail(error, TX_LIMIT, "a packet holds %d bytes at most", OSC_MAX_PACKET_BYTES);
}

/* Anything else is refused, which also keeps a web page from reaching us with an HTTP request. */
static TxStatus detect(Deframer *deframer, uint8_t first, TxError *error)
{
    if (first == 0)
        deframer->framing = FRAMING_LENGTH;
    else if (first == SLIP_END || first == '/' || first == '#')
        deframer->framing = FRAMING_SLIP;
    else
        return tx_fail(error, TX_INVALID,
                       "this is not OSC in SLIP, or after a length of %d bytes at most",
                       OSC_MAX_PACKET_BYTES);
    return TX_OK;
}

/* Both set `*ended` at the last byte of a packet. */
static TxStatus take_counted(Deframer *deframer, uint8_t byte, bool *ended, TxError *error)
{
    if (deframer->length_size < LENGTH_BYTES) {
        deframer->length = deframer->length << 8 | byte;
        deframer->length_size++;
    } else {
        deframer->packet[deframer->size++] = byte;
    }
    *ended = deframer->length_size == LENGTH_BYTES && deframer->size == deframer->length;
    return deframer->length > OSC_MAX_PACKET_BYTES ? too_long(error) : TX_OK;
}

static TxStatus take_slip(Deframer *deframer, uint8_t byte, bool *ended, TxError *error)
{
    const bool escaped = deframer->escaped;
    deframer->escaped = !escaped && byte == SLIP_ESCAPE;
    *ended = !escaped && byte == SLIP_END;
    if (deframer->escaped || *ended)
        return TX_OK;
    if (escaped && byte != SLIP_ESCAPED_END && byte != SLIP_ESCAPED_ESCAPE)
        return tx_fail(error, TX_INVALID, "a SLIP escape is followed by the byte 0x%02x", byte);
    if (deframer->size == OSC_MAX_PACKET_BYTES)
        return too_long(error);
    if (escaped)
        byte = byte == SLIP_ESCAPED_END ? SLIP_END : SLIP_ESCAPE;
    deframer->packet[deframer->size++] = byte;
    return TX_OK;
}

TxStatus deframe(Deframer *deframer, const void *bytes, size_t size, PacketSink *sink,
                 void *context, TxError *error)
{
    const uint8_t *stream = bytes;
    TxStatus status = TX_OK;
    if (size > 0 && deframer->framing == FRAMING_UNKNOWN)
        status = detect(deframer, stream[0], error);
    for (size_t i = 0; i < size && status == TX_OK; i++) {
        bool ended = false;
        status = deframer->framing == FRAMING_SLIP
                     ? take_slip(deframer, stream[i], &ended, error)
                     : take_counted(deframer, stream[i], &ended, error);
        if (!ended)
            continue;
        if (deframer->size > 0)
            sink(context, deframer->packet, deframer->size);
        deframer->size = deframer->length = deframer->length_size = 0;
    }
    return status;
}

size_t enframe(Framing framing, const void *packet, size_t size, uint8_t *framed)
{
    if (framing != FRAMING_SLIP) {
        const uint32_t length = htobe32((uint32_t)size);
        memcpy(framed, &length, LENGTH_BYTES);
        memcpy(framed + LENGTH_BYTES, packet, size);
        return LENGTH_BYTES + size;
    }
    const uint8_t *bytes = packet;
    uint8_t *next = framed;
    *next++ = SLIP_END;
    for (size_t i = 0; i < size; i++) {
        if (bytes[i] == SLIP_END || bytes[i] == SLIP_ESCAPE) {
            *next++ = SLIP_ESCAPE;
            *next++ = bytes[i] == SLIP_END ? SLIP_ESCAPED_END : SLIP_ESCAPED_ESCAPE;
        } else {
            *next++ = bytes[i];
        }
    }
    *next++ = SLIP_END;
    return (size_t)(next - framed);
}
