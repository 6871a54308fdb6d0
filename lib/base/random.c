#include "base/random.h"

#include <math.h>

uint64_t tx_random_bits(TxRandom *random)
{
    random->state += 0x9E3779B97F4A7C15U;
    uint64_t bits = random->state;
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBU;
    return bits ^ (bits >> 31);
}

uint64_t tx_seed_branch(uint64_t seed, uint64_t number)
{
    TxRandom parent = {seed};
    TxRandom child = {tx_random_bits(&parent) ^ number};
    return tx_random_bits(&child);
}

uint64_t tx_seed_named(uint64_t seed, const char *name)
{
    for (; *name; name++)
        seed = tx_seed_branch(seed, (unsigned char)*name);
    return seed;
}

double tx_random_unit(TxRandom *random)
{
    return ((double)(tx_random_bits(random) >> 12) + 0.5) * 0x1p-52;
}

double tx_random_between(TxRandom *random, double low, double high)
{
    return low + (high - low) * tx_random_unit(random);
}

size_t tx_random_below(TxRandom *random, size_t count)
{
    return count ? tx_random_bits(random) % count : 0;
}

double tx_random_normal(TxRandom *random)
{
    const double radius = sqrt(-2 * log(tx_random_unit(random)));
    return radius * cos(2 * M_PI * tx_random_unit(random));
}

float tx_random_gumbel(TxRandom *random)
{
    return (float)log(-log(tx_random_unit(random)));
}
