#include "clients/texture/render/config.h"

#include "base/buffer.h"
#include "base/value.h"
#include "config/daemon_keys.h"
#include "config/hosted.h"
#include "os/path.h"

#include <stdlib.h>

static TxStatus read_outputs(const TxNode *node, RenderConfig *config, TxError *error)
{
    if (!node || node->kind == TX_NODE_EMPTY)
        return TX_OK;
    const double outputs = node->kind == TX_NODE_WORD ? tx_word(node->text).number : 0;
    if (outputs < 1 || outputs > TX_MAX_CHANNELS || outputs != floor(outputs))
        return tx_fail_at(error, node->place, "outputs: give a whole number from 1 to %d",
                          TX_MAX_CHANNELS);
    config->outputs = (int)outputs;
    return TX_OK;
}

static TxStatus read_media(const TxNode *node, RenderConfig *config, TxError *error)
{
    TxNodes words = {0};
    TxStatus status = tx_node_words(node, &words, error);
    for (size_t i = 0; status == TX_OK && i < words.count; i++) {
        char path[PATH_MAX];
        if (tx_path_absolute(config->file.folder, words.items[i]->text, path, NULL) != TX_OK)
            status = tx_fail_at(error, words.items[i]->place, "the path is too long");
        else if (!tx_strings_add(&config->media, path))
            status = tx_no_memory(error);
    }
    free(words.items);
    return status;
}

TxStatus read_render_config(const char *path, RenderConfig *config, TxError *error)
{
    TxStatus status = path ? tx_config_read(path, &config->file, error) : TX_OK;
    if (status != TX_OK)
        return status;
    const TxNode *server = tx_node_find(config->file.root, TX_SERVER_KEY);
    config->random_seed = tx_node_find(server, "random-seed");
    status = tx_node_check_map(server, NULL, error);
    if (status == TX_OK)
        status = read_outputs(tx_node_find(server, "outputs"), config, error);
    if (status == TX_OK)
        status = read_media(tx_node_find(server, "media"), config, error);
    return tx_config_blame(&config->file, status, error);
}

static TxStatus send_seed(const RenderConfig *config, TxServer *server, TxError *error)
{
    const TxNode *seed = config->random_seed;
    TxError cause;
    if (!seed || seed->kind != TX_NODE_WORD ||
        tx_server_send(server, TX_MESSAGE("/random-seed", tx_node_value(seed)), &cause) == TX_OK)
        return TX_OK;
    const TxStatus status = tx_fail_at(error, seed->place, "random-seed: %s", cause.text);
    return tx_config_blame(&config->file, status, error);
}

TxStatus apply_render_config(RenderConfig *config, TxServer *server, bool has_sources,
                             TxError *error)
{
    const TxStatus status =
        tx_config_host(server, &config->file, config->media.count ? TX_CONFIG_HAS_MEDIA : 0,
                       has_sources ? "/corpus/main/load" : NULL, error);
    return status == TX_OK ? send_seed(config, server, error) : status;
}

void clear_render_config(RenderConfig *config)
{
    tx_config_clear(&config->file);
    tx_strings_clear(&config->media);
}
