#include "engines/ri/synthesis/attacks.h"

#include "engines/ri/synthesis/settings.h"

#include <stdlib.h>
#include <string.h>

static const double CHOSEN_SHARE = 1.0 / 3;
/* An attack is the energy of this many ticks, and a crossfade is as long. */
enum { ATTACK_TICKS = 2, PIECE_TICKS = TX_RI_LONGEST_TICKS / 2, FEWEST_PIECES = 8 };

int tx_ri_attack_frames(int frames, int tick_frames)
{
    const int piece = PIECE_TICKS * tick_frames;
    return TX_MIN(frames,
                  piece * TX_MAX((int)lround(CHOSEN_SHARE * frames / piece), FEWEST_PIECES));
}

/* One just beyond either end counts too, so that no crossfade falls on it. */
static float loudest_attack(const TxRiAttacks *attacks, const float *sound, int piece)
{
    const int frames = attacks->whole.frames;
    const int length = attacks->piece_frames / PIECE_TICKS * ATTACK_TICKS;
    const int end = TX_MIN((piece + 1) * attacks->piece_frames + 2 * length, frames);
    float loudest = 0;
    for (int at = TX_MAX(piece * attacks->piece_frames - 2 * length, 0); at < end; at += length) {
        float energy = 0;
        for (int channel = 0; channel < attacks->whole.channels; channel++)
            energy += tx_dot(sound + channel * frames + at, sound + channel * frames + at, length);
        loudest = fmaxf(loudest, energy);
    }
    return loudest;
}

TxRiAttacks tx_ri_attacks_find(const TxRiLayout *layout, int tick_frames, const float *sound)
{
    TxRiAttacks attacks = {*layout, PIECE_TICKS * tick_frames,
                           tx_ri_attack_frames(layout->frames, tick_frames), NULL};
    const int count = layout->frames / attacks.piece_frames;
    float *heights = calloc(count, sizeof *heights);
    attacks.chosen = heights ? calloc(count, sizeof(bool)) : NULL;
    for (int piece = 0; attacks.chosen && piece < count; piece++)
        heights[piece] = loudest_attack(&attacks, sound, piece);
    for (int left = attacks.frames; attacks.chosen && left > 0; left -= attacks.piece_frames) {
        int best = 0;
        for (int piece = 1; piece < count; piece++)
            best = heights[piece] > heights[best] ? piece : best;
        attacks.chosen[best] = true;
        heights[best] = -1;
    }
    free(heights);
    return attacks;
}

void tx_ri_attacks_gather(const TxRiAttacks *attacks, const float *sound, float *gathered)
{
    const int length = attacks->piece_frames;
    const int count = attacks->whole.frames / length;
    for (int piece = 0; piece < count * attacks->whole.channels; piece++, sound += length) {
        if (attacks->chosen[piece % count]) {
            memcpy(gathered, sound, length * sizeof *sound);
            gathered += length;
        }
    }
}

void tx_ri_attacks_return(const TxRiAttacks *attacks, const float *gathered, float *sound)
{
    const int length = attacks->piece_frames;
    const int count = attacks->whole.frames / length;
    const int fade = length / PIECE_TICKS * ATTACK_TICKS;
    for (int piece = 0; piece < count * attacks->whole.channels; piece++, sound += length) {
        if (!attacks->chosen[piece % count])
            continue;
        const int before = attacks->chosen[(piece + count - 1) % count] ? fade : 0;
        const int after = attacks->chosen[(piece + 1) % count] ? fade : 0;
        for (int i = 0; i < length; i++) {
            const int inside = TX_MIN(TX_MIN(i + before, length - 1 - i + after), fade);
            sound[i] += (float)inside / (float)fade * (*gathered++ - sound[i]);
        }
    }
}
