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

TxStatus recording_new(const char *directory, const char *name, int channels, int rate_hz,
                       Recording **file, TxError *error)
{
    char file_name[NAME_MAX + 1];
    snprintf(file_name, sizeof file_name, "%s%s", name, strchr(name, '.') ? "" : ".wav");
    TxStatus status = check_name(name, error);
    if (status == TX_OK)
        status = tx_writer_check(file_name, channels, rate_hz, error);
    if (status != TX_OK)
        return status;
    Recording *made = malloc(sizeof *made);
    if (!made)
        return tx_no_memory(error);
    *made = (Recording){.channels = channels, .rate_hz = rate_hz};
    snprintf(made->directory, PATH_MAX, "%s", directory);
    if (snprintf(made->path, PATH_MAX, "%s/%s", directory, file_name) >= PATH_MAX) {
        free(made);
        return tx_fail(error, TX_LIMIT, "the path of --record-dir is too long");
    }
    *file = made;
    return TX_OK;
}

Recording *recording_move(Recording *file)
{
    Recording *moved = malloc(sizeof *moved);
    if (moved) {
        memcpy(moved, file, sizeof *moved);
        file->writer = NULL;
    }
    return moved;
}

static size_t read_chunk(const Recording *file, float samples[CHUNK_SAMPLES])
{
    return tx_ring_read(file->ring, samples, CHUNK_SAMPLES / (size_t)file->channels);
}

static void close_file(Recording *file)
{
    tx_writer_free(file->writer);
    file->writer = NULL;
    close(file->descriptor);
}

static void discard(Recording *file)
{
    close_file(file);
    unlink(file->path);
}

static TxStatus open_file(void *job, TxTask *task, TxError *error)
{
    (void)task;
    Recording *file = job;
    TxStatus status = tx_make_directory(file->directory, error);
    if (status == TX_OK)
        status = disk_check_room(file->directory, CHUNK_BYTES, error);
    if (status != TX_OK)
        return status;
    file->descriptor = open(file->path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file->descriptor < 0 && errno == EEXIST)
        return tx_fail(error, TX_DENIED, "%s exists already; choose another name", file->path);
    if (file->descriptor < 0)
        return tx_fail_errno(error, file->path);
    status = tx_writer_attach(file->descriptor, file->path, file->channels, file->rate_hz,
                              &file->writer, error);
    if (status != TX_OK) {
        discard(file);
        return status;
    }
    float left_over[CHUNK_SAMPLES];
    while (read_chunk(file, left_over) > 0)
        continue;
    return TX_OK;
}

static TxStatus drain(Recording *file, TxError *error)
{
    float samples[CHUNK_SAMPLES];
    TxStatus status = TX_OK;
    for (size_t frames; status == TX_OK && (frames = read_chunk(file, samples)) > 0;) {
        status = disk_check_room(file->directory, CHUNK_BYTES, error);
        if (status == TX_OK)
            status = tx_writer_write_interleaved(file->writer, samples, frames, error);
    }
    return status;
}

static TxStatus finish_file(Recording *file, TxError *error)
{
    TxStatus status = tx_writer_finish(file->writer, error);
    if (fsync(file->descriptor) != 0 && status == TX_OK)
        status = tx_fail_errno(error, file->path);
    close_file(file);
    return status;
}

static TxStatus write_file(void *job, TxTask *task, TxError *error)
{
    Recording *file = job;
    TxStatus status = TX_OK;
    for (bool last = false; status == TX_OK && !last;) {
        usleep(NAP_US);
        last = file->ending || tx_task_cancelled(task);
        status = drain(file, error);
    }
    if (status == TX_OK)
        status = finish_file(file, error);
    else
        finish_file(file, NULL);
    return status == TX_OK ? TX_OK
                           : tx_fail(error, status, "the recording ends early: %s", error->text);
}

static void destroy(void *job)
{
    Recording *file = job;
    if (file->writer)
        discard(file);
    free(file);
}

const TxWork recording_opening = {TX_WORK_SOUND, open_file, destroy};
const TxWork recording_writing = {TX_WORK_SOUND, write_file, destroy};
