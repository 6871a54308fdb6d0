#include "base/curve.h"

#include <stdlib.h>

size_t tx_curve_next(TxCurve curve, TxFrames frame)
{
    size_t low = 0;
    size_t high = curve.count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (curve.points[middle].frame <= frame)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

double tx_curve_at(TxCurve curve, TxFrames frame)
{
    const size_t next = tx_curve_next(curve, frame);
    if (next == 0)
        return curve.points[0].value;
    const TxPoint from = curve.points[next - 1];
    if (next == curve.count)
        return from.value;
    const TxPoint to = curve.points[next];
    const double share = (double)(frame - from.frame) / (double)(to.frame - from.frame);
    return from.value + (to.value - from.value) * share;
}

static TxFrames next_corner(TxCurve curve, TxFrames frame)
{
    const size_t next = tx_curve_next(curve, frame);
    return next < curve.count ? curve.points[next].frame : TX_NEVER;
}

/* At a step, the value before it. */
static double value_before(TxCurve curve, TxFrames frame)
{
    return next_corner(curve, frame - 1) == frame
               ? curve.points[tx_curve_next(curve, frame - 1)].value
               : tx_curve_at(curve, frame);
}

static double add_above(double a, double b, double floor)
{
    return fmin(a, b) <= floor ? fmin(a + b, floor) : a + b;
}

TxCurve tx_curve_sum(TxCurve a, TxCurve b, TxFrames from, double floor)
{
    TxCurve sum = {malloc((2 * (a.count + b.count) + 1) * sizeof(TxPoint)), 0};
    for (TxFrames frame = from; sum.points && frame < TX_NEVER;
         frame = TX_MIN(next_corner(a, frame), next_corner(b, frame))) {
        const double before = add_above(value_before(a, frame), value_before(b, frame), floor);
        const double after = add_above(tx_curve_at(a, frame), tx_curve_at(b, frame), floor);
        if (before != after && frame > from)
            sum.points[sum.count++] = (TxPoint){frame, before};
        sum.points[sum.count++] = (TxPoint){frame, after};
    }
    return sum;
}
