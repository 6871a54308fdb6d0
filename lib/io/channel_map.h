/* What each format says of its channels, and the order in which it keeps them. */
#ifndef TX_IO_CHANNEL_MAP_H
#define TX_IO_CHANNEL_MAP_H

#include "dsp/layout.h"

#include <sndfile.h>

typedef struct {
    TxLayout layout;
    uint8_t places[TX_MAX_CHANNELS]; /* of each of our channels in a frame of the file */
} TxChannelMap;

/* For a format that has no say in it: the channels as they come, or in Ogg's order for surround. */
TxChannelMap tx_channel_map_usual(const SF_INFO *info);
/* Of an open file, which begins at byte `start` of `descriptor`. */
TxChannelMap tx_channel_map_read(SNDFILE *file, const SF_INFO *info, int descriptor, int64_t start);
/* Marks a new file with the layout, as far as libsndfile can. */
void tx_layout_mark(SNDFILE *file, int channels, TxLayout layout);

/* The B-format that the extension .amb, or "AmbiX" or "FuMa" in a file's name, declares; or 0. */
TxLayout tx_layout_declared(const char *path, int channels);

#endif
