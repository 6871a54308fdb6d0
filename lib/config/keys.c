#include "config/keys.h"

#include "base/text.h"

#include <stdio.h>
#include <strings.h>

/* The search for one part of a key among all that may follow the path so far. */
typedef struct {
    const char *part;
    TxNearest *nearest;          /* NULL until the search has failed, since it is slow */
    char spelling[TX_NAME_SIZE]; /* the table's, or empty while nothing matches */
    bool is_name;
    bool is_address;
    TxForm form;
    bool is_branch;
} Search;

static size_t part_length(const char *slash)
{
    return strcspn(slash + 1, "/");
}

/* Moves both past the parts that they share, and returns whether one of them has ended. */
static bool skip_shared(const char **template, const char **path)
{
    while (**template && **path) {
        const size_t length = part_length(*path);
        if (!tx_stands_for_name(*template) &&
            (part_length(*template) != length || strncmp(*template, *path, length + 1) != 0))
            return false;
        *template += part_length(*template) + 1;
        *path += length + 1;
    }
    return true;
}

static bool is_wanted(Search *search, const char *candidate, const TxParam *param)
{
    const bool wanted = strcasecmp(candidate, search->part) == 0;
    if (wanted)
        snprintf(search->spelling, sizeof search->spelling, "%s", candidate);
    else if (search->nearest && param->kind != TX_REPORT && !tx_param_destroys(param))
        tx_nearest_offer(search->nearest, candidate);
    return wanted;
}

static void offer_forms(Search *search, const TxParam *param)
{
    for (TxForm form = TX_FORM_CURVE; param->kind == TX_CONTINUOUS && form < TX_FORMS; form++) {
        if (!is_wanted(search, tx_form_params[form].name, param))
            continue;
        search->form = form;
        search->is_address = true;
    }
}

static void offer(Search *search, const char *rest, const TxParam *param)
{
    if (!*rest) {
        offer_forms(search, param);
        return;
    }
    char candidate[TX_NAME_SIZE];
    *(char *)mempcpy(candidate, rest + 1, TX_MIN(part_length(rest), TX_NAME_SIZE - 1)) = '\0';
    const bool is_name = tx_stands_for_name(rest);
    if (is_name)
        snprintf(search->spelling, sizeof search->spelling, "%s", search->part);
    else if (!is_wanted(search, candidate, param))
        return;
    const bool is_last = !strchr(rest + 1, '/');
    search->is_name |= is_name;
    search->is_address |= is_last;
    search->is_branch |= !is_last || param->kind == TX_CONTINUOUS;
}

/* A scene can hold what sounds, but no other scene. */
static bool suits_a_scene(const char *template)
{
    static const char *const stems[] = {"/voice",  "/group",  "/output",
                                        "/master", "/corpus", "/score"};
    for (size_t i = 0; i < TX_COUNT(stems); i++)
        if (tx_address_is_under(template, stems[i]))
            return true;
    return false;
}

/* Spares the search a whole group, by the rest of its address. */
static bool leads_elsewhere(const char *rest, const Search *search)
{
    return *rest && !search->nearest && !tx_stands_for_name(rest) &&
           strncasecmp(rest + 1, search->part, part_length(rest)) != 0;
}

static void search_table(const TxServer *server, const char *path, bool in_scene, Search *search)
{
    const TxAddressGroup *group = NULL;
    for (size_t n = 0; (group = tx_table_group(server, n)); n++) {
        const char *stem = tx_table_stem(group);
        if (!skip_shared(&stem, &(const char *){path}) || leads_elsewhere(stem, search))
            continue;
        for (size_t i = 0; i < group->params.count; i++) {
            char template[TX_ADDRESS_SIZE];
            tx_table_template(group, i, template);
            const char *rest = template;
            const char *left = path;
            if (skip_shared(&rest, &left) && !*left && (!in_scene || suits_a_scene(template)))
                offer(search, rest, &group->params.items[i]);
        }
    }
}

/* After a scene's own keys come those of what it holds. Returns the key's new `scene_length`. */
static size_t search_after(const TxServer *server, const TxKey *key, Search *search)
{
    search_table(server, key->path + key->scene_length, key->scene_length > 0, search);
    if (*search->spelling || key->scene_length > 0 || !tx_address_is_under(key->path, "/scene") ||
        strchr(key->path + strlen("/scene/"), '/'))
        return key->scene_length;
    search_table(server, "", true, search);
    return strlen(key->path);
}

static TxStatus fail_unknown(const TxSchema *schema, const TxKey *key, const char *part,
                             TxTextPlace place, TxError *error)
{
    TxNearest nearest = {.word = tx_own_word(part)};
    search_after(schema->server, key, &(Search){part, .nearest = &nearest});
    for (size_t i = 0; !*key->path && i < schema->sections.count; i++)
        tx_nearest_offer(&nearest, schema->sections.items[i].key);
    if (!*key->path)
        tx_nearest_offer(&nearest, "version");
    if (!*nearest.best)
        return tx_fail_at(error, place, "%s has no keys that can be set", key->path);
    if (strchr(part, ':'))
        return tx_fail_at(error, place, "\"%.60s\" needs a space after its colon", part);
    return tx_fail_at(error, place, "there is no key \"%.60s\"%s%s; the nearest is \"%s\"", part,
                      *key->path ? " in " : "", key->path, nearest.best);
}

static TxStatus follow_part(const TxSchema *schema, const char *part, TxTextPlace place, TxKey *key,
                            TxError *error)
{
    Search search = {.part = part};
    const size_t scene_length = search_after(schema->server, key, &search);
    if (!*search.spelling && !search.is_name)
        return fail_unknown(schema, key, part, place, error);
    TxError cause;
    if (search.is_name && tx_name_check(part, &cause) != TX_OK)
        return tx_fail_at(error, place, "%s", cause.text);
    const size_t length = strlen(key->path);
    key->scene_length = scene_length;
    snprintf(key->path + length, sizeof key->path - length, "/%s", search.spelling);
    key->is_address = search.is_address;
    key->form = search.form;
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
        const TxTextPlace place = {node->key_place.line,
                                   node->key_place.column + (int)(rest - node->key)};
        const TxStatus status = follow_part(schema, part, place, key, error);
        rest = strchr(rest, '/');
        if (status != TX_OK || !rest)
            return status;
    }
}
