/* What the project's programs ask of a server, beyond textured.h. All for the control thread. */
#ifndef TX_CONTROL_SERVER_H
#define TX_CONTROL_SERVER_H

#include "control/address/table.h"
#include "engines/engine.h"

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
} TxChange;

/* Two senders that get no replies. What is refused to them becomes a notice. */
#define TX_NOBODY UINT64_MAX
#define TX_SCORE_SENDER (UINT64_MAX - 1)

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
typedef struct {
    void *context;
    void (*reply)(void *context, uint64_t sender, const TxMessage *message);
    void (*change)(void *context, const TxChange *change);
    /* For the log: what `auto` chose, a file left out of a folder, a fault nobody asked about. */
    void (*notice)(void *context, const char *text);
    void (*grain)(void *context, const TxGrainEvent *event);
} TxListener;

/* Adds a copy of the listener, for the life of the server. */
TxStatus tx_server_listen(TxServer *server, const TxListener *listener, TxError *error);

/* Takes effect for work that starts afterwards. Zero takes the default. */
typedef struct {
    const char *const *media; /* where relative paths lead, and all that other hosts may read */
    size_t media_count;
    size_t memory_bytes;  /* for corpora; half of the machine's */
    uint64_t cache_bytes; /* on disk */
    double plan_ahead_s;
} TxServerLimits;

/* Half of the machine's memory, in bytes. */
size_t tx_default_memory(void);

TxStatus tx_server_configure(TxServer *server, const TxServerLimits *limits, TxError *error);

/* As tx_server_send() and tx_server_send_at(), for any sender. A refusal is also answered with
 * /fail. Messages sent between two updates reach the audio thread together. */
TxStatus tx_server_ask(TxServer *server, TxSender sender, const TxMessage *message, TxError *error);
TxStatus tx_server_ask_at(TxServer *server, TxSender sender, TxFrames frame,
                          const TxMessage *messages, size_t count, TxError *error);
/* Returns a setting to its default, as the value "default" does, with a glide if it can. */
TxStatus tx_server_unset(TxServer *server, TxSender sender, const char *address, double glide_s,
                         TxError *error);

/* Checks a message against the table alone, and changes nothing. For a plain address it fills in
 * `call`, if that is not NULL, as tx_table_resolve() does; for a pattern `call->param` is NULL. */
TxStatus tx_server_check(TxServer *server, const TxMessage *message, TxCall *call, TxError *error);

/* For each step of long work on the control thread, such as checking a large config: if a live
 * server has not planned for a while, it does so now. Changes made so far then take effect. It
 * handles no message and ends no errand. Not for use while a message is being handled. */
void tx_server_keep_up(TxServer *server);

/* The waiting part of tx_server_render(), for a caller who wants to show progress: TX_PENDING
 * after about `seconds`, and TX_OK once `frames` more can be rendered without waiting. */
TxStatus tx_server_prepare(TxServer *server, size_t frames, double seconds, TxError *error);

/* Goes on at another rate: sounds keep their pitch, and curves and scores their place. The audio
 * thread must be out of tx_server_process(). */
TxStatus tx_server_set_rate(TxServer *server, int rate_hz, TxError *error);
/* Has the clock of a new server start at `frame`. */
void tx_server_start_at(TxServer *server, TxFrames frame);
/* The frame that tx_server_process() will put out next. Any thread, the audio thread too. */
TxFrames tx_server_clock(const TxServer *server);

const TxRuntime *tx_server_runtime(const TxServer *server);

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

#endif
