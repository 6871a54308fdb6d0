#include "daemon/http/media.h"

#include "io/folder_search.h"

#include <stdio.h>
#include <stdlib.h>

enum { MAX_FILES = 50000 };

/* A file's name is any bytes, and JSON holds only Unicode. So all but plain ASCII is written as in
 * a URL, from which a client gets the very bytes to ask for. */
static json_t *json_path(const char *path)
{
    char escaped[3 * PATH_MAX];
    char *end = escaped;
    for (const unsigned char *byte = (const unsigned char *)path; *byte; byte++) {
        if (*byte < ' ' || *byte > '~' || *byte == '%')
            end += snprintf(end, sizeof "%FF", "%%%02X", *byte);
        else
            *end++ = (char)*byte;
    }
    return json_stringn(escaped, (size_t)(end - escaped));
}

typedef struct {
    json_t *files;
    size_t folder_length;
    size_t total; /* in all directories */
} Listing;

static TxStatus note_file(void *context, const char *path, TxError *error)
{
    Listing *listing = context;
    if (listing->total++ >= MAX_FILES)
        return tx_fail(error, TX_LIMIT, "only the first %d files are listed", MAX_FILES);
    const char *within = path + listing->folder_length;
    return json_array_append_new(listing->files, json_path(within + (*within == '/'))) == 0
               ? TX_OK
               : tx_no_memory(error);
}

static void pass_over(void *context, const char *reason)
{
    (void)context;
    (void)reason;
}

static Response make_list(void *context, const TxTask *task)
{
    const TxAccess *access = context;
    json_t *folders = json_array();
    Listing listing = {0};
    for (size_t i = 0; i < access->count; i++) {
        const char *folder = access->media[i];
        listing.files = json_array();
        listing.folder_length = strlen(folder);
        TxError error;
        const TxStatus status = tx_folder_search(
            &(TxSearch){access, task, note_file, pass_over, &listing}, folder, &error);
        json_array_append_new(folders, json_pack("{so so so*}", "path", json_path(folder), "files",
                                                 listing.files, "trouble",
                                                 status == TX_OK ? NULL : json_plain(error.text)));
    }
    return response_json(json_pack("{so}", "folders", folders));
}

Response media_list(const Request *request)
{
    static const Maker maker = {true, make_list, free};
    const TxStrings *media = &request->daemon->options.media;
    return response_later(request, &maker,
                          tx_access_new((const char *const *)media->items, media->count, true));
}
