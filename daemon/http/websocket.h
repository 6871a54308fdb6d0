/* One WebSocket client. It is an OSC peer in binary messages, and speaks OSCQuery's commands in
 * text ones. */
#ifndef DAEMON_HTTP_WEBSOCKET_H
#define DAEMON_HTTP_WEBSOCKET_H

#include "daemon/http/lws_poll.h"
#include "daemon/osc/peer.h"

typedef struct WebSocket WebSocket;

/* What all clients share. */
typedef struct {
    Daemon *daemon;
    LwsPoll *poller;
    size_t count;
    size_t queued_bytes; /* the room that they have taken */
} WebSockets;

/* Returns NULL if the host is not allowed or there is no room. */
WebSocket *websocket_open(WebSockets *all, struct lws *socket, const NetAddress *from, KeyId key);
/* Accepts NULL. */
void websocket_close(WebSocket *client);

/* For the library's callbacks. Each returns false when the socket is to be closed. */
bool websocket_receive(WebSocket *client, const void *bytes, size_t size);
bool websocket_write(WebSocket *client);

/* Sends a new value, if the client listens to its address. */
void websocket_tell(WebSocket *client, const TxMessage *message);
/* Sends a command such as PATH_ADDED. */
void websocket_command(WebSocket *client, const char *command, const char *path);

#endif
