/* The parts of a loop that have its loudest attacks. The descent does little for the rest, and is
 * much quicker without it. */
#ifndef TX_ENGINES_RI_SYNTHESIS_ATTACKS_H
#define TX_ENGINES_RI_SYNTHESIS_ATTACKS_H

#include "engines/ri/loss/image.h"

typedef struct {
    TxRiLayout whole;
    int piece_frames;
    int frames;   /* of the chosen pieces together */
    bool *chosen; /* for each piece; free it with free() */
} TxRiAttacks;

/* How many of a loop's frames are chosen. Both are multiples of half the longest window. */
int tx_ri_attack_frames(int frames, int tick_frames);

/* For whitened sound. `chosen` is NULL when out of memory. */
TxRiAttacks tx_ri_attacks_find(const TxRiLayout *layout, int tick_frames, const float *sound);
/* Lays the chosen pieces end to end, one channel after another. */
void tx_ri_attacks_gather(const TxRiAttacks *attacks, const float *sound, float *gathered);
/* Puts them back, with a short crossfade to each piece that was not chosen. */
void tx_ri_attacks_return(const TxRiAttacks *attacks, const float *gathered, float *sound);

#endif
