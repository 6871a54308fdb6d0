#include "steering/guide_frame.h"

static const float SILENCE_DB = -80; /* below the noise of any microphone */
static const float PAUSE_DB = 40;    /* this far below its top, a guide is pausing */
static const float ACTIVITY_RAMP_DB = 15;
/* What a guide that keeps one level stands for: the bottom at the one, the top at the other. */
static const TxRange STEADY_LEVELS_DB = {-60, -20};

/* A few times the least change that can be heard in a texture. */
static float least_width(size_t dimension)
{
    static const float scalars[TX_SCALAR_COUNT] = {
        [TX_LOUDNESS] = 6,   [TX_PITCH] = 20,   [TX_NOISINESS] = 0.05F,
        [TX_CENTROID] = 100, [TX_SPREAD] = 100, [TX_SLOPE] = 1,
        [TX_ENERGY] = 6,     [TX_FLUX] = 0.3F,  [TX_ZCR] = 100,
    };
    if (dimension < TX_SCALAR_COUNT)
        return scalars[dimension];
    return tx_dimension_is_level(dimension) ? scalars[TX_ENERGY] : 1;
}

bool tx_dimension_is_level(size_t dimension)
{
    return dimension == TX_LOUDNESS || dimension == TX_ENERGY ||
           (dimension >= TX_SCALAR_COUNT && dimension < TX_SCALAR_COUNT + TX_BAND_COUNT);
}

TxRange tx_range_widen(TxRange range, size_t dimension, float margin)
{
    const bool level = tx_dimension_is_level(dimension);
    if (level)
        range.low = fmaxf(range.low, fminf(SILENCE_DB, range.high - PAUSE_DB / 2));
    if (dimension == TX_ENERGY || dimension == TX_LOUDNESS)
        range = (TxRange){fmaxf(range.low, SILENCE_DB), fmaxf(range.high, SILENCE_DB)};
    const float missing = margin * least_width(dimension) - (range.high - range.low);
    if (missing <= 0)
        return range;
    const float below = level ? tx_range_place(STEADY_LEVELS_DB, range.high) : 0.5F;
    return (TxRange){range.low - below * missing, range.high + (1 - below) * missing};
}

float tx_range_place(TxRange range, float value)
{
    const float place = range.high > range.low ? (value - range.low) / (range.high - range.low) : 0;
    return TX_CLAMP(place, 0, 1);
}

float tx_guide_activity(float energy_db, float top_db)
{
    const float pause_db = fmaxf(top_db - PAUSE_DB, SILENCE_DB);
    return tx_range_place((TxRange){pause_db, pause_db + ACTIVITY_RAMP_DB}, energy_db);
}
