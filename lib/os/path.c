#include "os/path.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <utf8proc.h>

const char *tx_path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *tx_path_extension(const char *path)
{
    const char *dot = strrchr(tx_path_name(path), '.');
    return dot ? dot + 1 : path + strlen(path);
}

TxAccess *tx_access_new(const char *const *media, size_t count, bool confined)
{
    size_t size = sizeof(TxAccess) + count * sizeof(char *);
    for (size_t i = 0; i < count; i++)
        size += strlen(media[i]) + 1;
    TxAccess *access = malloc(size);
    if (!access)
        return NULL;
    access->confined = confined;
    access->count = count;
    char *text = (char *)(access->media + count);
    for (size_t i = 0; i < count; i++) {
        access->media[i] = text;
        text = stpcpy(text, media[i]) + 1;
    }
    return access;
}

TxStatus tx_path_absolute(const char *base, const char *path, char absolute[PATH_MAX],
                          TxError *error)
{
    char working[PATH_MAX];
    const char *home = getenv("HOME");
    const char *rest = path;
    if (path[0] == '~' && (path[1] == '/' || !path[1]) && home) {
        base = home;
        rest += path[1] ? 2 : 1;
    } else if (path[0] == '/') {
        base = "";
        rest++;
    } else if (!base) {
        base = getcwd(working, sizeof working);
        if (!base)
            return tx_fail_errno(error, "the working directory");
    }
    if (snprintf(absolute, PATH_MAX, "%s/%s", strcmp(base, "/") != 0 ? base : "", rest) >= PATH_MAX)
        return tx_fail(error, TX_LIMIT, "%.80s...: the path is too long", path);
    return TX_OK;
}

static bool is_ascii(const char *text)
{
    while (*text && (unsigned char)*text < 0x80)
        text++;
    return !*text;
}

/* Adds a slash and the entry of `folder` that is `name` in any spelling. */
static bool append_entry(char folder[PATH_MAX], const char *name)
{
    const size_t length = strlen(folder);
    const int room = PATH_MAX - (int)length;
    if (snprintf(folder + length, (size_t)room, "/%s", name) < room && access(folder, F_OK) == 0)
        return true;
    folder[length] = '\0';
    char *wanted = is_ascii(name) ? NULL : (char *)utf8proc_NFC((const uint8_t *)name);
    DIR *entries = wanted ? opendir(length ? folder : "/") : NULL;
    bool found = false;
    for (const struct dirent *entry = NULL; entries && !found && (entry = readdir(entries));) {
        char *composed = (char *)utf8proc_NFC((const uint8_t *)entry->d_name);
        found = composed && strcmp(composed, wanted) == 0 &&
                snprintf(folder + length, (size_t)room, "/%s", entry->d_name) < room;
        free(composed);
    }
    if (entries)
        closedir(entries);
    free(wanted);
    return found;
}

bool tx_path_respell(char path[PATH_MAX])
{
    if (access(path, F_OK) == 0)
        return true;
    if (is_ascii(path) || path[0] != '/')
        return false;
    char names[PATH_MAX];
    char found[PATH_MAX] = "";
    snprintf(names, sizeof names, "%s", path + 1);
    for (char *rest = names; rest;)
        if (!append_entry(found, strsep(&rest, "/")))
            return false;
    memcpy(path, found, strlen(found) + 1);
    return true;
}

static bool lies_under_media(const TxAccess *access, const char *real_path)
{
    for (size_t i = 0; i < access->count; i++) {
        char media[PATH_MAX];
        if (!realpath(access->media[i], media))
            continue;
        const size_t length = strcmp(media, "/") != 0 ? strlen(media) : 0;
        if (strncmp(real_path, media, length) == 0 &&
            (real_path[length] == '/' || !real_path[length]))
            return true;
    }
    return false;
}

static bool exists_under(const TxAccess *access, const char *base, const char *path,
                         char found[PATH_MAX])
{
    char real[PATH_MAX];
    if (tx_path_absolute(base, path, found, NULL) != TX_OK || !tx_path_respell(found) ||
        !realpath(found, real))
        return false;
    /* A trusted path keeps its links, so that it follows them anew when it is next loaded. */
    if (!access || !access->confined)
        return true;
    memcpy(found, real, strlen(real) + 1);
    return lies_under_media(access, real);
}

TxStatus tx_path_find(const TxAccess *access, const char *path, char found[PATH_MAX],
                      TxError *error)
{
    if (!path[0])
        return tx_fail(error, TX_INVALID, "the path is empty");
    for (size_t i = 0; access && i < access->count; i++) {
        char media[PATH_MAX];
        if (tx_path_absolute(NULL, access->media[i], media, NULL) == TX_OK &&
            exists_under(access, media, path, found))
            return TX_OK;
    }
    if (access && access->confined)
        return tx_fail(error, TX_DENIED,
                       "%s: not found under the media directories (--media), which are all that "
                       "other hosts may read",
                       path);
    const TxStatus status = tx_path_absolute(NULL, path, found, error);
    if (status != TX_OK)
        return status;
    return exists_under(access, NULL, path, found) ? TX_OK : tx_fail_errno(error, path);
}

bool tx_access_allows(const TxAccess *access, const char *path)
{
    char found[PATH_MAX];
    return !access || !access->confined || tx_path_find(access, path, found, NULL) == TX_OK;
}

bool tx_path_default(const char *systemd_variable, const char *xdg_variable,
                     const char *home_default, char path[PATH_MAX])
{
    const char *systemd = getenv(systemd_variable);
    const char *xdg = getenv(xdg_variable);
    const char *home = getenv("HOME");
    int length = PATH_MAX;
    if (systemd && systemd[0] == '/')
        length = snprintf(path, PATH_MAX, "%.*s", (int)strcspn(systemd, ":"), systemd);
    else if (xdg && xdg[0] == '/')
        length = snprintf(path, PATH_MAX, "%s/textured", xdg);
    else if (home && home[0] == '/')
        length = snprintf(path, PATH_MAX, "%s/%s/textured", home, home_default);
    return length < PATH_MAX;
}
