/* The command line of `texture render`. */
#ifndef TEXTURE_RENDER_OPTIONS_H
#define TEXTURE_RENDER_OPTIONS_H

#include "base/array.h"
#include "clients/texture/command.h"

/* What was not given is zero. */
typedef struct {
    char **sources;
    size_t source_count;
    const char *output;
    double duration_s;
    const char *engine;
    TX_ARRAY(const char *) settings; /* each is ADDRESS=VALUES */
    const char *score;
    const char *config;
    int rate_hz;
    int channels;
    const char *random_seed;
    const char *trace;
    int jobs;
    size_t memory_bytes;
    TxCache cache;
} RenderOptions;

extern const char render_options_help[];

/* On a mistake it explains it and exits. Free `settings.items` afterwards. */
void read_render_options(int argc, char **argv, RenderOptions *options);

#endif
