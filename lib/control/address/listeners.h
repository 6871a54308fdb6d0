/* Replies to senders, and tells listeners what happens. */
#ifndef TX_CONTROL_ADDRESS_LISTENERS_H
#define TX_CONTROL_ADDRESS_LISTENERS_H

#include "control/address/table.h"

typedef enum {
    TX_CHANGE_SET,     /* a setting has a new value; the message has its value of the moment */
    TX_CHANGE_GLIDE,   /* a step along a glide or a curve, some twenty times a second */
    TX_CHANGE_REPORT,  /* a meter, a grain, progress */
    TX_CHANGE_REMOVED, /* the message is the /free or /reset that did it */
} TxChangeKind;

typedef struct {
    TxChangeKind kind;
    uint64_t sender; /* who caused it, and so wants no echo; TX_NOBODY for a report */
    const TxParam *param;
    TxMessage message; /* without values when an optional setting has been cleared */
    bool by_score;     /* it follows from a line of a score, at once or at the end of a load */
} TxChange;

/* Told twice of each grain: when it has begun, and when the next one has and its length is sure. */
typedef struct {
    uint64_t id;
    bool ended;
    const char *voice;
    const char *file; /* a path, or the engine's name for computed sound */
    TxFrames frame;
    double position_s; /* within the file */
    double duration_s; /* until the next grain starts */
} TxGrainEvent;

/* Any function may be NULL. None may send a message to the server. */
typedef struct TxListener {
    void *context;
    void (*reply)(void *context, uint64_t sender, const TxMessage *message);
    void (*change)(void *context, const TxChange *change);
    /* For the log: what `auto` chose, a file left out of a folder, a fault nobody asked about. */
    void (*notice)(void *context, const char *text);
    void (*grain)(void *context, const TxGrainEvent *event);
} TxListener;

/* Adds a copy of the listener, for the life of the server. */
TxStatus tx_server_listen(TxServer *server, const TxListener *listener, TxError *error);

/* For groups of addresses, to speak to users. */
void tx_server_reply(TxServer *server, uint64_t sender, const TxMessage *message);
/* /done for TX_OK, and otherwise /fail with the error's text. */
void tx_server_answer(TxServer *server, uint64_t sender, const char *address, TxStatus status,
                      const TxError *error);
void tx_server_notice(TxServer *server, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
/* Something that went wrong without failing the call: /warning ADDRESS TEXT, and a notice. */
void tx_call_warn(const TxCall *call, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
/* Tells listeners the present value of an address: a report, or the setting of a kept command. */
void tx_server_publish(TxServer *server, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* For the server itself. */

/* Marks the changes from now on as a score's, or no longer. */
void tx_announce_score_acts(TxServer *server, bool acts);
/* The call's setting has changed; a glide is followed from now on. */
void tx_announce_setting(const TxCall *call);
/* The call's command has removed something. */
void tx_announce_removal(const TxCall *call);
void tx_announce_glides(TxServer *server);
/* Counts a grain that begins, and returns its id. A `replayed` one counts as starved. */
uint64_t tx_count_grain(TxServer *server, bool replayed);
void tx_announce_grain(TxServer *server, const TxGrainEvent *event);

/* Answers a failure that came too late for any call to return it. Offline, rendering then fails. */
void tx_announce_fault(TxServer *server, uint64_t sender, const char *address, TxStatus status,
                       const TxError *error);

#endif
