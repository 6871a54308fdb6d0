/* The cells in which events are looked for: columns half a window of about 21 ms apart, and
 * triangular bands about an ERB apart. */
#ifndef TX_ANALYSIS_SEPARATION_GRID_H
#define TX_ANALYSIS_SEPARATION_GRID_H

#include "dsp/stft.h"

enum { TX_MAX_GRID_BANDS = 44, TX_MAX_GRID_BINS = 4097 };

typedef struct {
    int rate_hz;
    int hop; /* frames from the centre of one column to the next; the first is at 0 */
    int bands;
    int centres[TX_MAX_GRID_BANDS]; /* bins; those above the last belong to it */
    TxStft stft;
    TxStft fine; /* twice as long, to tell pitches apart */
} TxGrid;

/* Returns false when out of memory. Close it in any case. */
bool tx_grid_open(TxGrid *grid, int rate_hz);
void tx_grid_close(TxGrid *grid);

/* The number of columns nearest to a time, and at least one. */
int tx_grid_columns(const TxGrid *grid, double seconds);
double tx_grid_hz(const TxGrid *grid, int band);
/* The weight of all the bins of a band. */
float tx_grid_width(const TxGrid *grid, int band);

/* Sums bins into bands; and draws straight lines from band to band. */
void tx_grid_gather(const TxGrid *grid, const float *bins, float *bands);
void tx_grid_spread(const TxGrid *grid, const float *bands, float *bins);

#endif
