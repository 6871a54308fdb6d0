/* Where a path that someone typed leads, and whether they may read there. */
#ifndef TX_OS_PATH_H
#define TX_OS_PATH_H

#include "base/error.h"

#include <limits.h>

/* What follows the last slash. */
const char *tx_path_name(const char *path);
/* What follows the last dot of that; without one, the end of the path. */
const char *tx_path_extension(const char *path);

/* The media directories, and whether a sender is confined to them. */
typedef struct {
    bool confined;
    size_t count;
    char *media[];
} TxAccess;

/* One block, to be freed with free(), so that a worker can have its own. NULL: out of memory. */
TxAccess *tx_access_new(const char *const *media, size_t count, bool confined);

/* Finds an existing file or folder. A relative path is tried under each media directory, and then,
 * unless confined, under the working directory. A confined path must lie under a media directory
 * once links and ".." are resolved; its refusal does not tell whether a file exists elsewhere.
 * `found` is absolute. NULL `access` allows everything. Waits on the disk. */
TxStatus tx_path_find(const TxAccess *access, const char *path, char found[PATH_MAX],
                      TxError *error);

/* Whether an absolute path exists, once its accents are written as the disk has them: as part of
 * their letters, or apart, as macOS does. It is then changed to that spelling. */
bool tx_path_respell(char path[PATH_MAX]);

/* Whether a path may be read, once its links are resolved. */
bool tx_access_allows(const TxAccess *access, const char *path);

/* Expands a leading "~", and puts a relative path under `base`, or under the working directory
 * for NULL. Does not look at the disk. */
TxStatus tx_path_absolute(const char *base, const char *path, char absolute[PATH_MAX],
                          TxError *error);

/* textured's directory of one kind: what systemd's variable names, or else under the XDG one,
 * or else under `home_default` (such as ".cache") in the home. False if there is none. */
bool tx_path_default(const char *systemd_variable, const char *xdg_variable,
                     const char *home_default, char path[PATH_MAX]);

static inline bool tx_default_cache_dir(char path[PATH_MAX])
{
    return tx_path_default("CACHE_DIRECTORY", "XDG_CACHE_HOME", ".cache", path);
}

#endif
