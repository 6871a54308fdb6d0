/* A request, and the response that is made for it, at once or by a worker. */
#ifndef DAEMON_HTTP_RESPONSE_H
#define DAEMON_HTTP_RESPONSE_H

#include "daemon/access.h"
#include "daemon/http/pipe.h"
#include "os/worker_pool.h"

#include <jansson.h>

typedef enum {
    HTTP_OK = 200,
    HTTP_NO_CONTENT = 204,
    HTTP_BAD_REQUEST = 400,
    HTTP_FORBIDDEN = 403,
    HTTP_NOT_FOUND = 404,
    HTTP_BAD_METHOD = 405,
    HTTP_TOO_LARGE = 413,
    HTTP_BAD_TYPE = 415,
    HTTP_TOO_MANY_REQUESTS = 429,
    HTTP_UNAVAILABLE = 503,
    HTTP_NO_STORAGE = 507,
} HttpStatus;

typedef struct {
    TxWorkerPool *quick;
    TxWorkerPool *waiting; /* has a thread for each of several transfers */
} Workers;

typedef struct {
    Daemon *daemon;
    Workers workers;
    const char *path;  /* decoded */
    const char *query; /* decoded, without its '?'; may be empty */
    bool wants_html;
    Rights rights;
    bool is_put;
    int64_t body_size;
} Request;

typedef struct {
    HttpStatus status;
    const char *type; /* static; NULL without a body */
    char *body;
    uint64_t size;
    TxTask *task;   /* if not NULL, the rest is still to come: see response_poll() */
    PipeEnd sink;   /* takes the request's body to that task */
    PipeEnd source; /* gives the body, in place of `body` */
    bool endless;   /* the source has no size, and is to be passed on as it comes */
    PipeEnd file;   /* from a worker: an open file, which response_poll() turns into a source */
    TxTask *pump;   /* copies that file */
} Response;

/* Out of memory, each of these gives HTTP_UNAVAILABLE. */

Response response_text(HttpStatus status, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
/* Both take over what they are given, which is NULL if there was no memory for it. */
Response response_of(const char *type, void *body, size_t size);
Response response_json(json_t *json);
/* Takes over `floats`, and sends them little-endian. */
Response response_floats(float *floats, size_t count);

typedef enum {
    MAKER_COMPUTES,
    MAKER_READS_DISK, /* such work has a thread of its own, as it may hang */
    MAKER_WAITS,      /* on a peer, or on other work */
} MakerKind;

/* How a worker makes a response from `input`. */
typedef struct {
    MakerKind kind;
    Response (*make)(void *input, const TxTask *task);
    void (*destroy)(void *input);
} Maker;

/* Takes over `input`, which is NULL if there was no memory for it. `maker` is static. */
Response response_later(const Request *request, const Maker *maker, void *input);
/* Whether the response is whole, as it becomes once its worker has finished. */
bool response_poll(Response *response);
void response_clear(Response *response);

/* A JSON string of any bytes, with '?' for what is not plain text. */
json_t *json_plain(const char *text);
/* A file's name is any bytes, and JSON holds only Unicode. So all but plain ASCII is written as in
 * a URL, from which a client gets the very bytes to ask for. */
json_t *json_path(const char *path);

#endif
