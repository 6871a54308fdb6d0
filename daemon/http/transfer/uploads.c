#include "daemon/http/transfer/uploads.h"

#include "base/text.h"
#include "daemon/disk_space.h"
#include "daemon/log.h"
#include "generate/recipes.h"
#include "io/folder_search.h"
#include "os/file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    CHUNK_BYTES = 64 << 10,
    LONGEST_NAME = 200, /* of a file or a folder, in bytes */
    ABANDONED_AFTER_S = 3600,
    GENERATED_S = 30,
    GENERATED_RATE_HZ = 48000,
    GENERATED_BYTES = GENERATED_S * GENERATED_RATE_HZ * 6, /* at most */
};

typedef struct {
    char folder[PATH_MAX];
    char path[PATH_MAX];
    uint64_t size;
    PipeEnd body;
    Loop *loop;
    const TxRecipe *recipe; /* in place of a body */
} Upload;

static void destroy_upload(void *context)
{
    Upload *upload = context;
    pipe_close(&upload->body);
    free(upload);
}

/* Not hidden, no pattern, and fit for the file system of a memory stick. In place. */
static char *clean_part(char *part)
{
    part = tx_text_trim(part + strspn(part, ". "));
    tx_text_make_plain(part);
    for (char *bad = part; (bad = strpbrk(bad, "\\:*?\"|"));)
        *bad = '_';
    return part;
}

static TxStatus place(Upload *upload, const char *name, TxError *error)
{
    char parts[PATH_MAX];
    snprintf(parts, sizeof parts, "%s", name);
    size_t length = (size_t)snprintf(upload->path, PATH_MAX, "%s", upload->folder);
    for (char *rest = parts; rest;) {
        const char *part = clean_part(strsep(&rest, "/"));
        if (!*part)
            return tx_fail(error, TX_INVALID, "%s: give a plain name, such as rain/roof.wav", name);
        if (strlen(part) > LONGEST_NAME || length + strlen(part) + sizeof "/-4294967295" > PATH_MAX)
            return tx_fail(error, TX_LIMIT, "%.80s...: the name is too long", name);
        length += (size_t)snprintf(upload->path + length, PATH_MAX - length, "/%s", part);
    }
    return TX_OK;
}

static TxStatus copy_body(const Upload *upload, TxAtomicFile *file, TxError *error)
{
    char chunk[CHUNK_BYTES];
    TxStatus status = TX_OK;
    for (uint64_t left = upload->size; status == TX_OK && left > 0;) {
        const ssize_t size = pipe_read(upload->body, chunk, TX_MIN(left, sizeof chunk), true);
        if (size < 0)
            return tx_fail(error, TX_CANCELLED, "the transfer broke off");
        loop_wake(upload->loop);
        left -= (uint64_t)size;
        status = disk_check_room(upload->folder, (size_t)size, error);
        if (status == TX_OK)
            status = tx_atomic_file_write(file, chunk, (size_t)size, error);
    }
    return status;
}

static TxStatus make_folder_of(const char *path, TxError *error)
{
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", path);
    return tx_make_directory(dirname(copy), error);
}

/* Makes an empty file: `wanted`, or the first of NAME-2.EXT, NAME-3.EXT and so on that is free. */
static TxStatus claim_name(const char *wanted, char path[PATH_MAX], TxError *error)
{
    const char *dot = strrchr(wanted, '.');
    snprintf(path, PATH_MAX, "%s", wanted);
    for (unsigned number = 2;; number++) {
        const int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (descriptor >= 0) {
            close(descriptor);
            return TX_OK;
        }
        if (errno != EEXIST)
            return tx_fail_errno(error, path);
        snprintf(path, PATH_MAX, "%.*s-%u%s", (int)(dot - wanted), wanted, number, dot);
    }
}

/* No folder is made, and no name is taken, until all of the file has come. */
static TxStatus store(Upload *upload, TxError *error)
{
    char hidden[PATH_MAX + sizeof "/.upload"];
    snprintf(hidden, sizeof hidden, "%s/.upload", upload->folder);
    tx_atomic_files_sweep(upload->folder, ".upload", ABANDONED_AFTER_S);
    TxAtomicFile file;
    TxStatus status = tx_atomic_file_open(&file, hidden, error);
    if (status == TX_OK)
        status = copy_body(upload, &file, error);
    if (status == TX_OK)
        status = make_folder_of(upload->path, error);
    if (status == TX_OK)
        status = claim_name(upload->path, file.path, error);
    if (status == TX_OK) {
        memcpy(upload->path, file.path, PATH_MAX);
        status = tx_atomic_file_commit(&file, true, error);
        if (status == TX_OK)
            log_info("uploaded %s", upload->path);
        else
            unlink(upload->path);
    }
    tx_atomic_file_abandon(&file);
    return status;
}

