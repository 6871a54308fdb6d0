/* What moves a setting for ever: a random wander, or an LFO. Its points are a function of their
 * number alone, so any stretch of its curve is the same whenever it is made. */
#ifndef TX_BASE_MODULATOR_H
#define TX_BASE_MODULATOR_H

#include "base/curve.h"

/* How a message gives a continuous setting its value. All but the first end its address. */
typedef enum { TX_FORM_PLAIN, TX_FORM_CURVE, TX_FORM_WANDER, TX_FORM_LFO, TX_FORMS } TxForm;

typedef enum { TX_LFO_SINE, TX_LFO_TRIANGLE, TX_LFO_SAW, TX_LFO_SQUARE } TxLfoShape;

/* In that order, and then NULL. */
extern const char *const tx_lfo_shape_names[];

enum {
    TX_MODULATOR_VALUES = 4,
    /* A curve is made anew this often, and so always reaches well beyond where engines read. */
    TX_MODULATOR_INTERVAL_S = 30,
    TX_MODULATOR_AHEAD_S = 70,
    TX_MODULATOR_BEHIND_S = 10,
};

typedef struct {
    TxForm form; /* TX_FORM_PLAIN for none */
    double low;
    double high;
    double period_s; /* of a wander, the mean time from one turning point to the next */
    TxLfoShape shape;
    uint64_t seed;
    TxPoint from;   /* where the setting was, from which it glides until the start */
    TxFrames start; /* when it takes over */
    double phase;   /* at the start, from 0 to 1; of a wander, how far it is from low to high */
} TxModulator;

static inline bool tx_form_modulates(TxForm form)
{
    return form >= TX_FORM_WANDER;
}

/* Has it go on from a setting's value at `from`, and in the direction of `slope`. If it cannot
 * start from that value, it glides to the nearest that it can for `glide` frames. */
void tx_modulator_begin(TxModulator *modulator, TxPoint from, double slope, TxFrames glide);

/* Its curve, which holds from so far behind `now` until so far ahead. Free the points, which are
 * NULL when out of memory. */
TxCurve tx_modulator_curve(const TxModulator *modulator, TxFrames now, int rate_hz);

/* The values of the message that describes it. Returns their number, which for none is 0. */
size_t tx_modulator_values(const TxModulator *modulator, TxValue values[TX_MODULATOR_VALUES]);

#endif
