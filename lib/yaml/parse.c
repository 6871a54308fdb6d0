/* Builds a tree from libyaml's events. Its own loader has no limits, and lets cycles through. */
#include "yaml/text.h"

#include "base/common.h"
#include "base/text.h"
#include "yaml/fixups.h"

#include <stdlib.h>
#include <strings.h>
#include <yaml.h>

typedef struct {
    yaml_parser_t yaml;
    yaml_event_t event;
    const char *text;
    TxNode anchors; /* a map */
    size_t nodes;
    size_t copied_bytes;
    TxError *error;
} Parser;

static TxTextPlace place_of(yaml_mark_t mark)
{
    return (TxTextPlace){(int)mark.line + 1, (int)mark.column + 1};
}

/* libyaml gives only a byte offset for a character that it cannot read. */
static TxTextPlace place_at(const char *text, size_t offset)
{
    TxTextPlace place = {1, 1};
    for (size_t i = 0; i < offset && text[i]; i++)
        place = text[i] == '\n'
                    ? (TxTextPlace){place.line + 1, 1}
                    : (TxTextPlace){place.line, place.column + !tx_utf8_continues(text[i])};
    return place;
}

static TxStatus advance(Parser *parser)
{
    const yaml_parser_t *yaml = &parser->yaml;
    yaml_event_delete(&parser->event);
    if (yaml_parser_parse(&parser->yaml, &parser->event))
        return TX_OK;
    if (yaml->error == YAML_MEMORY_ERROR)
        return tx_no_memory(parser->error);
    if (yaml->error == YAML_READER_ERROR)
        return tx_fail_at(parser->error, place_at(parser->text, yaml->problem_offset), "%s",
                          yaml->problem);
    tx_fail_at(parser->error, place_of(yaml->problem_mark), "%s", yaml->problem);
    if (parser->error && yaml->context)
        tx_error_set(parser->error, "%s %s that begins on line %d", parser->error->text,
                     yaml->context, place_of(yaml->context_mark).line);
    if (parser->error)
        tx_error_set(parser->error, "%s%s", parser->error->text, tx_yaml_hint(yaml->problem));
    return TX_INVALID;
}

bool tx_yaml_is_null(const char *word)
{
    return !*word || strcmp(word, "~") == 0 || strcasecmp(word, "null") == 0;
}

static TxStatus read_word(const Parser *parser, TxNode *node)
{
    const char *text = (const char *)parser->event.data.scalar.value;
    const char *tag = (const char *)parser->event.data.scalar.tag;
    if (strlen(text) != parser->event.data.scalar.length)
        return tx_fail_at(parser->error, node->place, "text cannot hold a NUL");
    node->text = strdup(text);
    if (!node->text)
        return tx_no_memory(parser->error);
    if (tag && strcmp(tag, TX_YAML_BYTES_TAG) == 0)
        tx_percent_decode(node->text);
    node->quoted = parser->event.data.scalar.style != YAML_PLAIN_SCALAR_STYLE ||
                   (tag && strcmp(tag, YAML_STR_TAG) == 0);
    node->quoted = node->quoted || tx_text_unquote(node->text);
    node->kind = !node->quoted && tx_yaml_is_null(text) ? TX_NODE_EMPTY : TX_NODE_WORD;
    return TX_OK;
}

static TxStatus count_node(Parser *parser, int depth)
{
    const TxTextPlace place = place_of(parser->event.start_mark);
    if (depth > TX_MAX_YAML_DEPTH)
        return tx_fail_at(parser->error, place, "this is nested more than %d deep",
                          TX_MAX_YAML_DEPTH);
    if (++parser->nodes > TX_MAX_YAML_NODES || parser->copied_bytes > TX_MAX_TEXT_BYTES)
        return tx_fail_at(parser->error, place,
                          "with its aliases written out, a file has at most %d values and %d MB",
                          TX_MAX_YAML_NODES, TX_MAX_TEXT_BYTES >> 20);
    return TX_OK;
}

static TxStatus count_copy(Parser *parser, const TxNode *node, int depth)
{
    parser->copied_bytes +=
        (node->text ? strlen(node->text) : 0) + (node->key ? strlen(node->key) : 0);
    TxStatus status = count_node(parser, depth);
    for (size_t i = 0; status == TX_OK && i < node->children.count; i++)
        status = count_copy(parser, node->children.items[i], depth + 1);
    return status;
}

