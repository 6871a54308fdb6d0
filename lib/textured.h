/* libtextured: endless sound textures from short recordings.
 *
 * A server takes messages, such as "/voice/main/gain -6", and yields frames. It knows nothing of
 * sockets or sound cards. The messages are those of the manual's OSC reference.
 *
 * Offline, one thread sends messages and calls tx_server_render(). Live, one control thread sends
 * messages and calls tx_server_update(), while one audio thread calls tx_server_process().
 */
#ifndef TEXTURED_H
#define TEXTURED_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A time or a length, in frames. */
typedef int64_t TxFrames;

typedef enum {
    TX_OK,
    TX_PENDING,   /* begun, and going on in the background */
    TX_INVALID,   /* bad input */
    TX_NOT_FOUND, /* no such address, name or file */
    TX_DENIED,    /* not allowed for this sender */
    TX_LIMIT,     /* beyond a documented limit */
    TX_NO_MEMORY,
    TX_IO,
    TX_CANCELLED,
} TxStatus;

/* Why a call failed, as a sentence for the user. Functions accept NULL in its place. */
typedef struct {
    char text[512];
} TxError;

/* One argument of a message. */
typedef struct {
    char type;        /* 'i' or 'f' for a number, 's' for text */
    double number;    /* of an 'i' or 'f' */
    const char *text; /* of an 's'; for a number read from text, its spelling, or else NULL */
} TxValue;

typedef struct {
    const char *address;
    const TxValue *values;
    size_t count;
} TxMessage;

/* How a server is set up. Zero any field that you do not need: zero is the default. */
typedef struct {
    size_t size;           /* sizeof(TxOptions), so that later versions can add fields */
    int rate_hz;           /* default 48000 */
    int outputs;           /* default 2, at most 64 */
    int inputs;            /* at most 64 */
    bool live;             /* time goes on while sounds load or bake */
    int jobs;              /* threads for each kind of background work; default one a core */
    const char *cache_dir; /* where analysis and baked blocks are kept; default none */
    void *context;         /* passed to the functions below */
    /* Receives /done, /fail and the answers to /get, on the control thread. */
    void (*reply)(void *context, const TxMessage *message);
    /* Asks, from any thread, for tx_server_update() to be called soon. */
    void (*wake)(void *context);
    /* Hears each new value of a setting or a report, whoever caused it, on the control thread. A
     * glide comes in steps, and a removal as its /free or /reset. It must send no message. */
    void (*change)(void *context, const TxMessage *message);
} TxOptions;

typedef struct TxServer TxServer;

const char *tx_version(void);

/* Returns NULL and fills `error` on failure. */
TxServer *tx_server_new(const TxOptions *options, TxError *error);
/* The audio thread must have stopped. Accepts NULL. */
void tx_server_free(TxServer *server);

/* The first frame that a message can still change. */
TxFrames tx_server_now(const TxServer *server);
/* By how many frames the mix runs ahead of the outputs, for its limiter. An untimed message sounds
 * so much after the start of the next buffer, and a timed one at its frame. */
TxFrames tx_server_latency(const TxServer *server);
/* Goes on at another rate: sounds keep their pitch, and curves and scores their place. The audio
 * thread must be out of tx_server_process(). On failure nothing changes. */
TxStatus tx_server_set_rate(TxServer *server, int rate_hz, TxError *error);

/* Applies a message now. A refused message changes nothing. Work that goes on in the background,
 * such as a load, returns TX_OK here and ends with a reply. */
TxStatus tx_server_send(TxServer *server, const TxMessage *message, TxError *error);
/* Applies messages as one, at `frame`. Any refusal comes as a reply at that time. */
TxStatus tx_server_send_at(TxServer *server, TxFrames frame, const TxMessage *messages,
                           size_t count, TxError *error);
/* Applies a message written as text: an address and its values, with quotes around spaces. */
TxStatus tx_server_tell(TxServer *server, const char *line, TxError *error);

/* All settings and scenes, as the text of the daemon's saved state. Sounds are saved as their
 * paths. Free the text with free(). */
TxStatus tx_server_save(TxServer *server, char **text, TxError *error);
/* Each makes the voices, corpora and all else as the text or the file has them, and leaves playing
 * what is so already. Other scenes stay. What cannot be read changes nothing. Both pass over
 * what is the daemon's own, such as `server` and `map`. The second waits on the disk. */
TxStatus tx_server_restore(TxServer *server, const char *text, TxError *error);
TxStatus tx_server_load_config(TxServer *server, const char *path, TxError *error);

/* Offline: fills one array of `frames` samples for each output, and waits for whatever must load
 * or bake first. Fails if a sound cannot be loaded or a voice cannot play. */
TxStatus tx_server_render(TxServer *server, float *const *outputs, size_t frames, TxError *error);

/* Live, control thread: collects finished work and plans ahead. Call it after sending messages,
 * when woken, and at the latest after the number of seconds that it returns. Never waits. */
double tx_server_update(TxServer *server);
/* Live, audio thread: never allocates, locks or waits. With NULL for `inputs` they are silent;
 * with NULL for `outputs` time passes unheard. */
void tx_server_process(TxServer *server, const float *const *inputs, float *const *outputs,
                       size_t frames);

#ifdef __cplusplus
}
#endif

#endif
