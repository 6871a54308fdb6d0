/* Where an engine's randomness comes from. */
#ifndef TX_CONTROL_VOICE_RANDOM_SEED_H
#define TX_CONTROL_VOICE_RANDOM_SEED_H

#include "base/random.h"

/* The seed of the nth engine, from 0, that a voice has played since the random seed was set. */
static inline uint64_t tx_stream_seed(int64_t random_seed, const char *voice, uint64_t n)
{
    return tx_seed_branch(tx_seed_named((uint64_t)random_seed, voice), n);
}

#endif
