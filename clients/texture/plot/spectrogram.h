/* A corpus's spectrum over time, at one value for each pixel of a chart. */
#ifndef TEXTURE_PLOT_SPECTROGRAM_H
#define TEXTURE_PLOT_SPECTROGRAM_H

#include "clients/texture/plot/chart.h"
#include "corpus/corpus.h"

typedef struct {
    int columns; /* as many as the corpus fills */
    int rows;    /* from the lowest frequency up */
    /* The mean square that an octave would have at this density, column by column. */
    float *power;
} Spectrogram;

/* The chart's x is in seconds, and its y in Hz and logarithmic. Free `power` with free(). */
TxStatus spectrogram_measure(const TxCorpus *corpus, const Chart *chart, Spectrogram *spectrogram,
                             TxError *error);

/* The mean over time of one row, and the highest of any pixel. */
double spectrogram_mean_db(const Spectrogram *spectrogram, int row);
double spectrogram_peak_db(const Spectrogram *spectrogram);

void spectrogram_draw(const Spectrogram *spectrogram, const Chart *chart, Axis levels);

#endif
