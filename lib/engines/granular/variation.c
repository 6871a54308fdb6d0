/* Detuning and gain are from Fröjd and Horner (2009), as Schwarz and O'Leary (2015) describe them.
 * Parkkola et al. (2021, section 6) point to random filtering for repeated transients; here it is
 * one broad peak or dip, which smears no attack. */
#include "engines/granular/variation.h"

static const double LOWEST_PEAK_HZ = 300;
static const double HIGHEST_PEAK_HZ = 8000;
static const double PEAK_Q = 0.8;

/* The peaking equaliser of Bristow-Johnson's cookbook. */
static TxBiquad peak(double gain_db, double hz, int rate_hz)
{
    const double root = tx_db_to_gain(gain_db / 2);
    const double omega = 2 * M_PI * hz / rate_hz;
    const double alpha = sin(omega) / (2 * PEAK_Q);
    const double a0 = 1 + alpha / root;
    const float middle = (float)(-2 * cos(omega) / a0);
    return (TxBiquad){(float)((1 + alpha * root) / a0), middle, (float)((1 - alpha * root) / a0),
                      middle, (float)((1 - alpha / root) / a0)};
}

TxVariation tx_vary(const TxGranularSettings *settings, int rate_hz, TxRandom *random)
{
    TxVariation varied = {.speed = 1, .gain = 1};
    if (settings->detune_semitones > 0)
        varied.speed = exp2(settings->detune_semitones * tx_random_between(random, -1, 1) / 12);
    if (settings->gain_spread_db > 0)
        varied.gain =
            (float)tx_db_to_gain(settings->gain_spread_db * tx_random_between(random, -1, 1));
    if (settings->variation_db > 0) {
        const double highest_hz = fmin(HIGHEST_PEAK_HZ, rate_hz / 3.0);
        const double hz = LOWEST_PEAK_HZ * pow(highest_hz / LOWEST_PEAK_HZ, tx_random_unit(random));
        varied.filter =
            peak(settings->variation_db * tx_random_between(random, -1, 1), hz, rate_hz);
    }
    return varied;
}
