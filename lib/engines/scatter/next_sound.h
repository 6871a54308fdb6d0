/* Chooses the next sound: one like that which followed the last in the recording, so that calls
 * answer calls and crackles cluster; and one whose turn it is, so that all come equally often. */
#ifndef TX_ENGINES_SCATTER_NEXT_SOUND_H
#define TX_ENGINES_SCATTER_NEXT_SOUND_H

#include "engines/scatter/sounds.h"
#include "steering/steering.h"

typedef struct {
    const TxSounds *sounds;
    const TxSteering *steering; /* aimed at this request */
    TxAim aim;
    int rate_hz;  /* of the corpus */
    int64_t turn; /* how many have been chosen */
    size_t last;  /* the one before */
    size_t slot;  /* the sound whose place in the recording that one took */
    bool only_prominent;
    bool entering; /* a hard constraint has just begun, and wants its largest sound first */
    TxFrames rationed_since; /* a one-off that was played at this frame or later may not sound */
    bool skips_rationed;     /* otherwise it takes its turn in silence */
} TxDraw;

typedef struct {
    size_t index; /* SIZE_MAX if none is allowed */
    TxSpan span;  /* what the constraints allow of it */
    TxFrames gap;
    bool silent;
} TxNextSound;

TxNextSound tx_next_sound(const TxDraw *draw, TxRandom *random);
/* The sound at a position, from there on. */
TxNextSound tx_sound_from(const TxDraw *draw, TxFrames position);

/* Another sound whose end could follow this one's beginning, or SIZE_MAX. */
size_t tx_sibling_of(const TxDraw *draw, size_t index, TxRandom *random);

#endif
