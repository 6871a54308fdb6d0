/* The line to the daemon. It is TCP, so that no reply is lost however many there are. */
#ifndef TEXTURECTL_CONNECTION_H
#define TEXTURECTL_CONNECTION_H

#include "clients/texturectl/print.h"

enum { EXIT_REFUSED = 1, EXIT_USAGE = 2, EXIT_NO_ANSWER = 3 };

typedef struct {
    const char *where; /* as the user gave it */
    double timeout_s;
    int descriptor; /* -1 until the first message is sent */
    bool local;     /* the daemon is on this machine; known once it is connected */
    bool quitting;  /* it has agreed to, so its going is no fault */
    int syncs;      /* our own count down from -1, clear of those that users send */
    int pings;      /* of our own, not yet answered */
} Connection;

typedef void ReplyHandler(void *context, const Reply *reply);

/* Prints "texturectl: ..." and exits. So does each function here on a failure. */
_Noreturn void give_up(int status, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Takes over the message. */
void connection_send(Connection *connection, const char *address, lo_message message);
/* Sends one text, or nothing for NULL. */
void connection_send_text(Connection *connection, const char *address, const char *text);

/* Passes on each reply but /done and /warning, until all that was sent has finished. Without
 * `pass_failures`, a /fail ends the program. `handle` may be NULL. */
void connection_finish(Connection *connection, ReplyHandler *handle, void *context,
                       bool pass_failures);
/* Passes on whatever comes, for as long as the daemon lives. */
_Noreturn void connection_follow(Connection *connection, ReplyHandler *handle, void *context);

#endif
