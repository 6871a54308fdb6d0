/* The shapes of the filters in McDermott and Simoncelli's (2011) auditory model. All are zero-phase
 * gains on a spectrum, cut from one lobe of a cosine. */
#ifndef TX_ENGINES_STATISTICAL_AUDITORY_FILTER_SHAPES_H
#define TX_ENGINES_STATISTICAL_AUDITORY_FILTER_SHAPES_H

#include "base/common.h"

enum {
    TX_PAPER_TOP_HZ = 10000,
    TX_PAPER_BANDS = 32,
    TX_FULL_TOP_HZ = 24000, /* nothing is measured or made above this */
    TX_MAX_BANDS = 39,      /* what that takes */
    TX_ENVELOPE_RATE_HZ = 400,
    TX_MODULATION_BANDS = 20,
    TX_OCTAVE_BANDS = 7,
};

/* The power to which the cochlea raises an envelope. */
#define TX_COMPRESSION 0.3

/* The ERB scale, stretched so that band k peaks at position k: 20 Hz is 0 and 10 kHz is 31. It goes
 * on below and above them. */
double tx_cochlear_position(double hz);
double tx_cochlear_hz(double position);
/* How many bands reach up to `top_hz`. The first is a low-pass and the last a high-pass. */
int tx_band_count(double top_hz);
/* The gain of one of `bands` at a position. The squares of all of them add up to 1. */
double tx_band_gain(int band, int bands, double position);

double tx_modulation_centre_hz(int filter);
int tx_modulation_nearest(double hz);
/* A constant-Q filter, before it is divided by tx_modulation_norm(). */
double tx_modulation_gain(int filter, double hz);
/* For a spectrum with bins `step_hz` apart. */
double tx_modulation_norm(double step_hz);

double tx_octave_centre_hz(int filter);
double tx_octave_gain(int filter, double hz);

/* The model's decimator, a sinc under a Kaiser window, `distance` output samples from its middle.
 * It ends at TX_DECIMATOR_REACH. */
double tx_decimator_tap(double distance);
enum { TX_DECIMATOR_REACH = 10 };

#endif
