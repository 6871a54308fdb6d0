#include "yaml/node.h"

#include "base/text.h"
#include "base/value.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

TxNode *tx_node_new(TxNodeKind kind)
{
    TxNode *node = calloc(1, sizeof *node);
    if (node)
        node->kind = kind;
    return node;
}

void tx_node_free(TxNode *node)
{
    if (!node)
        return;
    for (size_t i = 0; i < node->children.count; i++)
        tx_node_free(node->children.items[i]);
    free(node->children.items);
    free(node->key);
    free(node->text);
    free(node);
}

static TxNode *add(TxNode *parent, const char *key, TxNodeKind kind, const char *text)
{
    if (!parent)
        return NULL;
    TxNode *node = tx_node_new(kind);
    if (node && (!key || (node->key = strdup(key))) && (!text || (node->text = strdup(text))) &&
        TX_PUSH(parent->children, node))
        return node;
    tx_node_free(node);
    parent->incomplete = true;
    return NULL;
}

TxNode *tx_node_add(TxNode *parent, const char *key, TxNodeKind kind)
{
    return add(parent, key, kind, kind <= TX_NODE_WORD ? "" : NULL);
}

/* With the fewest digits that read back as the same number, and a point in any locale. */
static void spell_number(double number, char *text, size_t size)
{
    double read_back = NAN;
    for (int digits = 15; digits <= 17 && read_back != number; digits++) {
        snprintf(text, size, "%.*g", digits, number);
        char *comma = strchr(text, ',');
        if (comma)
            *comma = '.';
        tx_parse_number(text, &read_back);
    }
}

TxNode *tx_node_add_value(TxNode *parent, const char *key, TxValue value)
{
    char number[32];
    if (value.type != 's')
        spell_number(value.number, number, sizeof number);
    TxNode *node = add(parent, key, TX_NODE_WORD, value.type == 's' ? value.text : number);
    if (node)
        node->quoted =
            value.type == 's' && (tx_word(value.text).type != 's' || tx_quote_length(value.text));
    return node;
}

TxNode *tx_node_add_copy(TxNode *parent, const char *key, const TxNode *node)
{
    TxNode *copy = node ? add(parent, key, node->kind, node->text) : NULL;
    if (!copy)
        return NULL;
    copy->key_place = node->key_place;
    copy->place = node->place;
    copy->quoted = node->quoted;
    copy->beside = node->beside;
    copy->incomplete = node->incomplete;
    for (size_t i = 0; i < node->children.count; i++)
        tx_node_add_copy(copy, node->children.items[i]->key, node->children.items[i]);
    return copy;
}

bool tx_node_is_complete(const TxNode *node)
{
    for (size_t i = 0; node && i < node->children.count; i++)
        if (!tx_node_is_complete(node->children.items[i]))
            return false;
    return node && !node->incomplete;
}

const TxNode *tx_node_find(const TxNode *map, const char *key)
{
    const TxNode *in_other_case = NULL;
    for (size_t i = 0; map && map->kind == TX_NODE_MAP && i < map->children.count; i++) {
        const TxNode *child = map->children.items[i];
        if (strcmp(child->key, key) == 0)
            return child;
        if (strcasecmp(child->key, key) == 0)
            in_other_case = child;
    }
    return in_other_case;
}

TxValue tx_node_value(const TxNode *word)
{
    return word->quoted ? tx_string(word->text) : tx_word(word->text);
}

bool tx_nodes_equal(const TxNode *a, const TxNode *b)
{
    if (!a || !b)
        return a == b;
    if (a->kind != b->kind || a->children.count != b->children.count ||
        (a->kind == TX_NODE_WORD && strcmp(a->text, b->text) != 0))
        return false;
    for (size_t i = 0; i < a->children.count; i++) {
        const TxNode *child = a->children.items[i];
        const TxNode *other = b->children.items[i];
        if ((child->key && strcmp(child->key, other->key) != 0) || !tx_nodes_equal(child, other))
            return false;
    }
    return true;
}

TxStatus tx_fail_at(TxError *error, TxTextPlace place, const char *format, ...)
{
    TxError cause;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause.text, sizeof cause.text, format, arguments);
    va_end(arguments);
    tx_text_make_plain(cause.text);
    return tx_fail(error, TX_INVALID, "%d:%d: %s", place.line, place.column, cause.text);
}

static TxStatus check_key(const TxNode *child, const char *const *keys, TxError *error)
{
    TxNearest nearest = {.word = child->key};
    for (; *keys; keys++) {
        if (strcasecmp(*keys, child->key) == 0)
            return TX_OK;
        tx_nearest_offer(&nearest, *keys);
    }
    return tx_fail_at(error, child->key_place, "there is no key \"%.60s\"; the nearest is \"%s\"",
                      child->key, nearest.best);
}

TxStatus tx_node_check_map(const TxNode *node, const char *const *keys, TxError *error)
{
    if (!node || node->kind == TX_NODE_EMPTY)
        return TX_OK;
    if (node->kind != TX_NODE_MAP)
        return tx_fail_at(error, node->place, "%.60s holds keys, each written \"KEY: VALUE\" %s",
                          node->key ? node->key : "this",
                          node->kind == TX_NODE_LIST ? "with no dash or square bracket before it"
                                                     : "with a space after the colon");
    TxStatus status = TX_OK;
    for (size_t i = 0; keys && status == TX_OK && i < node->children.count; i++)
        status = check_key(node->children.items[i], keys, error);
    return status;
}

TxStatus tx_node_words(const TxNode *node, TxNodes *words, TxError *error)
{
    if (!node)
        return TX_OK;
    if (node->kind == TX_NODE_MAP)
        return tx_fail_at(error, node->place, "a value or a list belongs here, not more keys");
    if (node->kind == TX_NODE_WORD)
        return TX_PUSH(*words, node) ? TX_OK : tx_no_memory(error);
    if (node->kind == TX_NODE_EMPTY && !node->key && *node->text)
        return tx_fail_at(error, node->place, "in YAML %s means nothing; put it in quotes",
                          node->text);
    TxStatus status = TX_OK;
    for (size_t i = 0; status == TX_OK && i < node->children.count; i++)
        status = tx_node_words(node->children.items[i], words, error);
    return status;
}
