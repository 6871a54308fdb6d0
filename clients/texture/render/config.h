/* What `texture render` takes from the daemon's config. */
#ifndef TEXTURE_RENDER_CONFIG_H
#define TEXTURE_RENDER_CONFIG_H

#include "base/option.h"
#include "config/config.h"

/* Starts zeroed. What the config does not give stays zero. */
typedef struct {
    TxConfig file;
    int outputs;
    TxStrings media;
    const TxNode *random_seed;
} RenderConfig;

/* Reads it, unless `path` is NULL. Clear it in any case. */
TxStatus read_render_config(const char *path, RenderConfig *config, TxError *error);
/* `has_sources`: the command line makes corpus "main", in place of the config's. */
TxStatus apply_render_config(RenderConfig *config, TxServer *server, bool has_sources,
                             TxError *error);
void clear_render_config(RenderConfig *config);

#endif
