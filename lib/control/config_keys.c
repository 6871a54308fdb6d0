#include "control/config_keys.h"

#include "base/text.h"

#include <stdio.h>
#include <strings.h>

/* The search for one part of a key among all that may follow the path so far. */
typedef struct {
    const char *part;
    TxNearest nearest;
    char spelling[TX_NAME_SIZE]; /* the table's, or empty while nothing matches */
    bool is_name;
    bool is_address;
    bool is_curve;
    bool is_branch;
} Search;

static size_t part_length(const char *slash)
{
    return strcspn(slash + 1, "/");
}

static bool stands_for_name(const char *slash)
{
    return part_length(slash) == 1 && slash[1] >= 'A' && slash[1] <= 'Z';
}

/* What is left of the template after the path, or NULL if they part ways. */
static const char *rest_after(const char *template, const char *path)
{
    while (*path) {
        const size_t length = part_length(path);
        if (!*template ||
            (!stands_for_name(template) &&
             (part_length(template) != length || strncmp(template, path, length + 1) != 0)))
            return NULL;
        template += part_length(template) + 1;
        path += length + 1;
    }
    return template;
}

static void offer(Search *search, const char *rest, const TxParam *param)
{
    const bool continuous = param->kind == TX_CONTINUOUS;
    const bool is_curve = !*rest;
    if (is_curve && !continuous)
        return;
    char candidate[TX_NAME_SIZE] = "curve";
    if (!is_curve)
        snprintf(candidate, sizeof candidate, "%.*s", (int)part_length(rest), rest + 1);
    const bool is_name = !is_curve && stands_for_name(rest);
    if (!is_name && strcasecmp(candidate, search->part) != 0) {
        if (!*search->spelling && param->kind != TX_REPORT)
            tx_nearest_offer(&search->nearest, candidate);
        return;
    }
    snprintf(search->spelling, sizeof search->spelling, "%s", is_name ? search->part : candidate);
    const bool is_last = is_curve || !strchr(rest + 1, '/');
    search->is_name |= is_name;
    search->is_curve |= is_curve;
    search->is_address |= is_last;
    search->is_branch |= !is_last || (continuous && !is_curve);
}

/* A scene can hold what sounds, but no other scene. */
static bool suits_a_scene(const char *template)
{
    return tx_address_is_under(template, "/voice") || tx_address_is_under(template, "/master") ||
           tx_address_is_under(template, "/corpus") || tx_address_is_under(template, "/score");
}

static void search_table(const TxServer *server, const char *path, bool in_scene, Search *search)
{
    const TxGroup *group = NULL;
    for (size_t n = 0; (group = tx_table_group(server, n)); n++) {
        for (size_t i = 0; i < group->params.count; i++) {
            char template[TX_ADDRESS_SIZE];
            tx_table_template(group, i, template);
            const char *rest = rest_after(template, path);
            if (rest && (!in_scene || suits_a_scene(template)))
                offer(search, rest, &group->params.items[i]);
        }
    }
}

static TxStatus fail_unknown(const TxSchema *schema, const TxKey *key, Search *search,
                             TxPlace place, TxError *error)
{
    for (size_t i = 0; !*key->path && i < schema->sections.count; i++)
        tx_nearest_offer(&search->nearest, schema->sections.items[i].key);
    if (!*key->path)
        tx_nearest_offer(&search->nearest, "version");
    if (!*search->nearest.best)
        return tx_fail_at(error, place, "%s has no keys that can be set", key->path);
    if (strchr(search->part, ':'))
        return tx_fail_at(error, place, "\"%.60s\" needs a space after its colon", search->part);
    return tx_fail_at(error, place, "there is no key \"%.60s\"%s%s; the nearest is \"%s\"",
                      search->part, *key->path ? " in " : "", key->path, search->nearest.best);
}

static TxStatus follow_part(const TxSchema *schema, const char *part, TxPlace place, TxKey *key,
                            TxError *error)
{
    Search search = {part, .nearest = {.word = part}};
    const size_t length = strlen(key->path);
    search_table(schema->server, key->path + key->scene_length, key->scene_length > 0, &search);
    if (!*search.spelling && rest_after("/scene/S", key->path) && length > strlen("/scene")) {
        search_table(schema->server, "", true, &search);
        key->scene_length = length;
    }
    if (!*search.spelling && !search.is_name)
        return fail_unknown(schema, key, &search, place, error);
    TxError cause;
    if (search.is_name && tx_name_check(part, &cause) != TX_OK)
        return tx_fail_at(error, place, "%s", cause.text);
    snprintf(key->path + length, sizeof key->path - length, "/%s", search.spelling);
    key->is_address = search.is_address;
    key->is_curve = search.is_curve;
    key->is_branch = search.is_branch;
    return TX_OK;
}

/* A parent is a branch, so one with a third part lies within a scene. */
static size_t scene_length_of(const char *parent)
{
    const char *within =
        tx_address_is_under(parent, "/scene") ? strchr(parent + strlen("/scene/"), '/') : NULL;
    return within ? (size_t)(within - parent) : 0;
}

TxStatus tx_key_follow(const TxSchema *schema, const char *parent, const TxNode *node, TxKey *key,
                       TxError *error)
{
    *key = (TxKey){.scene_length = scene_length_of(parent)};
    snprintf(key->path, sizeof key->path, "%s", parent);
    for (const char *rest = node->key + (*node->key == '/');; rest++) {
        char part[TX_ADDRESS_SIZE];
        snprintf(part, sizeof part, "%.*s", (int)strcspn(rest, "/"), rest);
        const TxPlace place = {node->key_place.line,
                               node->key_place.column + (int)(rest - node->key)};
        const TxStatus status = follow_part(schema, part, place, key, error);
        rest = strchr(rest, '/');
        if (status != TX_OK || !rest)
            return status;
    }
}
