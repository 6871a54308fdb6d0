/* Repeatable random numbers: SplitMix64 (Steele, Lea and Flood 2014). */
#ifndef TX_BASE_RANDOM_H
#define TX_BASE_RANDOM_H

#include <stddef.h>
#include <stdint.h>

/* Any state is a good seed: `TxRandom random = {seed};`. */
typedef struct {
    uint64_t state;
} TxRandom;

/* The seed of an independent stream, named by a number or by text. */
uint64_t tx_seed_branch(uint64_t seed, uint64_t number);
uint64_t tx_seed_named(uint64_t seed, const char *name);

uint64_t tx_random_bits(TxRandom *random);
/* Even over (0, 1), both ends left out. */
double tx_random_unit(TxRandom *random);
double tx_random_between(TxRandom *random, double low, double high);
/* Even over 0 to count - 1. */
size_t tx_random_below(TxRandom *random, size_t count);
/* Mean 0, deviation 1. */
double tx_random_normal(TxRandom *random);
/* Gumbel noise. With it added to each cost, the least wins in proportion to exp(-cost). */
float tx_random_gumbel(TxRandom *random);

#endif
