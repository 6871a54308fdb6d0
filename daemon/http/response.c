#include "daemon/http/response.h"

#include "base/text.h"

#include <endian.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

/* Enough for the 32-bit floats of OSC, without the noise of their conversion to decimal. */
enum { SIGNIFICANT_DIGITS = 7 };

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
} Job;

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
    free(job->response.body);
    free(job);
}

Response response_later(const Request *request, const Maker *maker, void *input)
{
    static const TxWork computing = {TX_WORK_PREPARE, run_job, destroy_job};
    static const TxWork reading = {TX_WORK_LOAD, run_job, destroy_job};
    Response response = {.status = HTTP_UNAVAILABLE};
    Job *job = input ? malloc(sizeof *job) : NULL;
    if (job) {
        *job = (Job){maker, input, response};
        response.task =
            tx_task_start(request->pool, maker->reads_disk ? &reading : &computing, job);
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
    *response = job->response;
    job->response.body = NULL;
    tx_task_release(task);
    return true;
}

void response_clear(Response *response)
{
    tx_task_release(response->task);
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
