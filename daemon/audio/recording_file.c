#include "daemon/audio/recording_file.h"

#include "base/text.h"
#include "daemon/disk_space.h"
#include "os/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    CHUNK_SAMPLES = 16384,
    CHUNK_BYTES = CHUNK_SAMPLES * sizeof(float),
    NAP_US = 50000,
};

static TxStatus check_name(const char *name, TxError *error)
{
    char plain[NAME_MAX - sizeof ".wav"];
    snprintf(plain, sizeof plain, "%s", name);
    tx_text_make_plain(plain);
    if (!*name || *name == '.' || strchr(name, '/') || strcmp(plain, name) != 0)
        return tx_fail(error, TX_INVALID,
                       "give a plain file name, such as take1.wav; it goes into --record-dir");
    return TX_OK;
}

TxStatus take_new(const char *directory, const char *name, int channels, int rate_hz, Take **take,
                  TxError *error)
{
    char file_name[NAME_MAX + 1];
    snprintf(file_name, sizeof file_name, "%s%s", name, strchr(name, '.') ? "" : ".wav");
    TxStatus status = check_name(name, error);
    if (status == TX_OK)
        status = tx_writer_check(file_name, channels, rate_hz, error);
    if (status != TX_OK)
        return status;
    Take *made = malloc(sizeof *made);
    if (!made)
        return tx_no_memory(error);
    *made = (Take){.channels = channels, .rate_hz = rate_hz};
    snprintf(made->directory, PATH_MAX, "%s", directory);
    if (snprintf(made->path, PATH_MAX, "%s/%s", directory, file_name) >= PATH_MAX) {
        free(made);
        return tx_fail(error, TX_LIMIT, "the path of --record-dir is too long");
    }
    *take = made;
    return TX_OK;
}

Take *take_move(Take *take)
{
    Take *moved = malloc(sizeof *moved);
    if (moved) {
        memcpy(moved, take, sizeof *moved);
        take->writer = NULL;
    }
    return moved;
}

static size_t read_chunk(const Take *take, float samples[CHUNK_SAMPLES])
{
    return tx_ring_read(take->ring, samples, CHUNK_SAMPLES / (size_t)take->channels);
}

static void close_file(Take *take)
{
    tx_writer_free(take->writer);
    take->writer = NULL;
    close(take->descriptor);
}

static void discard(Take *take)
{
    close_file(take);
    unlink(take->path);
}

static TxStatus open_take(void *job, TxTask *task, TxError *error)
{
    (void)task;
    Take *take = job;
    TxStatus status = tx_make_directory(take->directory, error);
    if (status == TX_OK)
        status = disk_check_room(take->directory, CHUNK_BYTES, error);
    if (status != TX_OK)
        return status;
    take->descriptor = open(take->path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (take->descriptor < 0 && errno == EEXIST)
        return tx_fail(error, TX_DENIED, "%s exists already; choose another name", take->path);
    if (take->descriptor < 0)
        return tx_fail_errno(error, take->path);
    status = tx_writer_attach(take->descriptor, take->path, take->channels, take->rate_hz,
                              &take->writer, error);
    if (status != TX_OK) {
        discard(take);
        return status;
    }
    float left_over[CHUNK_SAMPLES];
    while (read_chunk(take, left_over) > 0)
        continue;
    return TX_OK;
}

static TxStatus drain(Take *take, TxError *error)
{
    float samples[CHUNK_SAMPLES];
    TxStatus status = TX_OK;
    for (size_t frames; status == TX_OK && (frames = read_chunk(take, samples)) > 0;) {
        status = disk_check_room(take->directory, CHUNK_BYTES, error);
        if (status == TX_OK)
            status = tx_writer_write_interleaved(take->writer, samples, frames, error);
    }
    return status;
}

static TxStatus finish_file(Take *take, TxError *error)
{
    TxStatus status = tx_writer_finish(take->writer, error);
    if (fsync(take->descriptor) != 0 && status == TX_OK)
        status = tx_fail_errno(error, take->path);
    close_file(take);
    return status;
}

static TxStatus write_take(void *job, TxTask *task, TxError *error)
{
    Take *take = job;
    TxStatus status = TX_OK;
    for (bool last = false; status == TX_OK && !last;) {
        usleep(NAP_US);
        last = take->ending || tx_task_cancelled(task);
        status = drain(take, error);
    }
    if (status == TX_OK)
        status = finish_file(take, error);
    else
        finish_file(take, NULL);
    return status == TX_OK ? TX_OK
                           : tx_fail(error, status, "the recording ends early: %s", error->text);
}

static void destroy(void *job)
{
    Take *take = job;
    if (take->writer)
        discard(take);
    free(take);
}

const TxWork take_opening = {TX_WORK_SOUND, open_take, destroy};
const TxWork take_writing = {TX_WORK_SOUND, write_take, destroy};
