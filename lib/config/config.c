#include "config/config.h"

#include "base/text.h"
#include "config/keys.h"
#include "config/names.h"
#include "config/values.h"
#include "control/server.h"
#include "io/source_search.h"
#include "os/file.h"
#include "os/path.h"
#include "yaml/text.h"

#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>

void tx_config_clear(TxConfig *config)
{
    free(config->path);
    free(config->folder);
    tx_node_free(config->root);
    tx_snapshot_clear(&config->entries);
    *config = (TxConfig){0};
}

TxStatus tx_config_blame(const TxConfig *config, TxStatus status, TxError *error)
{
    if (status == TX_OK || status == TX_NO_MEMORY || !error)
        return status;
    return tx_fail(error, status, "%s:%s", config->path ? config->path : "", error->text);
}

static TxStatus check_version(const TxNode *root, TxError *error)
{
    const TxNode *version = tx_node_find(root, "version");
    double number = 0;
    if (!version)
        return TX_OK;
    if (version->kind != TX_NODE_WORD || !tx_parse_number(version->text, &number) || number < 1)
        return tx_fail_at(error, version->place, "the version must be %d", TX_CONFIG_VERSION);
    if (number > TX_CONFIG_VERSION)
        return tx_fail_at(error, version->place,
                          "this is version %g, for a newer textured; this one reads version %d",
                          number, TX_CONFIG_VERSION);
    return TX_OK;
}

TxStatus tx_config_parse(char *text, const char *path, TxConfig *config, TxError *error)
{
    char absolute[PATH_MAX];
    TxStatus status = tx_path_absolute(NULL, path, absolute, error);
    if (status != TX_OK)
        return status;
    config->path = strdup(path);
    config->folder = strdup(dirname(absolute));
    if (!config->path || !config->folder)
        return tx_no_memory(error);
    status = tx_yaml_parse(text, &config->root, error);
    if (status == TX_OK)
        status = tx_node_check_map(config->root, NULL, error);
    if (status == TX_OK)
        status = check_version(config->root, error);
    return tx_config_blame(config, status, error);
}

/* Only the table knows which words are paths, so this looks for each. It looks at the first part
 * alone, which is there even while the disk that belongs on it is not mounted. */
static void look_beside(TxNode *node, const char *folder)
{
    for (size_t i = 0; i < node->children.count; i++)
        look_beside(node->children.items[i], folder);
    char path[PATH_MAX];
    struct stat facts;
    node->beside = node->kind == TX_NODE_WORD &&
                   snprintf(path, sizeof path, "%s/%.*s", folder, (int)strcspn(node->text, "/"),
                            node->text) < PATH_MAX &&
                   (lstat(path, &facts) == 0 || tx_source_exists(path));
}

TxStatus tx_config_read(const char *path, TxConfig *config, TxError *error)
{
    char *text = NULL;
    TxStatus status = tx_text_read(path, &text, error);
    if (status == TX_OK)
        status = tx_config_parse(text, path, config, error);
    if (status == TX_OK && config->root)
        look_beside(config->root, config->folder);
    free(text);
    return status;
}

static TxStatus read_branch(const TxReading *reading, const TxNode *node, const char *parent,
                            TxError *error)
{
    if (reading->schema->yield)
        reading->schema->yield(reading->schema->server);
    TxKey key;
    TxStatus status = tx_key_follow(reading->schema, parent, node, &key, error);
    if (status != TX_OK)
        return status;
    if (key.is_address && (node->kind != TX_NODE_MAP || !key.is_branch))
        return tx_config_add_entry(reading, &key, node, error);
    status = tx_node_check_map(node, NULL, error);
    for (size_t i = 0; status == TX_OK && i < node->children.count; i++)
        status = read_branch(reading, node->children.items[i], key.path, error);
    return status;
}

static TxStatus fail_repeated(TxTextPlace a, TxTextPlace b, const char *what, TxError *error)
{
    const bool in_order = a.line < b.line || (a.line == b.line && a.column < b.column);
    return tx_fail_at(error, in_order ? b : a, "%s is given twice; the first is on line %d", what,
                      (in_order ? a : b).line);
}

static TxStatus read_top(const TxReading *reading, const TxNode *node, TxError *error)
{
    if (strcasecmp(node->key, "version") == 0)
        return TX_OK;
    for (size_t i = 0; i < reading->schema->sections.count; i++) {
        const TxSection *section = &reading->schema->sections.items[i];
        if (strcasecmp(section->key, node->key) != 0)
            continue;
        const TxNode *found = tx_node_find(reading->config->root, section->key);
        if (found != node)
            return fail_repeated(found->key_place, node->key_place, section->key, error);
        return section->check ? section->check(section->context, node, error) : TX_OK;
    }
    return read_branch(reading, node, "", error);
}

TxStatus tx_config_interpret(TxConfig *config, const TxSchema *schema, unsigned flags,
                             TxError *error)
{
    const TxReading reading = {config, schema, flags};
    TxStatus status = tx_node_check_map(config->root, NULL, error);
    for (size_t i = 0; status == TX_OK && config->root && i < config->root->children.count; i++)
        status = read_top(&reading, config->root->children.items[i], error);
    tx_snapshot_sort(&config->entries);
    for (size_t i = 1; status == TX_OK && i < config->entries.count; i++) {
        const TxEntry *pair = &config->entries.items[i - 1];
        if (strcmp(pair[0].message->address, pair[1].message->address) == 0)
            status = fail_repeated(pair[0].place, pair[1].place, pair[0].message->address, error);
    }
    if (status == TX_OK && !(flags & TX_CONFIG_SAVED))
        status = tx_config_check_names(config, schema, error);
    return tx_config_blame(config, status, error);
}