static TxStatus add_copy(Parser *parser, TxNode *parent, const char *key, const TxNode *node,
                         int depth)
{
    const TxStatus status = count_copy(parser, node, depth);
    if (status != TX_OK)
        return status;
    return tx_node_is_complete(tx_node_add_copy(parent, key, node)) ? TX_OK
                                                                    : tx_no_memory(parser->error);
}

/* An anchor is known only once its node is complete, so nothing can hold itself. */
static TxStatus read_alias(Parser *parser, TxNode *parent, int depth)
{
    const char *name = (const char *)parser->event.data.alias.anchor;
    for (size_t i = parser->anchors.children.count; i-- > 0;)
        if (strcmp(parser->anchors.children.items[i]->key, name) == 0)
            return add_copy(parser, parent, NULL, parser->anchors.children.items[i], depth);
    return tx_fail_at(parser->error, place_of(parser->event.start_mark),
                      "no &%.60s ends before this alias; if * is meant as text, put it in quotes",
                      name);
}

static TxStatus read_node(Parser *parser, TxNode *parent, int depth);

/* The last two children become one, with the first as its key. */
static TxStatus join_pair(const Parser *parser, TxNode *map)
{
    TxNode *value = map->children.items[--map->children.count];
    TxNode *key = map->children.items[map->children.count - 1];
    map->children.items[map->children.count - 1] = value;
    value->key = key->text;
    value->key_place = key->place;
    key->text = NULL;
    tx_node_free(key);
    return value->key ? TX_OK : tx_fail_at(parser->error, value->key_place, "a key must be a word");
}

static int by_key_and_order(const void *a, const void *b, void *children)
{
    const size_t first = *(const size_t *)a;
    const size_t second = *(const size_t *)b;
    const int order = strcmp(((TxNode **)children)[first]->key, ((TxNode **)children)[second]->key);
    return order ? order : (first > second) - (first < second);
}

/* Children from `own` on were merged in, and give way to earlier ones. */
static TxStatus drop_repeats(const Parser *parser, TxNode *map, size_t own)
{
    TxNode **children = map->children.items;
    const size_t count = map->children.count;
    size_t *order = calloc(count + 1, sizeof *order);
    if (!order)
        return tx_no_memory(parser->error);
    for (size_t i = 0; i < count; i++)
        order[i] = i;
    qsort_r(order, count, sizeof *order, by_key_and_order, children);
    TxStatus status = TX_OK;
    for (size_t i = count; status == TX_OK && i-- > 1;) {
        const TxNode *earlier = children[order[i - 1]];
        TxNode **later = &children[order[i]];
        if (strcmp(earlier->key, (*later)->key) != 0)
            continue;
        if (order[i] < own)
            status = tx_fail_at(parser->error, (*later)->key_place,
                                "\"%.60s\" is given twice; the first is on line %d", earlier->key,
                                earlier->key_place.line);
        tx_node_free(*later);
        *later = NULL;
    }
    free(order);
    map->children.count = 0;
    for (size_t i = 0; i < count; i++)
        if (children[i])
            children[map->children.count++] = children[i];
    return status;
}

static TxStatus merge_from(Parser *parser, TxNode *map, const TxNode *source, int depth)
{
    if (source->kind != TX_NODE_MAP && source->kind != TX_NODE_LIST)
        return tx_fail_at(parser->error, source->place, "<< takes a map, or a list of maps");
    TxStatus status = TX_OK;
    for (size_t i = 0; status == TX_OK && i < source->children.count; i++) {
        const TxNode *child = source->children.items[i];
        status = child->key ? add_copy(parser, map, child->key, child, depth + 1)
                            : merge_from(parser, map, child, depth);
    }
    return status;
}

static TxStatus finish_map(Parser *parser, TxNode *map, int depth)
{
    TxStatus status = drop_repeats(parser, map, map->children.count);
    for (size_t i = 0; status == TX_OK && i < map->children.count; i++) {
        TxNode *source = map->children.items[i];
        if (strcmp(source->key, "<<") != 0)
            continue;
        TX_REMOVE(map->children, i, 1);
        const size_t own = map->children.count;
        status = merge_from(parser, map, source, depth);
        tx_node_free(source);
        return status == TX_OK ? drop_repeats(parser, map, own) : status;
    }
    return status;
}

