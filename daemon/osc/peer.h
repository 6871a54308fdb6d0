/* Whoever sends messages and gets replies, whatever carries them. The rules of access are kept
 * here, so that every transport has the same. */
#ifndef DAEMON_OSC_PEER_H
#define DAEMON_OSC_PEER_H

#include "daemon/access.h"

enum {
    MAX_PEERS = 1024, /* their ids start here, and leave lower ones to senders inside the daemon */
    DUE_NOW = -1,     /* in place of a frame */
};

/* Carries a message to the peer, or drops it. Never waits, and never closes a peer. */
typedef void PeerSend(void *context, const TxMessage *message);

struct Peer {
    Daemon *daemon;
    TxSender sender; /* confined unless it is on loopback */
    NetAddress address;
    PeerSend *send;
    void *context;
    void (*on_close)(const Peer *peer); /* or NULL */
    double quiet_until_s;               /* when it may next be warned of its clock */
    KeyId key;                          /* that it has shown */
    bool unreachable; /* as far as its transport knows; such a subscriber gives way to a new one */
};

extern const Service peers_service;

/* Returns NULL if the host is not allowed or there is no room, and logs why. */
Peer *peer_open(Daemon *daemon, const NetAddress *address, PeerSend *send, void *context);
/* Ends its subscriptions too. Accepts NULL. Not while one of its messages is being handled. */
void peer_close(Peer *peer);
/* The peer with that sender's id, or NULL if it has gone or never was a peer. */
Peer *peer_find(const Daemon *daemon, uint64_t id);

Rights peer_rights(const Peer *peer);

/* Handles an OSC packet, which may be any bytes. */
void peer_receive(Peer *peer, const void *bytes, size_t size);
/* Asks the server in the peer's name, for `frame` or DUE_NOW. No service intercepts these. */
void peer_ask(Peer *peer, TxFrames frame, const TxMessage *messages, size_t count);

/* Drops what it has no right to hear. */
void peer_send(Peer *peer, const TxMessage *message);
/* Sends /fail, and logs it. */
void peer_refuse(Peer *peer, const char *address, const char *reason);

#endif
