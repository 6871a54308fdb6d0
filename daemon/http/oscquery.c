#include "daemon/http/oscquery.h"

#include "control/address/pattern.h"
#include "daemon/http/oscquery_node.h"
#include "daemon/http/tree_changes.h"

#include <stdio.h>
#include <stdlib.h>

/* What may be asked of a node. Every server has the first three, and the last three are ours. */
enum { REQUIRED_ATTRIBUTES = 3 };
static const char *const attributes[] = {
    "FULL_PATH", "CONTENTS",    "TYPE",    "ACCESS", "VALUE",
    "RANGE",     "DESCRIPTION", "TAGS",    "UNIT",   "EXTENDED_TYPE",
    "CLIPMODE",  "OVERLOADS",   "DEFAULT", "USAGE",  "CURVE",
};
static const char *const abilities[] = {"HTML",         "LISTEN",     "LISTEN_ALL",
                                        "PATH_CHANGED", "PATH_ADDED", "PATH_REMOVED"};

static Response host_info(const Options *options)
{
    json_t *extensions = json_object();
    for (size_t i = REQUIRED_ATTRIBUTES; i < TX_COUNT(attributes); i++)
        json_object_set(extensions, attributes[i], json_true());
    for (size_t i = 0; i < TX_COUNT(abilities); i++)
        json_object_set(extensions, abilities[i], json_true());
    return response_json(json_pack("{ss si ss so}", "NAME", options->name, "OSC_PORT",
                                   options->port, "OSC_TRANSPORT", "UDP", "EXTENSIONS",
                                   extensions));
}

/* All that a worker needs to answer. */
typedef struct {
    char path[TX_ADDRESS_SIZE]; /* without a slash at the end, and so empty for the root */
    const char *attribute;      /* or NULL for all */
    TX_ARRAY(Method) methods;
    TxStrings containers; /* such as "/voice", which are there even when they are empty */
    bool out_of_memory;
    size_t listed; /* of the same line of the table as the latest method */
} Query;

static void destroy_query(void *context)
{
    Query *query = context;
    for (size_t i = 0; i < query->methods.count; i++)
        method_clear(&query->methods.items[i]);
    free(query->methods.items);
    tx_strings_clear(&query->containers);
    free(query);
}

static void copy_method(void *context, const TxCall *call)
{
    Query *query = context;
    const size_t count = query->methods.count;
    if (count == 0 || query->methods.items[count - 1].param != call->param)
        query->listed = 0;
    if (query->listed++ >= MAX_LISTED)
        return;
    Method method;
    if (!method_copy(&method, call) || !TX_PUSH(query->methods, method)) {
        method_clear(&method);
        query->out_of_memory = true;
    }
}

static void list_containers(Query *query, const TxServer *server, const char *pattern)
{
    const TxAddressGroup *group = NULL;
    for (size_t n = 0; (group = tx_table_group(server, n)); n++) {
        char stem[TX_ADDRESS_SIZE];
        snprintf(stem, sizeof stem, "%s", group->address);
        char *name = template_next_name(stem);
        if (!name)
            continue;
        *name = '\0';
        if (tx_pattern_covers(pattern, stem))
            query->out_of_memory |= !tx_strings_add(&query->containers, stem);
    }
}

static json_t *new_node(const char *address, size_t length)
{
    return json_pack("{ss% si}", "FULL_PATH", length ? address : "/", TX_MAX(length, 1), "ACCESS",
                     0);
}

/* Both make what is missing, and return NULL when out of memory. */

static json_t *contents_of(json_t *node)
{
    if (!json_object_get(node, "CONTENTS"))
        json_object_set_new(node, "CONTENTS", json_object());
    return json_object_get(node, "CONTENTS");
}

static json_t *descend(json_t *node, const char *address, size_t top_length)
{
    for (const char *slash = address + top_length; node && *slash;) {
        const char *end = strchrnul(slash + 1, '/');
        char name[TX_ADDRESS_SIZE];
        snprintf(name, sizeof name, "%.*s", (int)(end - slash - 1), slash + 1);
        json_t *contents = contents_of(node);
        if (!json_object_get(contents, name))
            json_object_set_new(contents, name, new_node(address, (size_t)(end - address)));
        node = json_object_get(contents, name);
        slash = end;
    }
    return node;
}

static json_t *build_tree(const Query *query, const TxTask *task)
{
    const size_t top_length = strlen(query->path);
    json_t *top = new_node(query->path, top_length);
    bool whole = top != NULL;
    for (size_t i = 0; whole && i < query->methods.count; i++) {
        const Method *method = &query->methods.items[i];
        json_t *node = descend(top, method->message->address, top_length);
        whole = node && method_describe(method, node) && !tx_task_cancelled(task);
    }
    for (size_t i = 0; whole && i < query->containers.count; i++)
        whole = contents_of(descend(top, query->containers.items[i], top_length)) != NULL;
    if (whole)
        return top;
    json_decref(top);
    return NULL;
}

static Response make_answer(void *context, const TxTask *task)
{
    const Query *query = context;
    json_t *node = build_tree(query, task);
    if (!node || !query->attribute)
        return response_json(node);
    const bool readable = json_integer_value(json_object_get(node, "ACCESS")) & READABLE;
    Response response = {.status = HTTP_NO_CONTENT};
    if (readable || strcmp(query->attribute, "VALUE") != 0)
        response = response_json(
            json_pack("{sO*}", query->attribute, json_object_get(node, query->attribute)));
    json_decref(node);
    return response;
}

static Response not_found(TxServer *server, const char *path)
{
    TxCall call;
    TxError error;
    if (tx_table_resolve(server, path, &call, &error) == TX_OK || tx_table_has_branch(server, path))
        tx_error_set(&error, "nothing of that name exists now");
    return response_text(HTTP_NOT_FOUND, "%s: %s", path, error.text);
}

static Response respond_with_node(const Request *request, const char *attribute)
{
    static const Maker maker = {MAKER_COMPUTES, make_answer, destroy_query};
    TxServer *server = request->daemon->server;
    const char *path = request->path;
    if (tx_is_pattern(path) || tx_pattern_check(path, NULL) != TX_OK)
        return response_text(HTTP_NOT_FOUND, "%s: this is not a plain OSC address", path);
    Query *query = calloc(1, sizeof *query);
    if (!query)
        return (Response){.status = HTTP_UNAVAILABLE};
    const size_t length = strlen(path);
    memcpy(query->path, path, length - (path[length - 1] == '/'));
    query->attribute = attribute;
    tx_table_walk(server, path, copy_method, query);
    list_containers(query, server, path);

    const bool whole = !query->out_of_memory;
    if (whole && query->methods.count + query->containers.count > 0)
        return response_later(request, &maker, query);
    destroy_query(query);
    return whole ? not_found(server, path) : (Response){.status = HTTP_UNAVAILABLE};
}

Response query_respond(const Request *request)
{
    if (!*request->query)
        return respond_with_node(request, NULL);
    /* Some clients write "?VALUE=". */
    char asked[TX_NAME_SIZE];
    snprintf(asked, sizeof asked, "%.*s", (int)strcspn(request->query, "="), request->query);
    if (strcmp(asked, "HOST_INFO") == 0)
        return host_info(&request->daemon->options);
    for (size_t i = 0; i < TX_COUNT(attributes); i++) {
        if (strcmp(asked, attributes[i]) == 0)
            return respond_with_node(request, attributes[i]);
    }
    return response_text(HTTP_BAD_REQUEST, "%s: no such attribute; ?HOST_INFO lists them", asked);
}