static TxStatus read_children(Parser *parser, TxNode *node, int depth)
{
    const bool is_map = parser->event.type == YAML_MAPPING_START_EVENT;
    const yaml_event_type_t end = is_map ? YAML_MAPPING_END_EVENT : YAML_SEQUENCE_END_EVENT;
    node->kind = is_map ? TX_NODE_MAP : TX_NODE_LIST;
    TxStatus status = advance(parser);
    for (size_t n = 0; status == TX_OK && parser->event.type != end; n++) {
        status = read_node(parser, node, depth + 1);
        if (status == TX_OK && is_map && n % 2 == 1)
            status = join_pair(parser, node);
        if (status == TX_OK)
            status = advance(parser);
    }
    if (status == TX_OK)
        status = tx_yaml_mend_decimal_commas(node, parser->error);
    return status == TX_OK && is_map ? finish_map(parser, node, depth) : status;
}

static const char *anchor_of(const yaml_event_t *event)
{
    return (const char *)(event->type == YAML_SCALAR_EVENT ? event->data.scalar.anchor
                          : event->type == YAML_MAPPING_START_EVENT
                              ? event->data.mapping_start.anchor
                              : event->data.sequence_start.anchor);
}

/* Adds the node that begins with the event in hand, and ends on its last event. */
static TxStatus read_node(Parser *parser, TxNode *parent, int depth)
{
    if (parser->event.type == YAML_ALIAS_EVENT)
        return read_alias(parser, parent, depth);
    TxStatus status = count_node(parser, depth);
    if (status != TX_OK)
        return status;
    const bool anchored = anchor_of(&parser->event) != NULL;
    char *anchor = anchored ? strdup(anchor_of(&parser->event)) : NULL;
    TxNode *node = anchor || !anchored ? tx_node_add(parent, NULL, TX_NODE_LIST) : NULL;
    if (!node) {
        free(anchor);
        return tx_no_memory(parser->error);
    }
    node->place = place_of(parser->event.start_mark);
    status = parser->event.type == YAML_SCALAR_EVENT ? read_word(parser, node)
                                                     : read_children(parser, node, depth);
    if (status == TX_OK && anchored)
        status = parser->anchors.children.count < TX_MAX_YAML_ANCHORS
                     ? add_copy(parser, &parser->anchors, anchor, node, 0)
                     : tx_fail_at(parser->error, node->place, "a file has at most %d anchors",
                                  TX_MAX_YAML_ANCHORS);
    free(anchor);
    return status;
}

/* Keeps the one document that holds anything. */
static TxStatus read_stream(Parser *parser, TxNode *documents)
{
    TxStatus status = advance(parser);
    while (status == TX_OK && parser->event.type != YAML_STREAM_END_EVENT) {
        const bool begins = parser->event.type == YAML_DOCUMENT_START_EVENT;
        status = advance(parser);
        if (status != TX_OK || !begins)
            continue;
        status = read_node(parser, documents, 0);
        if (status != TX_OK || documents->children.count == 0)
            break;
        TxNode *last = documents->children.items[documents->children.count - 1];
        if (last->kind == TX_NODE_EMPTY)
            tx_node_free(documents->children.items[--documents->children.count]);
        else if (documents->children.count > 1)
            status = tx_fail_at(parser->error, last->place,
                                "a second document begins here; take out the --- or ... above");
    }
    return status;
}

static void free_children(TxNode *node)
{
    for (size_t i = 0; i < node->children.count; i++)
        tx_node_free(node->children.items[i]);
    free(node->children.items);
}

TxStatus tx_yaml_parse(char *text, TxNode **root, TxError *error)
{
    *root = NULL;
    TxStatus status = tx_yaml_mend_indentation(text, error);
    if (status != TX_OK)
        return status;
    Parser parser = {.text = text, .error = error};
    if (!yaml_parser_initialize(&parser.yaml))
        return tx_no_memory(error);
    yaml_parser_set_encoding(&parser.yaml, YAML_UTF8_ENCODING);
    yaml_parser_set_input_string(&parser.yaml, (const unsigned char *)text, strlen(text));
    TxNode documents = {0};
    status = read_stream(&parser, &documents);
    if (status == TX_OK && documents.children.count > 0)
        *root = documents.children.items[--documents.children.count];
    free_children(&documents);
    free_children(&parser.anchors);
    yaml_event_delete(&parser.event);
    yaml_parser_delete(&parser.yaml);
    return status;
}