static TxStatus generate(const Upload *upload, TxError *error)
{
    const TxRecipe *recipe = upload->recipe;
    const TxGeneration order = {recipe,           upload->path,
                                GENERATED_S,      GENERATED_RATE_HZ,
                                recipe->channels, .timing = recipe->timing};
    const TxStatus status = make_folder_of(upload->path, error);
    return status == TX_OK ? tx_generate(&order, error) : status;
}

static Response make_file(void *context, const TxTask *task)
{
    (void)task;
    Upload *upload = context;
    TxError error;
    if (!upload->recipe || access(upload->path, F_OK) != 0) {
        TxStatus status = tx_make_directory(upload->folder, &error);
        if (status == TX_OK)
            status = disk_check_room(upload->folder, (size_t)upload->size, &error);
        if (status == TX_OK)
            status = upload->recipe ? generate(upload, &error) : store(upload, &error);
        if (status != TX_OK)
            return response_text(HTTP_NO_STORAGE, "%s", error.text);
    }
    return response_json(json_pack("{so}", "path", json_path(upload->path)));
}

/* Returns NULL, with the refusal. */
static Upload *upload_new(const Request *request, const char *name, Response *refusal)
{
    const char *folder = request->daemon->options.upload_dir;
    Upload *upload = folder ? calloc(1, sizeof *upload) : NULL;
    if (!upload) {
        *refusal = response_text(HTTP_UNAVAILABLE, "%s",
                                 folder ? "out of memory"
                                        : "there is nowhere to put it; give --upload-dir");
        return NULL;
    }
    snprintf(upload->folder, PATH_MAX, "%s", folder);
    upload->loop = request->daemon->loop;
    TxError error;
    if (place(upload, name, &error) != TX_OK)
        *refusal = response_text(HTTP_BAD_REQUEST, "%s", error.text);
    else if (!strchr(strrchr(upload->path, '/'), '.') || !tx_counts_as_sound(upload->path))
        *refusal = response_text(HTTP_BAD_TYPE, "%s: this is not named as a sound file is", name);
    else
        return upload;
    free(upload);
    return NULL;
}

static int64_t limit_bytes(const Request *request)
{
    return (int64_t)request->daemon->options.upload_size_mb * 1000000;
}

Response upload_limit(const Request *request)
{
    return response_json(json_pack("{sI}", "limit", (json_int_t)limit_bytes(request)));
}

Response upload_receive(const Request *request, const char *name)
{
    static const Maker maker = {MAKER_WAITS, make_file, destroy_upload};
    if (request->body_size <= 0)
        return response_text(HTTP_BAD_REQUEST, "%s: it is empty, or has no Content-Length", name);
    if (request->body_size > limit_bytes(request))
        return response_text(HTTP_TOO_LARGE, "%s: it is over the limit of %d MB (--upload-size)",
                             name, request->daemon->options.upload_size_mb);
    Response response = {.status = HTTP_UNAVAILABLE};
    Upload *upload = upload_new(request, name, &response);
    PipeEnd sink;
    if (!upload || !pipe_open(&sink, &upload->body)) {
        free(upload);
        return response;
    }
    upload->size = (uint64_t)request->body_size;
    response = response_later(request, &maker, upload);
    response.sink = sink;
    return response;
}

Response upload_generate(const Request *request, const char *kind)
{
    static const Maker maker = {MAKER_READS_DISK, make_file, destroy_upload};
    const TxRecipe *recipe = tx_recipe_named(kind);
    if (!recipe)
        return response_text(HTTP_NOT_FOUND, "%s: no such sound can be generated", kind);
    char name[NAME_MAX];
    snprintf(name, sizeof name, "generated/%s.flac", recipe->name);
    Response refusal;
    Upload *upload = upload_new(request, name, &refusal);
    if (!upload)
        return refusal;
    upload->recipe = recipe;
    upload->size = GENERATED_BYTES;
    return response_later(request, &maker, upload);
}
