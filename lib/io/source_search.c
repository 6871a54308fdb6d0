#include "io/source_search.h"

#include "base/common.h"
#include "base/text.h"
#include "os/file.h"

#include <glob.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

static bool is_pattern(const char *path)
{
    struct stat facts;
    return strpbrk(path, "*?") && lstat(path, &facts) != 0;
}

static bool is_folder(const char *path)
{
    struct stat facts;
    return stat(path, &facts) == 0 && S_ISDIR(facts.st_mode);
}

static bool is_playlist(const char *path)
{
    const char *extension = tx_path_extension(path);
    return strcasecmp(extension, "m3u") == 0 || strcasecmp(extension, "m3u8") == 0;
}

static int by_name(const void *a, const void *b)
{
    return strverscmp(*(char *const *)a, *(char *const *)b);
}

/* The folder before the first wildcard must be allowed, and the rest must not climb out of it.
 * Brackets are common in the names of sounds, so they mean nothing. Call globfree() on success. */
static bool match(const TxAccess *access, const char *pattern, glob_t *matches)
{
    const char *wildcard = strpbrk(pattern, "*?");
    const char *rest = wildcard ? memrchr(pattern, '/', (size_t)(wildcard - pattern)) : NULL;
    if (!rest || (access && access->confined && strstr(rest, "/.")))
        return false;
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%.*s/", (int)(rest - pattern), pattern);
    if (!tx_path_respell(folder) || !tx_access_allows(access, folder))
        return false;
    char escaped[4 * PATH_MAX];
    char *out = escaped;
    const char *const parts[] = {folder, rest + 1};
    for (size_t part = 0; part < TX_COUNT(parts); part++) {
        for (const char *in = parts[part]; *in; *out++ = *in++)
            if (*in == '[' || *in == '\\')
                *out++ = '\\';
    }
    *out = '\0';
    if (glob(escaped, GLOB_NOSORT, NULL, matches) != 0)
        return false;
    qsort(matches->gl_pathv, matches->gl_pathc, sizeof(char *), by_name);
    return true;
}

static bool matches_any(const TxAccess *access, const char *pattern)
{
    glob_t matches;
    if (!is_pattern(pattern) || !match(access, pattern, &matches))
        return false;
    bool any = false;
    for (size_t i = 0; !any && i < matches.gl_pathc; i++)
        any = tx_access_allows(access, matches.gl_pathv[i]);
    globfree(&matches);
    return any;
}

bool tx_source_exists(const char *path)
{
    char spelled[PATH_MAX];
    snprintf(spelled, sizeof spelled, "%s", path);
    return tx_path_respell(spelled) || matches_any(NULL, spelled);
}

TxStatus tx_source_find(const TxAccess *access, const char *source, char found[PATH_MAX],
                        TxError *error)
{
    const TxStatus status = tx_path_find(access, source, found, error);
    if (status == TX_OK || !strpbrk(source, "*?"))
        return status;
    const size_t count = access ? access->count : 0;
    for (size_t i = 0; i <= count; i++) {
        char base[PATH_MAX];
        if ((i == count || tx_path_absolute(NULL, access->media[i], base, NULL) == TX_OK) &&
            tx_path_absolute(i < count ? base : NULL, source, found, NULL) == TX_OK &&
            matches_any(access, found))
            return TX_OK;
    }
    return status == TX_NOT_FOUND ? tx_fail(error, status, "%s: nothing matches this", source)
                                  : status;
}

bool tx_source_is_collection(const char *path)
{
    return is_folder(path) || is_playlist(path) || is_pattern(path);
}

static TxStatus search_pattern(const TxSearch *search, const char *pattern, TxError *error)
{
    glob_t matches;
    if (!match(search->access, pattern, &matches))
        return TX_OK;
    TxStatus status = TX_OK;
    for (size_t i = 0; status == TX_OK && i < matches.gl_pathc; i++) {
        const char *path = matches.gl_pathv[i];
        if (!tx_access_allows(search->access, path))
            continue;
        if (is_folder(path))
            status = tx_folder_search(search, path, error);
        else if (tx_counts_as_sound(path))
            status = search->found(search->context, path, error);
    }
    globfree(&matches);
    return status;
}

char *tx_playlist_next(char **text)
{
    while (*text) {
        char *entry = tx_text_trim(strsep(text, "\n"));
        tx_text_unquote(entry);
        if (strncasecmp(entry, "file://", strlen("file://")) == 0) {
            entry = strchrnul(entry + strlen("file://"), '/');
            tx_percent_decode(entry);
        }
        if (*entry && *entry != '#')
            return entry;
    }
    return NULL;
}

static TxStatus find_entry(const TxSearch *search, const char *folder, char *entry,
                           char found[PATH_MAX], TxError *error)
{
    if (strstr(entry, "://"))
        return tx_fail(error, TX_INVALID, "%s: only files on this machine can be played", entry);
    char path[PATH_MAX];
    TxStatus status = tx_path_absolute(folder, entry, path, error);
    if (status == TX_OK)
        status = tx_path_find(search->access, path, found, error);
    if (status == TX_OK && is_playlist(found))
        return tx_fail(error, TX_INVALID, "%s: a playlist cannot name another", entry);
    if (status == TX_OK || !strchr(entry, '\\'))
        return status;
    for (char *backslash = entry; (backslash = strchr(backslash, '\\'));)
        *backslash = '/';
    return find_entry(search, folder, entry, found, error);
}

static TxStatus search_playlist(const TxSearch *search, const char *path, TxError *error)
{
    char *text = NULL;
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", path);
    const char *folder = dirname(copy);
    TxStatus status = tx_text_read(path, &text, error);
    for (char *rest = text, *entry = NULL; status == TX_OK && (entry = tx_playlist_next(&rest));) {
        char found[PATH_MAX];
        TxError reason;
        if (tx_task_cancelled(search->task))
            status = tx_cancelled(error);
        else if (find_entry(search, folder, entry, found, &reason) != TX_OK)
            search->skipped(search->context, reason.text);
        else
            status = is_folder(found) ? tx_folder_search(search, found, error)
                                      : search->found(search->context, found, error);
    }
    free(text);
    return status;
}

TxStatus tx_source_search(const TxSearch *search, const char *path, TxError *error)
{
    if (is_folder(path))
        return tx_folder_search(search, path, error);
    return (is_pattern(path) ? search_pattern : search_playlist)(search, path, error);
}
