/* The loudness of each octave of a sound, about every 10 ms, by which two stretches compare. */
#ifndef TEXTURE_EDIT_OCTAVES_H
#define TEXTURE_EDIT_OCTAVES_H

#include "clients/texture/edit/splice.h"

enum { OCTAVES = 10 };

/* Loudness is power to the 0.3, after Stevens (1957), so silence needs no floor. */
typedef struct {
    float of[OCTAVES];
} Loudness;

/* Row n stands for the two hops from frame n * hop. Free `rows` with free(). */
typedef struct {
    Loudness *rows;
    TxFrames count;
    TxFrames hop;
} Octaves;

/* Returns false when out of memory. */
bool measure_octaves(Place start, TxFrames frames, Octaves *octaves);

Loudness mean_loudness(const Loudness *rows, TxFrames count);
Loudness loudness_between(const Loudness ends[2], float along);
/* The mean squared difference of so many rows. */
float loudness_distance(const Loudness *some, const Loudness *others, TxFrames count);

/* Scales each octave's loudness by a ratio that moves from ratios[0] to ratios[1] along the sound,
 * into `output`, which is silent. Returns false when out of memory. */
bool scale_octaves(Place start, const Loudness ratios[2], TxBuffer *output);

#endif
