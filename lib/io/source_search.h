/* Finds the sounds that a source stands for. A source is a file, a folder, a playlist (.m3u), or a
 * pattern in which * and ? stand for any letters of a name. */
#ifndef TX_IO_SOURCE_SEARCH_H
#define TX_IO_SOURCE_SEARCH_H

#include "io/folder_search.h"

/* As tx_path_find(), but it also finds a pattern that matches something. */
TxStatus tx_source_find(const TxAccess *access, const char *source, char found[PATH_MAX],
                        TxError *error);
/* Whether an absolute path leads to something, or is such a pattern. */
bool tx_source_exists(const char *path);

/* Whether a source that was found stands for any number of sounds, and is no sound itself. */
bool tx_source_is_collection(const char *path);
/* Tells `search` of each sound in such a collection. */
TxStatus tx_source_search(const TxSearch *search, const char *path, TxError *error);

/* Takes the next entry of a playlist, in place, as a path or an address; or NULL after the last. */
char *tx_playlist_next(char **text);

#endif
