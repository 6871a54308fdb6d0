#include "os/file.h"

#include "base/text.h"
#include "os/path.h"
#include "os/system.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <time.h>
#include <unistd.h>

static TxStatus check_regular(const char *path, const struct stat *facts, TxError *error)
{
    if (S_ISREG(facts->st_mode))
        return TX_OK;
    return tx_fail(error, TX_INVALID, "%s: this is a %s, not a file", path,
                   S_ISDIR(facts->st_mode)    ? "folder"
                   : S_ISFIFO(facts->st_mode) ? "pipe (FIFO)"
                                              : "device or socket");
}

TxStatus tx_file_open(const char *path, int *descriptor, TxError *error)
{
    /* Merely opening a device can set it going, so look first. */
    struct stat facts;
    *descriptor = -1;
    if (stat(path, &facts) != 0)
        return tx_fail_errno(error, path);
    const TxStatus status = check_regular(path, &facts, error);
    if (status != TX_OK)
        return status;
    *descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    return *descriptor < 0 ? tx_fail_errno(error, path) : TX_OK;
}

static TxStatus read_all(int descriptor, const char *path, size_t limit, char **bytes, size_t *size,
                         TxError *error)
{
    struct stat facts;
    if (fstat(descriptor, &facts) != 0)
        return tx_fail_errno(error, path);
    if ((uint64_t)facts.st_size > limit)
        return tx_fail(error, TX_LIMIT, "%s: the file is larger than the limit of %zu kB", path,
                       limit >> 10);
    char *content = malloc((size_t)facts.st_size + 1);
    if (!content)
        return tx_no_memory(error);
    size_t filled = 0;
    ssize_t got = 0;
    while ((got = TEMP_FAILURE_RETRY(
                read(descriptor, content + filled, (size_t)facts.st_size - filled))) > 0)
        filled += (size_t)got;
    if (got < 0) {
        free(content);
        return tx_fail_errno(error, path);
    }
    content[filled] = '\0';
    *bytes = content;
    *size = filled;
    return TX_OK;
}

TxStatus tx_file_read(const char *path, size_t limit, char **bytes, size_t *size, TxError *error)
{
    int descriptor = -1;
    TxStatus status = tx_file_open(path, &descriptor, error);
    if (status != TX_OK)
        return status;
    status = read_all(descriptor, path, limit, bytes, size, error);
    close(descriptor);
    return status;
}

static TxStatus too_long(const char *path, TxError *error)
{
    return tx_fail(error, TX_LIMIT, "%.80s...: the path is too long", path);
}

TxStatus tx_make_directory(const char *path, TxError *error)
{
    char part[PATH_MAX];
    if (snprintf(part, sizeof part, "%s/", path) >= (int)sizeof part)
        return too_long(path, error);
    for (char *slash = strchr(part + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(part, 0777) != 0 && errno != EEXIST)
            return tx_fail_errno(error, part);
        *slash = '/';
    }
    return TX_OK;
}

TxStatus tx_atomic_file_open(TxAtomicFile *file, const char *path, TxError *error)
{
    file->descriptor = -1;
    struct stat facts;
    const TxStatus status = stat(path, &facts) == 0 ? check_regular(path, &facts, error) : TX_OK;
    if (status != TX_OK)
        return status;
    const int folder_length = (int)(tx_path_name(path) - path);
    if (snprintf(file->path, PATH_MAX, "%s", path) >= PATH_MAX ||
        snprintf(file->temporary_path, PATH_MAX, "%.*s.%.200s.%d.part", folder_length, path,
                 path + folder_length, tx_thread_id()) >= PATH_MAX)
        return too_long(path, error);
    file->descriptor =
        open(file->temporary_path, O_RDWR | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0666);
    return file->descriptor < 0 ? tx_fail_errno(error, path) : TX_OK;
}

TxStatus tx_atomic_file_write(TxAtomicFile *file, const void *bytes, size_t size, TxError *error)
{
    for (size_t done = 0; done < size;) {
        const ssize_t written =
            TEMP_FAILURE_RETRY(write(file->descriptor, (const char *)bytes + done, size - done));
        if (written < 0)
            return tx_fail_errno(error, file->path);
        done += (size_t)written;
    }
    return TX_OK;
}

/* A rename lasts only once its directory has reached the disk. */
static void sync_directory(char *path)
{
    const int directory = open(dirname(path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (directory < 0)
        return;
    fsync(directory);
    close(directory);
}

TxStatus tx_atomic_file_commit(TxAtomicFile *file, bool durable, TxError *error)
{
    const bool flushed = !durable || fsync(file->descriptor) == 0;
    /* A network file system may tell of a failed write only here. */
    const bool closed = close(file->descriptor) == 0;
    file->descriptor = -1;
    if (!flushed || !closed || rename(file->temporary_path, file->path) != 0) {
        const TxStatus status = tx_fail_errno(error, file->path);
        unlink(file->temporary_path);
        return status;
    }
    if (durable)
        sync_directory(file->temporary_path);
    return TX_OK;
}

void tx_atomic_file_abandon(TxAtomicFile *file)
{
    if (file->descriptor < 0)
        return;
    close(file->descriptor);
    unlink(file->temporary_path);
    file->descriptor = -1;
}

void tx_atomic_files_sweep(const char *folder, const char *pattern, int age_s)
{
    char temporary[NAME_MAX];
    snprintf(temporary, sizeof temporary, ".%s.*.part", pattern);
    DIR *listing = opendir(folder);
    if (!listing)
        return;
    struct stat facts;
    for (const struct dirent *entry = NULL; (entry = readdir(listing));)
        if (fnmatch(temporary, entry->d_name, 0) == 0 &&
            fstatat(dirfd(listing), entry->d_name, &facts, 0) == 0 &&
            llabs(time(NULL) - facts.st_mtime) >= age_s)
            unlinkat(dirfd(listing), entry->d_name, 0);
    closedir(listing);
}

TxStatus tx_file_write(const char *path, const void *bytes, size_t size, bool durable,
                       TxError *error)
{
    TxAtomicFile file;
    TxStatus status = tx_atomic_file_open(&file, path, error);
    if (status == TX_OK)
        status = tx_atomic_file_write(&file, bytes, size, error);
    if (status == TX_OK)
        status = tx_atomic_file_commit(&file, durable, error);
    tx_atomic_file_abandon(&file);
    return status;
}

TxStatus tx_text_read(const char *path, char **text, TxError *error)
{
    char *bytes = NULL;
    size_t size = 0;
    TxStatus status = tx_file_read(path, TX_MAX_TEXT_BYTES, &bytes, &size, error);
    if (status != TX_OK)
        return status;
    TxError cause;
    status = tx_text_decode(bytes, size, text, &cause);
    free(bytes);
    return status == TX_OK ? TX_OK : tx_fail(error, status, "%s: %s", path, cause.text);
}

bool tx_disk_space(const char *path, TxDiskSpace *space)
{
    struct statvfs disk;
    if (statvfs(path, &disk) != 0 || disk.f_blocks == 0)
        return false;
    *space = (TxDiskSpace){(uint64_t)disk.f_blocks * disk.f_frsize,
                           (uint64_t)disk.f_bavail * disk.f_frsize};
    return true;
}
