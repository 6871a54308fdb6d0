#include "daemon/http/response.h"

#include "base/text.h"

#include <endian.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* Enough for the 32-bit floats of OSC, without the noise of their conversion to decimal. */
enum { SIGNIFICANT_DIGITS = 7 };
enum { PUMPED_BYTES = 32 << 10 };

Response response_of(const char *type, void *body, size_t size)
{
    if (!body)
        return (Response){.status = HTTP_UNAVAILABLE};
    return (Response){HTTP_OK, type, body, .size = size};
}

Response response_text(HttpStatus status, const char *format, ...)
{
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text - 1, format, arguments);
    va_end(arguments);
    tx_text_make_plain(text);
    const size_t length = strlen(text);
    text[length] = '\n';
    Response response =
        response_of("text/plain; charset=utf-8", strndup(text, length + 1), length + 1);
    response.status = status;
    return response;
}

Response response_json(json_t *json)
{
    char *text = json_dumps(json, JSON_COMPACT | JSON_REAL_PRECISION(SIGNIFICANT_DIGITS));
    json_decref(json);
    return response_of("application/json", text, text ? strlen(text) : 0);
}

Response response_floats(float *floats, size_t count)
{
    for (size_t i = 0; floats && i < count; i++) {
        uint32_t bits = 0;
        memcpy(&bits, &floats[i], sizeof bits);
        bits = htole32(bits);
        memcpy(&floats[i], &bits, sizeof bits);
    }
    return response_of("application/octet-stream", floats, count * sizeof *floats);
}

typedef struct {
    const Maker *maker;
    void *input;
    Response response;
    TxWorkerPool *pumps;
    Loop *loop;
} Job;

typedef struct {
    PipeEnd file;
    PipeEnd pipe;
    Loop *loop;
} Pump;

static TxStatus run_pump(void *context, TxTask *task, TxError *error)
{
    (void)task;
    (void)error;
    Pump *pump = context;
    char chunk[PUMPED_BYTES];
    for (ssize_t size = 0; (size = read(pump->file.descriptor, chunk, sizeof chunk)) > 0 &&
                           pipe_write(pump->pipe, chunk, (size_t)size, true) == size;)
        loop_wake(pump->loop);
    pipe_close(&pump->pipe);
    return TX_OK;
}

static void destroy_pump(void *context)
{
    Pump *pump = context;
    pipe_close(&pump->file);
    pipe_close(&pump->pipe);
    free(pump);
}

static void start_pump(Response *response, const Job *job)
{
    static const TxWork pumping = {TX_WORK_LOAD, run_pump, destroy_pump};
    Pump *pump = malloc(sizeof *pump);
    if (pump && pipe_open(&pump->pipe, &response->source)) {
        pump->file = response->file;
        pump->loop = job->loop;
        response->file.is_open = false;
        response->pump = tx_task_start(job->pumps, &pumping, pump);
    } else {
        free(pump);
    }
    if (!response->pump) {
        response_clear(response);
        response->status = HTTP_UNAVAILABLE;
    }
}

static TxStatus run_job(void *context, TxTask *task, TxError *error)
{
    (void)error;
    Job *job = context;
    job->response = job->maker->make(job->input, task);
    return TX_OK;
}

static void destroy_job(void *context)
{
    Job *job = context;
    job->maker->destroy(job->input);
    response_clear(&job->response);
    free(job);
}

Response response_later(const Request *request, const Maker *maker, void *input)
{
    static const TxWork computing = {TX_WORK_PREPARE, run_job, destroy_job};
    static const TxWork reading = {TX_WORK_LOAD, run_job, destroy_job};
    Response response = {.status = HTTP_UNAVAILABLE};
    Job *job = input ? malloc(sizeof *job) : NULL;
    if (job) {
        *job = (Job){maker, input, response, request->workers.waiting, request->daemon->loop};
        response.task =
            tx_task_start(maker->kind == MAKER_WAITS ? job->pumps : request->workers.quick,
                          maker->kind == MAKER_COMPUTES ? &computing : &reading, job);
    } else if (input) {
        maker->destroy(input);
    }
    return response;
}

bool response_poll(Response *response)
{
    TxTask *task = response->task;
    if (!task)
        return true;
    if (tx_task_status(task, NULL) == TX_PENDING)
        return false;
    Job *job = tx_task_job(task);
    pipe_close(&response->sink);
    *response = job->response;
    job->response = (Response){0};
    if (response->file.is_open)
        start_pump(response, job);
    tx_task_release(task);
    return true;
}

void response_clear(Response *response)
{
    pipe_close(&response->sink);
    pipe_close(&response->source);
    pipe_close(&response->file);
    tx_task_release(response->task);
    tx_task_release(response->pump);
    free(response->body);
    *response = (Response){0};
}

json_t *json_plain(const char *text)
{
    char *copy = strdup(text);
    if (!copy)
        return NULL;
    tx_text_make_plain(copy);
    json_t *string = json_string(copy);
    free(copy);
    return string;
}

json_t *json_path(const char *path)
{
    char escaped[3 * PATH_MAX];
    char *end = escaped;
    for (const unsigned char *byte = (const unsigned char *)path; *byte; byte++) {
        if (*byte < ' ' || *byte > '~' || *byte == '%')
            end += snprintf(end, sizeof "%FF", "%%%02X", *byte);
        else
            *end++ = (char)*byte;
    }
    return json_stringn(escaped, (size_t)(end - escaped));
}
