/* The command line of `texture bake`. */
#ifndef TEXTURE_BAKE_OPTIONS_H
#define TEXTURE_BAKE_OPTIONS_H

#include "clients/texture/command.h"
#include "engines/ri/recipe.h"

typedef struct {
    char **sources;
    size_t source_count;
    double duration_s;
    int rate_hz; /* 0 for the first source's */
    int jobs;    /* 0 for one a core */
    int part;    /* from 1 to `parts` */
    int parts;
    size_t memory_bytes;
    TxCache cache;
    /* What the voice's engine would have. */
    TxRiRecipe recipe;
    uint64_t seed;
} BakeOptions;

extern const char bake_options_help[];

/* On a mistake of usage it explains it and exits. It fails if a setting is refused. */
TxStatus read_bake_options(int argc, char **argv, BakeOptions *options, TxError *error);

#endif
