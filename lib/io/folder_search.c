#include "io/folder_search.h"

#include "base/common.h"
#include "io/file_type.h"
#include "os/file.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* Some of these need ffmpeg, and whoever put them there should be told so if it is missing. */
static const char *const sound_extensions[] = {
    "aac",  "ac3",  "aif",  "aifc",  "aiff", "amb",  "amr",  "ape", "au",  "avr",  "bwf", "caf",
    "dsf",  "flac", "htk",  "ircam", "m4a",  "m4b",  "mka",  "mp1", "mp2", "mp3",  "mp4", "nist",
    "oga",  "ogg",  "opus", "paf",   "pvf",  "rf64", "sd2",  "sds", "sf",  "snd",  "sph", "spx",
    "svx",  "8svx", "voc",  "w64",   "wav",  "wave", "webm", "wma", "wv",  "wve",  "xi",  "3ga",
    "3gp",  "3gpp", "3g2",  "asf",   "avi",  "awb",  "dff",  "dss", "dts", "eac3", "ec3", "flv",
    "m2ts", "m4r",  "m4v",  "mkv",   "mov",  "mpc",  "mpeg", "mpg", "mts", "mxf",  "ogv", "oma",
    "qta",  "ra",   "shn",  "tak",   "tta",  "weba", "wmv",
};

/* Made by archivers, file servers and operating systems. */
static const char *const system_folders[] = {
    "__MACOSX", "@eaDir", "$RECYCLE.BIN", "System Volume Information", "lost+found",
};

typedef struct {
    dev_t device;
    ino_t inode;
} Identity;

typedef struct {
    const TxSearch *search;
    TX_ARRAY(Identity) entered;
} Walk;

static bool is_among(const char *word, const char *const *words, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (strcasecmp(word, words[i]) == 0)
            return true;
    return false;
}

static int is_visible(const struct dirent *item)
{
    return item->d_name[0] != '.' &&
           !is_among(item->d_name, system_folders, TX_COUNT(system_folders));
}

static bool begins_as_sound(const char *path)
{
    int descriptor = -1;
    if (tx_file_open(path, &descriptor, NULL) != TX_OK)
        return false;
    const bool is_sound = tx_looks_like_sound(descriptor, 0);
    close(descriptor);
    return is_sound;
}

bool tx_counts_as_sound(const char *path)
{
    const char *extension = tx_path_extension(path);
    return *extension ? is_among(extension, sound_extensions, TX_COUNT(sound_extensions))
                      : begins_as_sound(path);
}

static TxStatus enter(Walk *walk, const char *folder, int depth, TxError *error);

static TxStatus visit(Walk *walk, const char *folder, const char *name, int depth, TxError *error)
{
    const TxSearch *search = walk->search;
    const bool has_slash = folder[strlen(folder) - 1] == '/';
    char path[PATH_MAX];
    struct stat facts;
    TxError reason;
    if (snprintf(path, sizeof path, "%s%s%s", folder, has_slash ? "" : "/", name) >= PATH_MAX) {
        tx_error_set(&reason, "%s: the path is too long", name);
    } else if (!tx_access_allows(search->access, path)) {
        tx_error_set(&reason, "%s: this link does not lead into the media directories", path);
    } else if (stat(path, &facts) == 0 && S_ISDIR(facts.st_mode)) {
        const TxStatus status = enter(walk, path, depth + 1, &reason);
        if (status == TX_OK)
            return TX_OK;
        if (status != TX_IO && status != TX_NOT_FOUND)
            return tx_fail(error, status, "%s", reason.text);
    } else if (tx_counts_as_sound(path)) {
        return search->found(search->context, path, error);
    } else {
        return TX_OK;
    }
    search->skipped(search->context, reason.text);
    return TX_OK;
}

static bool was_entered(const Walk *walk, Identity identity)
{
    for (size_t i = 0; i < walk->entered.count; i++)
        if (walk->entered.items[i].inode == identity.inode &&
            walk->entered.items[i].device == identity.device)
            return true;
    return false;
}

static TxStatus enter(Walk *walk, const char *folder, int depth, TxError *error)
{
    struct stat facts;
    if (stat(folder, &facts) != 0)
        return tx_fail_errno(error, folder);
    if (depth > TX_MAX_FOLDER_DEPTH)
        return tx_fail(error, TX_IO, "%s: this lies more than %d folders deep", folder,
                       TX_MAX_FOLDER_DEPTH);
    const Identity identity = {facts.st_dev, facts.st_ino};
    if (was_entered(walk, identity))
        return TX_OK;
    if (!TX_PUSH(walk->entered, identity))
        return tx_no_memory(error);
    struct dirent **items = NULL;
    const int count = scandir(folder, &items, is_visible, versionsort);
    TxStatus status = count < 0 ? tx_fail_errno(error, folder) : TX_OK;
    for (int i = 0; i < count; i++) {
        if (status == TX_OK && tx_task_cancelled(walk->search->task))
            status = tx_cancelled(error);
        if (status == TX_OK)
            status = visit(walk, folder, items[i]->d_name, depth, error);
        free(items[i]);
    }
    free(items);
    return status;
}

TxStatus tx_folder_search(const TxSearch *search, const char *folder, TxError *error)
{
    Walk walk = {.search = search};
    const TxStatus status = enter(&walk, folder, 0, error);
    free(walk.entered.items);
    return status;
}
