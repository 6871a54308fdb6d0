/* The small vocabulary that every file shares. */
#ifndef TX_BASE_COMMON_H
#define TX_BASE_COMMON_H

#include "textured.h"

#include <math.h>

#define TX_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define TX_MIN(a, b) ((a) < (b) ? (a) : (b))
#define TX_MAX(a, b) ((a) > (b) ? (a) : (b))
#define TX_CLAMP(value, low, high) TX_MIN(TX_MAX(value, low), high)

/* Later than any frame, with room left to add to it. */
#define TX_NEVER (INT64_MAX / 4)

/* The frames from `start` up to, but not including, `end`. */
typedef struct {
    TxFrames start;
    TxFrames end;
} TxSpan;

static inline TxFrames tx_span_length(TxSpan span)
{
    return span.end - span.start;
}

/* How many frames two spans share. */
static inline TxFrames tx_span_overlap(TxSpan a, TxSpan b)
{
    const TxFrames shared = TX_MIN(a.end, b.end) - TX_MAX(a.start, b.start);
    return TX_MAX(shared, 0);
}

static inline TxFrames tx_frames(double seconds, int rate_hz)
{
    return llround(seconds * rate_hz);
}

static inline double tx_seconds(TxFrames frames, int rate_hz)
{
    return (double)frames / rate_hz;
}

static inline double tx_db_to_gain(double db)
{
    return exp(db * (M_LN10 / 20));
}

/* Silence reads as -120 dB. */
static inline double tx_power_to_db(double power)
{
    return 10 * log10(fmax(power, 1e-12));
}

/* Whether a byte of UTF-8 lies within a character, and not at its start. */
static inline bool tx_utf8_continues(char byte)
{
    return (byte & 0xC0) == 0x80;
}

#endif
