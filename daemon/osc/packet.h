/* OSC 1.0 packets, from bytes and to bytes. liblo codes single messages; bundles are walked here,
 * where their depth and size can be bounded. */
#ifndef DAEMON_OSC_PACKET_H
#define DAEMON_OSC_PACKET_H

#include "base/array.h"
#include "base/error.h"

enum {
    OSC_MAX_PACKET_BYTES = 65536,
    OSC_MAX_NESTING = 8, /* bundles within bundles */
    OSC_AT_ONCE = 1,     /* the time tag of a message that has no other */
};

/* The messages of a packet, in order. Zero it before its first use. */
typedef struct {
    TX_ARRAY(TxMessage) messages;
    TX_ARRAY(uint64_t) time_tags; /* of each message: never earlier than a bundle around it */
    /* After a refusal: the address at fault, "#bundle", or NULL if this is not OSC at all. */
    const char *culprit;
    TX_ARRAY(TxValue) values;
    char *text; /* what addresses and strings point into */
} OscPacket;

/* Takes any bytes. One fault refuses the whole packet. The result lasts until the next call. */
TxStatus osc_decode(OscPacket *packet, const void *bytes, size_t size, TxError *error);
void osc_packet_free(OscPacket *packet);

/* Uses only the types i, f and s. Returns the size, or 0 if the message does not fit. */
size_t osc_encode(const TxMessage *message, void *bytes, size_t room);

/* How long after `unix_time_s` a time tag lies: within 68 years either way, and so also past 2036,
 * when the tags wrap. A tag that counts from power-on, or from 1970, has passed. */
double osc_seconds_until(uint64_t time_tag, double unix_time_s);

#endif
