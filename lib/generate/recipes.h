/* The textures that can be made from nothing. */
#ifndef TX_GENERATE_RECIPES_H
#define TX_GENERATE_RECIPES_H

#include "base/error.h"
#include "generate/canvas.h"

typedef struct {
    double density;     /* events a second */
    double periodicity; /* 1 spaces them evenly */
} TxEventTiming;

typedef struct {
    const char *name;
    int reach_s;  /* how long an event may last */
    int channels; /* this and the timing are defaults */
    TxEventTiming timing;
    const TxBed *beds;
    size_t bed_count;
    /* NULL for a texture without events. */
    void (*paint_event)(TxCanvas *canvas, double time_s);
    /* A random time between events, with a mean of 1. */
    double (*random_gap)(TxCanvas *canvas, double time_s);
} TxRecipe;

/* In any case; NULL if there is none. */
const TxRecipe *tx_recipe_named(const char *name);

typedef struct {
    const TxRecipe *recipe;
    const char *output;
    double seconds;
    int rate_hz;
    int channels;
    TxEventTiming timing;
    uint64_t seed;
    bool (*goes_on)(double done); /* asked for each second, with the share made; or NULL */
} TxGeneration;

/* Writes the file, whole or not at all. */
TxStatus tx_generate(const TxGeneration *generation, TxError *error);

#endif
