#include "daemon/http/routes.h"

#include "daemon/http/corpus_views.h"
#include "daemon/http/media.h"
#include "daemon/http/oscquery.h"
#include "daemon/http/page.h"
#include "daemon/http/transfer/event_views.h"
#include "daemon/http/transfer/monitor.h"
#include "daemon/http/transfer/recordings.h"
#include "daemon/http/transfer/uploads.h"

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

static Response staff_controls(const Daemon *daemon)
{
    static const char *const kinds[] = {
        [CONTROL_FADER] = "fader", [CONTROL_SWITCH] = "switch", [CONTROL_BUTTON] = "button"};
    const StaffControls *controls = access_controls(daemon);
    json_t *list = json_array();
    for (size_t i = 0; i < controls->count; i++) {
        const StaffControl *control = &controls->items[i];
        const TxParam *param = control->param;
        json_array_append_new(list, json_pack("{ss so ss sf sf ss sb}", "address", control->address,
                                              "label", json_plain(control->label), "kind",
                                              kinds[control->kind], "low", control->low, "high",
                                              control->high, "unit", param->unit ? param->unit : "",
                                              "whole", param->kind == TX_INTEGER));
    }
    return response_json(
        json_pack("{so so}", "name", json_plain(daemon->options.name), "controls", list));
}

/* Scripts and styles tell nothing about this daemon, and a browser asks for them without the key.
 */
static Rights rights_needed(const char *path)
{
    if (after(path, "/_page/") && !strstr(path, ".html"))
        return RIGHTS_NONE;
    const bool for_staff = strcmp(path, STAFF_PAGE) == 0 || after(path, STAFF_PAGE "/");
    return for_staff ? RIGHTS_STAFF : RIGHTS_REMOTE;
}

/* Whatever carries sound itself to or from this machine. */
static bool is_transfer(const char *path)
{
    return after(path, "/_uploads") || after(path, "/_recordings") || after(path, "/_listen") ||
           after(path, "/_event/");
}

static Response route_put(const Request *request)
{
    if (after(request->path, "/_uploads/"))
        return upload_receive(request, after(request->path, "/_uploads/"));
    if (after(request->path, "/_generated/"))
        return upload_generate(request, after(request->path, "/_generated/"));
    return response_text(HTTP_BAD_METHOD, BAD_METHOD);
}

static Response route_transfer(const Request *request)
{
    const char *path = request->path;
    if (strcmp(path, "/_uploads") == 0)
        return upload_limit(request);
    if (strcmp(path, "/_listen") == 0)
        return monitor_listen(request);
    if (strcmp(path, "/_recordings") == 0)
        return recordings_list(request);
    if (after(path, "/_recordings/"))
        return recording_download(request, after(path, "/_recordings/"));
    if (after(path, "/_event/"))
        return event_sound(request, after(path, "/_event/"));
    return response_text(HTTP_NOT_FOUND, "%s: there is no such route", path);
}

Response route(const Request *request)
{
    const char *path = request->path;
    const Rights needed = rights_needed(path);
    if (request->rights < needed)
        return response_text(HTTP_FORBIDDEN, "%s",
                             request->rights == RIGHTS_STAFF ? STAFF_ONLY : NOT_TRUSTED);
    if (is_transfer(path) && request->rights < RIGHTS_LOCAL &&
        !request->daemon->options.allow_transfers)
        return response_text(
            HTTP_FORBIDDEN,
            "other hosts may upload, listen and download only if the daemon has --allow-transfers");
    if (request->is_put)
        return route_put(request);
    if (is_transfer(path))
        return route_transfer(request);
    if (needed == RIGHTS_STAFF)
        return strcmp(path, STAFF_PAGE "/controls") == 0 ? staff_controls(request->daemon)
                                                         : page_file("staff/index.html");
    if (after(path, "/_page/"))
        return page_file(after(path, "/_page/"));
    const bool browser_at_root = request->wants_html && !*request->query && strcmp(path, "/") == 0;
    if (browser_at_root || strcmp(request->query, "HTML") == 0)
        return page_file("index.html");
    if (after(path, "/_corpus/"))
        return corpus_view(request, after(path, "/_corpus/"));
    if (after(path, "/_events/"))
        return events_list(request, after(path, "/_events/"));
    if (strcmp(path, "/_media") == 0)
        return media_list(request);
    return query_respond(request);
}
