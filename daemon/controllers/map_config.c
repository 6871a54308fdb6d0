#include "daemon/controllers/map_config.h"

#include "base/value.h"
#include "control/server.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

static const char *const keys[] = {"to",     "range", "taper", "from", "glide",
                                   "values", "when",  "mode",  NULL};

static bool is_number(const TxNode *node)
{
    return node->kind == TX_NODE_WORD && tx_node_value(node).type != 's';
}

/* Its place in a list that ends with NULL, or -1. */
static int find_word(const TxNode *node, const char *const *words)
{
    for (int i = 0; node->kind == TX_NODE_WORD && words[i]; i++)
        if (strcasecmp(node->text, words[i]) == 0)
            return i;
    return -1;
}

/* Each of these leaves the mapping alone if the node is NULL. */

static TxStatus read_range(const TxNode *node, Range *range, TxError *error)
{
    if (!node)
        return TX_OK;
    TxNode *const *ends = node->children.items;
    if (node->kind != TX_NODE_LIST || node->children.count != 2 || !is_number(ends[0]) ||
        !is_number(ends[1]) || tx_node_value(ends[0]).number == tx_node_value(ends[1]).number)
        return tx_fail_at(error, node->place, "%s takes two different numbers, such as [0, 1]",
                          node->key);
    *range = (Range){tx_node_value(ends[0]).number, tx_node_value(ends[1]).number};
    return TX_OK;
}

static TxStatus read_taper(const TxNode *node, Mapping *mapping, TxError *error)
{
    if (!node)
        return TX_OK;
    const int taper = find_word(node, taper_names);
    if (taper < 0)
        return tx_fail_at(error, node->place, "a taper is linear or exponential");
    mapping->taper = (Taper)taper;
    TxError cause;
    return mapping_check_range(mapping, &cause) == TX_OK
               ? TX_OK
               : tx_fail_at(error, node->place, "%s", cause.text);
}

static TxStatus read_glide(const TxNode *node, Mapping *mapping, TxError *error)
{
    if (!node)
        return TX_OK;
    if (!is_number(node) || tx_node_value(node).number < 0)
        return tx_fail_at(error, node->place, "glide takes a number of seconds");
    if (mapping->form)
        return tx_fail_at(error, node->key_place, "%s has its own times, and cannot glide",
                          mapping->target);
    if (mapping->param && mapping->param->kind != TX_CONTINUOUS)
        return tx_fail_at(error, node->key_place, "%s is not continuous, so it cannot glide",
                          mapping->target);
    mapping->glide_s = tx_node_value(node).number;
    return TX_OK;
}

static TxStatus read_values(TxServer *server, const TxNode *node, Mapping *mapping, TxError *error)
{
    if (!node)
        return TX_OK;
    TxNodes words = {0};
    TxStatus status = tx_node_words(node, &words, error);
    TxValue *values = calloc(words.count + 1, sizeof *values);
    for (size_t i = 0; values && i < words.count; i++)
        values[i] = tx_node_value(words.items[i]);
    TxError cause;
    if (status == TX_OK && !(values && (mapping->values = tx_values_copy(values, words.count))))
        status = tx_no_memory(error);
    mapping->count = words.count;
    if (status == TX_OK &&
        tx_server_check(server, &(TxMessage){mapping->target, values, words.count}, NULL, &cause) !=
            TX_OK)
        status = tx_fail_at(error, node->place, "%s: %s", mapping->target, cause.text);
    free(values);
    free(words.items);
    return status;
}

static TxStatus read_when(const TxNode *node, Mapping *mapping, TxError *error)
{
    if (!node)
        return TX_OK;
    const int when = find_word(node, (const char *const[]){"press", "release", NULL});
    mapping->on_release = when == 1;
    if (when < 0)
        return tx_fail_at(error, node->place, "when is press or release");
    if (!mapping_is_button(mapping))
        return tx_fail_at(error, node->key_place, "say what to send then, as in values: [0]");
    return TX_OK;
}

static TxStatus read_mode(const TxNode *node, Mapping *mapping, TxError *error)
{
    if (!node)
        return TX_OK;
    const int mode = find_word(node, mode_names);
    if (mode < 0)
        return tx_fail_at(
            error, node->place,
            "a mode is absolute, pickup, relative, relative-offset or relative-signed");
    mapping->mode = (ControlMode)mode;
    TxError cause;
    return mapping_check_mode(mapping, mapping->mode, &cause) == TX_OK
               ? TX_OK
               : tx_fail_at(error, node->place, "%s", cause.text);
}

/* The node is a target alone, or a map of `keys`. */
static TxStatus read_mapping(TxServer *server, const char *control, const TxNode *node,
                             Mapping *mapping, TxError *error)
{
    const TxNode *map = node->kind == TX_NODE_WORD ? NULL : node;
    const TxNode *target = map ? tx_node_find(map, "to") : node;
    TxStatus status = map ? tx_node_check_map(map, keys, error) : TX_OK;
    if (status != TX_OK)
        return status;
    if (!target || target->kind != TX_NODE_WORD)
        return tx_fail_at(error, node->place, "say where it goes, as in {to: /voice/main/gain}");
    TxError cause;
    if (mapping_aim(mapping, server, target->text, &cause) != TX_OK)
        return tx_fail_at(error, target->place, "%s", cause.text);
    snprintf(mapping->control, sizeof mapping->control, "%s", control);

    status = read_range(tx_node_find(map, "range"), &mapping->range, error);
    mapping->travel = mapping_usual_travel(mapping);
    if (status == TX_OK)
        status = read_range(tx_node_find(map, "from"), &mapping->travel, error);
    if (status == TX_OK)
        status = read_taper(tx_node_find(map, "taper"), mapping, error);
    if (status == TX_OK)
        status = read_glide(tx_node_find(map, "glide"), mapping, error);
    if (status == TX_OK)
        status = read_values(server, tx_node_find(map, "values"), mapping, error);
    if (status == TX_OK)
        status = read_mode(tx_node_find(map, "mode"), mapping, error);
    return status == TX_OK ? read_when(tx_node_find(map, "when"), mapping, error) : status;
}

static TxStatus add_mapping(TxServer *server, const char *control, const TxNode *node,
                            Mappings *mappings, TxError *error)
{
    if (mappings->count >= MAX_MAPPINGS)
        return tx_fail_at(error, node->place, "a map holds at most %d mappings", MAX_MAPPINGS);
    if (!TX_PUSH(*mappings, (Mapping){0}))
        return tx_no_memory(error);
    return read_mapping(server, control, node, &mappings->items[mappings->count - 1], error);
}

TxStatus map_section_read(TxServer *server, const TxNode *section, Mappings *mappings,
                          TxError *error)
{
    TxStatus status = section ? tx_node_check_map(section, NULL, error) : TX_OK;
    for (size_t i = 0; section && status == TX_OK && i < section->children.count; i++) {
        const TxNode *entry = section->children.items[i];
        TxError cause;
        if (mapping_check_control(server, entry->key, &cause) != TX_OK)
            return tx_fail_at(error, entry->key_place, "%s", cause.text);
        if (entry->kind != TX_NODE_LIST)
            status = add_mapping(server, entry->key, entry, mappings, error);
        for (size_t n = 0;
             entry->kind == TX_NODE_LIST && status == TX_OK && n < entry->children.count; n++)
            status = add_mapping(server, entry->key, entry->children.items[n], mappings, error);
    }
    return status;
}
