#include "daemon/http/tree_changes.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

enum { MAX_TOLD_SINGLY = 64 };

char *template_next_name(char *from)
{
    for (char *slash = strchr(from, '/'); slash; slash = strchr(slash + 1, '/')) {
        if (isupper((unsigned char)slash[1]) && (slash[2] == '/' || !slash[2]))
            return slash;
    }
    return NULL;
}

static int count_parts(const char *path, const char *end)
{
    int count = 0;
    for (; path < end; path++)
        count += *path == '/';
    return count;
}

typedef struct {
    TxStrings owners;
    bool out_of_memory;
    const TxAddressGroup *group; /* whose first parameter stands for it */
    int parts;                   /* of its addresses, up to the last name */
    size_t listed;
} Listing;

static void note_owner(void *context, const TxCall *call)
{
    Listing *listing = context;
    if (call->group != listing->group || call->index != 0 || listing->listed++ >= MAX_LISTED)
        return;
    char path[TX_ADDRESS_SIZE];
    tx_address_stem(call->address, listing->parts, path);
    listing->out_of_memory |= !tx_strings_add(&listing->owners, path);
}

static void count_group(Listing *listing, TxServer *server, const TxAddressGroup *group)
{
    char pattern[TX_ADDRESS_SIZE];
    tx_table_template(group, 0, pattern);
    const char *last = NULL;
    for (char *name = pattern; (name = template_next_name(name)); last = name += 2)
        name[1] = '*';
    if (!last)
        return;
    listing->group = group;
    listing->parts = count_parts(pattern, last);
    listing->listed = 0;
    tx_table_walk(server, pattern, note_owner, listing);
}

/* A slash sorts first, so that what lies under an owner comes straight after it. */
static int compare_paths(const void *a, const void *b)
{
    const char *left = *(char *const *)a;
    const char *right = *(char *const *)b;
    for (; *left && *left == *right; left++)
        right++;
    return (*left == '/' ? 1 : *left) - (*right == '/' ? 1 : *right);
}

static void sort_once_each(TxStrings *owners)
{
    if (owners->count == 0)
        return;
    qsort(owners->items, owners->count, sizeof *owners->items, compare_paths);
    size_t kept = 1;
    for (size_t i = 1; i < owners->count; i++) {
        if (strcmp(owners->items[i], owners->items[kept - 1]) != 0)
            owners->items[kept++] = owners->items[i];
        else
            free(owners->items[i]);
    }
    owners->count = kept;
}

typedef struct {
    size_t count;
    const char *commands[MAX_TOLD_SINGLY];
    const char *paths[MAX_TOLD_SINGLY];
    char common[TX_ADDRESS_SIZE]; /* a container that holds them all, and still exists */
} News;

/* Notes each of `these` that `those` lack, but not what lies under it. */
static void note_missing(News *news, const char *command, const TxStrings *these,
                         const TxStrings *those)
{
    const char *latest = NULL;
    for (size_t i = 0; i < these->count; i++) {
        const char *path = these->items[i];
        if ((latest && tx_address_is_under(path, latest)) ||
            (those->count > 0 &&
             bsearch(&path, those->items, those->count, sizeof path, compare_paths)))
            continue;
        latest = path;
        if (news->count == 0)
            tx_address_stem(path, count_parts(path, strchr(path, '\0')) > 2 ? 2 : 1, news->common);
        while (!tx_address_is_under(path, news->common))
            *strrchr(news->common, '/') = '\0';
        if (news->count < MAX_TOLD_SINGLY) {
            news->commands[news->count] = command;
            news->paths[news->count] = path;
        }
        news->count++;
    }
}

void owners_survey(TxStrings *known, TxServer *server, PathNews *tell, void *context)
{
    Listing listing = {0};
    const TxAddressGroup *group = NULL;
    for (size_t n = 0; (group = tx_table_group(server, n)); n++) {
        if (group->params.count > 0)
            count_group(&listing, server, group);
    }
    if (listing.out_of_memory) {
        tx_strings_clear(&listing.owners);
        return;
    }
    sort_once_each(&listing.owners);

    News news = {0};
    note_missing(&news, "PATH_REMOVED", known, &listing.owners);
    note_missing(&news, "PATH_ADDED", &listing.owners, known);
    for (size_t i = 0; i < news.count && news.count <= MAX_TOLD_SINGLY; i++)
        tell(context, news.commands[i], news.paths[i]);
    if (news.count > 0)
        tell(context, "PATH_CHANGED", *news.common ? news.common : "/");
    tx_strings_clear(known);
    *known = listing.owners;
}
