/* A request, and the response that is made for it, at once or by a worker. */
#ifndef DAEMON_HTTP_RESPONSE_H
#define DAEMON_HTTP_RESPONSE_H

#include "daemon/access.h"
#include "os/worker_pool.h"

#include <jansson.h>

typedef enum {
    HTTP_OK = 200,
    HTTP_NO_CONTENT = 204,
    HTTP_BAD_REQUEST = 400,
    HTTP_FORBIDDEN = 403,
    HTTP_NOT_FOUND = 404,
    HTTP_BAD_METHOD = 405,
    HTTP_TOO_MANY_REQUESTS = 429,
    HTTP_UNAVAILABLE = 503,
} HttpStatus;

typedef struct {
    Daemon *daemon;
    TxWorkerPool *pool;
    const char *path;  /* decoded */
    const char *query; /* decoded, without its '?'; may be empty */
    bool wants_html;
    Rights rights;
} Request;

typedef struct {
    HttpStatus status;
    const char *type; /* static; NULL without a body */
    char *body;
    size_t size;
    TxTask *task; /* if not NULL, the rest is still to come: see response_poll() */
} Response;

/* Out of memory, each of these gives HTTP_UNAVAILABLE. */

Response response_text(HttpStatus status, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
/* Both take over what they are given, which is NULL if there was no memory for it. */
Response response_of(const char *type, void *body, size_t size);
Response response_json(json_t *json);
/* Takes over `floats`, and sends them little-endian. */
Response response_floats(float *floats, size_t count);

/* How a worker makes a response from `input`. */
typedef struct {
    bool reads_disk; /* such work has a thread of its own, as it may hang */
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

#endif
