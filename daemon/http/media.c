#include "daemon/http/media.h"

#include "io/folder_search.h"

#include <stdlib.h>
#include <unistd.h>

enum { MAX_FILES = 50000 };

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

static Response list_folders(const TxAccess *access, size_t count, const TxTask *task)
{
    json_t *folders = json_array();
    Listing listing = {0};
    for (size_t i = 0; i < count; i++) {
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

static Response make_list(void *context, const TxTask *task)
{
    const TxAccess *folders = context;
    return list_folders(folders, folders->count, task);
}

/* The last folder is that of the uploads, which is made with the first of them. */
static Response make_list_with_uploads(void *context, const TxTask *task)
{
    const TxAccess *folders = context;
    const bool unused = access(folders->media[folders->count - 1], F_OK) != 0;
    return list_folders(folders, folders->count - unused, task);
}

Response media_list(const Request *request)
{
    static const Maker plain = {MAKER_READS_DISK, make_list, free};
    static const Maker with_uploads = {MAKER_READS_DISK, make_list_with_uploads, free};
    const Options *options = &request->daemon->options;
    return response_later(request, options->upload_dir ? &with_uploads : &plain,
                          options_media(options));
}
