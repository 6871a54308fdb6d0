/* What the inputs have lately heard. It belongs to the control thread. */
#ifndef TX_RUNTIME_INPUT_HISTORY_H
#define TX_RUNTIME_INPUT_HISTORY_H

#include "base/common.h"

/* How much a server keeps. */
enum { TX_INPUT_HISTORY_S = 30 };

typedef struct {
    int channels;
    int rate_hz;
    TxFrames capacity;
    TxFrames heard; /* frames ever added; the newest `capacity` of them are kept */
    float samples[];
} TxInputHistory;

/* Returns NULL when out of memory. Free it with free(). */
TxInputHistory *tx_input_history_new(int channels, int rate_hz, TxFrames capacity);

/* Samples that are not finite are kept as silence. */
void tx_input_history_add(TxInputHistory *history, const float *interleaved, size_t frames);
/* Copies `span`, counted as `heard` is. What is not kept reads as silence. */
void tx_input_history_read(const TxInputHistory *history, int channel, TxSpan span, float *samples);

#endif
