#include "base/curve.h"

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
