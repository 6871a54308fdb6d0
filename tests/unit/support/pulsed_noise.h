/* Sounds with known statistics, and plain measures of them that owe nothing to the model. */
#ifndef TESTS_PULSED_NOISE_H
#define TESTS_PULSED_NOISE_H

#include "engines/statistical/synthesis/block.h"
#include "tests/unit/support/support.h"

/* Low, to keep the tests quick. */
enum { TEXTURE_RATE = 8000 };

/* Noise under a train of decaying pulses. The channels share the pulses, and not the noise. */
TxBuffer *make_pulses_at(int rate_hz, int channels, double hz, double seconds);
TxBuffer *make_pulses(int channels, double hz, double seconds); /* at TEXTURE_RATE */

/* Drops the sound's reference. Free the model with free(). */
TxModel *model_of(TxBuffer *sound);
/* A medium block with every class imposed and no statistic transformed. */
TxBlockSpec plain_spec(void);
TxBuffer *block_of(const TxModel *from, const TxModel *to, TxBlockSpec spec);

/* The RMS of each 5 ms of a channel is its envelope here. */
double envelope_variation(const TxBuffer *sound, int channel); /* deviation over mean */
double envelopes_correlation(const TxBuffer *sound);           /* of the two channels */
/* Its power within 1 Hz of a rate, and the rate from 3 to 40 Hz at which that is most. */
double envelope_power_at(const TxBuffer *sound, double hz);
double envelope_peak_hz(const TxBuffer *sound);

#endif
