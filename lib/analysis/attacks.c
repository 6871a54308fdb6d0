/* The power of the signal's slope is summed in ticks of a quarter of a millisecond. A tick's leap
 * is the power just after it over the power before it. */
#include "analysis/attacks.h"

#include "base/array.h"
#include "base/buffer.h"
#include "dsp/vector.h"

#include <stdlib.h>

enum {
    TICKS_A_HOP = 40,
    TICKS_A_SECOND = TICKS_A_HOP * TX_HOPS_PER_SECOND,
    TICKS_AHEAD = 8,
    CHUNK_FRAMES = 2048,
    CLEAR_LEAP_DB = 6,
};

/* They fall, so that even a click of one sample has one best tick. They add up to 1. */
static const float weights_ahead[TICKS_AHEAD] = {0.26f, 0.2f,  0.16f, 0.12f,
                                                 0.09f, 0.07f, 0.06f, 0.04f};
/* The past is forgotten in 5 ms. */
static const float FORGETTING = 0.05f;
static const float QUIETEST_TICK = 1e-8f;

typedef struct {
    uint8_t tick;
    uint8_t leap_db;
} Attack;

struct TxAttacks {
    TxVectorPath path;
    int channels;
    int rate_hz;
    float last_samples[TX_MAX_CHANNELS];
    float slopes[CHUNK_FRAMES]; /* squared, and summed over the channels */
    TxFrames frames;
    TxFrames ticks;
    float open_tick;
    int held; /* ticks in `powers`, from the start of the next hop */
    float powers[TICKS_A_HOP + TICKS_AHEAD];
    float past;
    TX_ARRAY(Attack) hops;
};

TxAttacks *tx_attacks_new(int channels, int rate_hz)
{
    TxAttacks *attacks = calloc(1, sizeof *attacks);
    if (!attacks)
        return NULL;
    attacks->path = tx_vector_path();
    attacks->channels = channels;
    attacks->rate_hz = rate_hz;
    return attacks;
}

void tx_attacks_free(TxAttacks *attacks)
{
    if (attacks)
        free(attacks->hops.items);
    free(attacks);
}

static bool close_hop(TxAttacks *attacks)
{
    float ahead[TICKS_A_HOP] = {0};
    for (int i = 0; i < TICKS_AHEAD; i++)
        for (int tick = 0; tick < TICKS_A_HOP; tick++)
            ahead[tick] += weights_ahead[i] * attacks->powers[tick + i];
    /* Whatever sounds at the very start is no attack. */
    float past = attacks->hops.count ? attacks->past : ahead[0] + QUIETEST_TICK;
    float highest = 1;
    int best = 0;
    for (int tick = 0; tick < TICKS_A_HOP; tick++) {
        const float leap = ahead[tick] / past;
        best = leap > highest ? tick : best;
        highest = TX_MAX(highest, leap);
        past = (1 - FORGETTING) * past + FORGETTING * (attacks->powers[tick] + QUIETEST_TICK);
    }
    attacks->past = past;
    memcpy(attacks->powers, attacks->powers + TICKS_A_HOP, TICKS_AHEAD * sizeof(float));
    attacks->held = TICKS_AHEAD;
    const float leap_db = tx_power_to_level(highest);
    return TX_PUSH(attacks->hops, (Attack){(uint8_t)best, (uint8_t)TX_MIN(leap_db, UINT8_MAX)});
}

TX_KERNEL(add_slopes, (const float *samples, int count, float *slopes), (samples, count, slopes))
{
#pragma omp simd
    for (int i = 1; i < count; i++)
        slopes[i] += (samples[i] - samples[i - 1]) * (samples[i] - samples[i - 1]);
}

static bool gather_ticks(TxAttacks *attacks, int count)
{
    for (int done = 0;;) {
        const TxFrames left =
            (attacks->ticks + 1) * attacks->rate_hz / TICKS_A_SECOND - attacks->frames;
        const int taken = (int)TX_MIN(left, count - done);
        float power = attacks->open_tick;
        for (int i = done; i < done + taken; i++)
            power += attacks->slopes[i];
        done += taken;
        attacks->frames += taken;
        attacks->open_tick = taken < left ? power : 0;
        if (taken < left)
            return true;
        attacks->ticks++;
        attacks->powers[attacks->held++] = power;
        if (attacks->held == TICKS_A_HOP + TICKS_AHEAD && !close_hop(attacks))
            return false;
    }
}

bool tx_attacks_feed(TxAttacks *attacks, const float *const *channels, size_t frames)
{
    for (size_t done = 0; done < frames; done += CHUNK_FRAMES) {
        const int count = (int)TX_MIN(frames - done, (size_t)CHUNK_FRAMES);
        memset(attacks->slopes, 0, (size_t)count * sizeof(float));
        for (int channel = 0; channel < attacks->channels; channel++) {
            const float *samples = channels[channel] + done;
            attacks->slopes[0] += powf(samples[0] - attacks->last_samples[channel], 2);
            add_slopes[attacks->path](samples, count, attacks->slopes);
            attacks->last_samples[channel] = samples[count - 1];
        }
        if (!gather_ticks(attacks, count))
            return false;
    }
    return true;
}

double tx_attack_near(const TxAttacks *attacks, size_t hop)
{
    size_t best_tick = (TX_MAX(hop, 1) - 1) * TICKS_A_HOP;
    int highest_db = CLEAR_LEAP_DB - 1;
    for (size_t i = TX_MAX(hop, 2) - 2; i < TX_MIN(hop + 2, attacks->hops.count); i++) {
        const Attack attack = attacks->hops.items[i];
        if (attack.leap_db > highest_db) {
            highest_db = attack.leap_db;
            best_tick = i * TICKS_A_HOP + attack.tick;
        }
    }
    return (double)best_tick / TICKS_A_SECOND;
}
