#include "daemon/http/routes.h"

#include "daemon/http/corpus_views.h"
#include "daemon/http/media.h"
#include "daemon/http/oscquery.h"
#include "daemon/http/page.h"

#include <stdlib.h>

static const char *type_of(const char *name)
{
    static const char *const types[][2] = {
        {".html", "text/html; charset=utf-8"},
        {".css", "text/css; charset=utf-8"},
        {".js", "text/javascript; charset=utf-8"},
        {".svg", "image/svg+xml"},
    };
    const char *extension = strrchr(name, '.');
    for (size_t i = 0; extension && i < TX_COUNT(types); i++) {
        if (strcmp(extension, types[i][0]) == 0)
            return types[i][1];
    }
    return "application/octet-stream";
}

static Response page_file(const char *name)
{
    const PageFile *file = page_files;
    while (file->name && strcmp(file->name, name) != 0)
        file++;
    if (!file->name)
        return response_text(HTTP_NOT_FOUND, "%s: the page has no such file", name);
    void *copy = malloc(file->size);
    return response_of(type_of(name), copy ? memcpy(copy, file->bytes, file->size) : NULL,
                       file->size);
}

/* The rest of the path, if it begins so; or NULL. */
static const char *after(const char *path, const char *start)
{
    return strncmp(path, start, strlen(start)) == 0 ? path + strlen(start) : NULL;
}

Response route(const Request *request)
{
    const char *path = request->path;
    const bool browser_at_root = request->wants_html && !*request->query && strcmp(path, "/") == 0;
    if (browser_at_root || strcmp(request->query, "HTML") == 0)
        return page_file("index.html");
    if (after(path, "/_page/"))
        return page_file(after(path, "/_page/"));
    if (after(path, "/_corpus/"))
        return corpus_view(request, after(path, "/_corpus/"));
    if (strcmp(path, "/_media") == 0)
        return media_list(request);
    return query_respond(request);
}
