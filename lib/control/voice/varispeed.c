#include "control/voice/varispeed.h"

/* Up to the curve's next point the speed is `speed * exp(growth * t)`. */
typedef struct {
    double speed;
    double growth;
    TxFrames end;
} Piece;

double tx_pitch_speed(TxCurve semitones, TxFrames frame)
{
    return exp2(tx_curve_at(semitones, frame) / 12);
}

static Piece piece_at(TxCurve semitones, TxFrames frame)
{
    const size_t next = tx_curve_next(semitones, frame);
    Piece piece = {tx_pitch_speed(semitones, frame), 0, TX_NEVER};
    if (next == semitones.count)
        return piece;
    const TxPoint to = semitones.points[next];
    piece.end = to.frame;
    piece.growth =
        M_LN2 / 12 * (to.value - tx_curve_at(semitones, frame)) / (double)(to.frame - frame);
    return piece;
}

static double travel_in(Piece piece, TxFrames frames)
{
    const double t = (double)frames;
    return piece.speed * (piece.growth == 0 ? t : expm1(piece.growth * t) / piece.growth);
}

double tx_pitch_travel(TxCurve semitones, TxSpan span)
{
    double distance = 0;
    for (TxFrames frame = span.start; frame < span.end;) {
        const Piece piece = piece_at(semitones, frame);
        distance += travel_in(piece, TX_MIN(piece.end, span.end) - frame);
        frame = piece.end;
    }
    return distance;
}

double tx_pitch_time(TxCurve semitones, TxFrames start, double distance)
{
    for (TxFrames frame = start;;) {
        const Piece piece = piece_at(semitones, frame);
        const double whole = travel_in(piece, piece.end - frame);
        if (distance <= whole || piece.end == TX_NEVER) {
            const double t = distance / piece.speed;
            return (double)(frame - start) +
                   (piece.growth == 0 ? t : log1p(piece.growth * t) / piece.growth);
        }
        distance -= whole;
        frame = piece.end;
    }
}
