/* The modulation spectrum, finer than the paper's 20 filters hold it. An envelope varies in two
 * ways: as any noise of its bandwidth does, and by the sound's own events. Only the second can be
 * made faster or slower. Variances here are over the square of the envelope's mean. */
#ifndef TX_ENGINES_STATISTICAL_MODEL_RHYTHM_H
#define TX_ENGINES_STATISTICAL_MODEL_RHYTHM_H

#include "engines/statistical/auditory/measure.h"
#include "engines/statistical/model/model.h"

/* Cells lie evenly on a scale of octaves. These go between a cell's lower edge and its rate. */
double tx_rhythm_cell_hz(double cell);
double tx_rhythm_cell_at(double hz);

/* Returns false when out of memory. */
bool tx_rhythm_measure(const TxEnvelopes *envelopes, const TxStatistics *statistics,
                       float rhythm[TX_RHYTHM_CELLS]);

/* The variance that events give each band. */
typedef struct {
    float cells[TX_MAX_BANDS][TX_RHYTHM_CELLS];
    float slow[TX_MAX_BANDS];                            /* below the slowest filter */
    float filters[TX_MODULATION_BANDS][TX_RHYTHM_CELLS]; /* squared gains */
} TxEvents;

/* Shapes the texture's rhythm, band by band, to agree with its modpower. */
void tx_events_find(const TxTexture *texture, TxEvents *events);

double tx_events_below(const TxEvents *events, int band, double hz);

/* Makes the events faster by a factor. `scratch` is overwritten. */
void tx_texture_scale_rate(TxTexture *texture, double factor, TxEvents *scratch);
/* The factor that best lays the rhythm of one texture on that of another. */
double tx_rhythm_ratio(const TxTexture *from, const TxTexture *to);

#endif
