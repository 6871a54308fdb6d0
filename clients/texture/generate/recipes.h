/* The textures that `texture generate` can make. */
#ifndef TEXTURE_GENERATE_RECIPES_H
#define TEXTURE_GENERATE_RECIPES_H

#include "clients/texture/generate/canvas.h"

typedef struct {
    double density;     /* events a second */
    double periodicity; /* 1 spaces them evenly */
} Timing;

typedef struct {
    const char *name;
    int reach_s;  /* how long an event may last */
    int channels; /* this and the timing are defaults */
    Timing timing;
    const Bed *beds;
    size_t bed_count;
    /* NULL for a texture without events. */
    void (*paint_event)(Canvas *canvas, double time_s);
    /* A random time between events, with a mean of 1. */
    double (*random_gap)(Canvas *canvas, double time_s);
} Recipe;

/* Ends with one that has no name. */
extern const Recipe recipes[];

/* Paints the canvas's first second. `next_event_s` carries over, and starts at 0. */
void paint_second(Canvas *canvas, const Recipe *recipe, Timing timing, double *next_event_s);

#endif
