/* A value over time: straight lines between points, level before the first and after the last. */
#ifndef TX_BASE_CURVE_H
#define TX_BASE_CURVE_H

#include "base/common.h"

enum { TX_MAX_CURVE_POINTS = 4096 };

typedef struct {
    TxFrames frame;
    double value;
} TxPoint;

/* At least one point, in order of time. Two points at one frame make a step. */
typedef struct {
    TxPoint *points;
    size_t count;
} TxCurve;

/* At a step, the value after it. Safe on the audio thread. */
double tx_curve_at(TxCurve curve, TxFrames frame);
/* The index of the first point later than `frame`, or `count`. */
size_t tx_curve_next(TxCurve curve, TxFrames frame);

/* The sum from frame `from` on, which is no higher than `floor` wherever either curve is down to
 * that. Free its points, which are NULL when out of memory. */
TxCurve tx_curve_sum(TxCurve a, TxCurve b, TxFrames from, double floor);

static inline TxPoint tx_curve_end(TxCurve curve)
{
    return curve.points[curve.count - 1];
}

#endif
