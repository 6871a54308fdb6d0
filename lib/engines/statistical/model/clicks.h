/* Finds a sound's clicks. The paper's statistics say how peaky each band is, and little of whether
 * the peaks of far bands fall in the same millisecond, which tells a drop from a bubble. */
#ifndef TX_ENGINES_STATISTICAL_MODEL_CLICKS_H
#define TX_ENGINES_STATISTICAL_MODEL_CLICKS_H

#include "engines/statistical/model/frame.h"

/* The lowest band peaks near 280 Hz, and the highest near 14 kHz. */
enum { TX_LOWEST_CLICK_POSITION = 6, TX_CLICK_BAND_SPACING = 4 };

/* One of the wide bands in which clicks are measured and made. */
typedef struct {
    size_t first; /* bin */
    size_t count;
    size_t size; /* a power of two that holds them */
} TxClickBand;

TxClickBand tx_click_band(const TxFilterBank *bank, int band);

/* Its gain at a position on the cochlea's scale. The squares of all add up to 1. */
static inline float tx_click_band_gain(int band, float position)
{
    const float place = (position - TX_LOWEST_CLICK_POSITION) / TX_CLICK_BAND_SPACING;
    const float share = 1 - fabsf(TX_CLAMP(place, 0.0F, TX_CLICK_BANDS - 1.0F) - (float)band);
    return sqrtf(TX_MAX(share, 0.0F));
}

/* Adds the clicks of the frame's kept part to the model. Returns false when out of memory. */
bool tx_clicks_find(const TxModelFrame *frame, TxModel *model);

#endif
