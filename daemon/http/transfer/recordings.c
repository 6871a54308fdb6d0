#include "daemon/http/transfer/recordings.h"

#include "io/folder_search.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

/* Waits on the disk. */
static bool is_recording(const char *path, struct stat *facts)
{
    return strrchr(path, '/')[1] != '.' && lstat(path, facts) == 0 && S_ISREG(facts->st_mode) &&
           tx_counts_as_sound(path);
}

static Response make_list(void *context, const TxTask *task)
{
    const char *folder = context;
    json_t *files = json_array();
    DIR *listing = opendir(folder);
    for (const struct dirent *entry = NULL;
         listing && !tx_task_cancelled(task) && (entry = readdir(listing));) {
        char path[PATH_MAX];
        struct stat facts;
        if (snprintf(path, sizeof path, "%s/%s", folder, entry->d_name) < PATH_MAX &&
            is_recording(path, &facts))
            json_array_append_new(files, json_pack("{so sI sI}", "name", json_path(entry->d_name),
                                                   "size", (json_int_t)facts.st_size, "time",
                                                   (json_int_t)facts.st_mtime));
    }
    if (listing)
        closedir(listing);
    return response_json(json_pack("{so}", "files", files));
}

Response recordings_list(const Request *request)
{
    static const Maker maker = {MAKER_READS_DISK, make_list, free};
    const char *folder = request->daemon->options.record_dir;
    return response_later(request, &maker, strdup(folder ? folder : ""));
}

static Response no_such_recording(const char *name)
{
    return response_text(HTTP_NOT_FOUND, "%s: there is no such recording", name);
}

static Response open_recording(void *context, const TxTask *task)
{
    (void)task;
    const char *path = context;
    struct stat facts;
    if (!is_recording(path, &facts))
        return no_such_recording(strrchr(path, '/') + 1);
    const int descriptor = open(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    TxError error;
    if (descriptor < 0) {
        tx_fail_errno(&error, path);
        return response_text(HTTP_FORBIDDEN, "%s", error.text);
    }
    return (Response){HTTP_OK, "application/octet-stream", .size = (uint64_t)facts.st_size,
                      .file = {true, descriptor}};
}

Response recording_download(const Request *request, const char *name)
{
    static const Maker maker = {MAKER_READS_DISK, open_recording, free};
    const char *folder = request->daemon->options.record_dir;
    char path[PATH_MAX];
    if (!folder || strchr(name, '/') ||
        snprintf(path, sizeof path, "%s/%s", folder, name) >= PATH_MAX)
        return no_such_recording(name);
    return response_later(request, &maker, strdup(path));
}
