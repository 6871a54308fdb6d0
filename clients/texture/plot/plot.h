/* Pictures of sounds, as PNG files. Neither takes a corpus that is a model. */
#ifndef TEXTURE_PLOT_H
#define TEXTURE_PLOT_H

#include "corpus/layers.h"

/* The spectrogram with its onsets and events, the level, and the map of grains. */
TxStatus plot_analysis(const TxLayers *layers, const char *path, TxError *error);

/* Two spectrograms, one above the other on the same scales, and their long-term spectra. */
TxStatus plot_comparison(const TxCorpus *upper, const TxCorpus *lower, const char *path,
                         TxError *error);

#endif
