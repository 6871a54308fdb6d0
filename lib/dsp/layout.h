/* What the channels of a sound mean, and how they fold down to fewer. A layout is a mask of
 * loudspeakers, as in a WAV file, with the channels in the order of its bits; or a kind of
 * B-format. Mono and stereo need none. */
#ifndef TX_DSP_LAYOUT_H
#define TX_DSP_LAYOUT_H

#include "base/buffer.h"

enum {
    TX_FRONT_LEFT = 1 << 0,
    TX_FRONT_RIGHT = 1 << 1,
    TX_FRONT_CENTRE = 1 << 2,
    TX_LOW_FREQUENCY = 1 << 3,
    TX_BACK_LEFT = 1 << 4,
    TX_BACK_RIGHT = 1 << 5,
    TX_INNER_LEFT = 1 << 6,
    TX_INNER_RIGHT = 1 << 7,
    TX_BACK_CENTRE = 1 << 8,
    TX_SIDE_LEFT = 1 << 9,
    TX_SIDE_RIGHT = 1 << 10,
    TX_SPEAKER_COUNT = 18, /* the rest are overhead */
    TX_SURROUNDS = TX_BACK_LEFT | TX_BACK_RIGHT | TX_SIDE_LEFT | TX_SIDE_RIGHT,

    TX_FUMA = 1 << 29,  /* W X Y Z..., with W 3 dB down */
    TX_AMBIX = 1 << 30, /* W Y Z X..., in ACN order and SN3D */
};

static inline bool tx_layout_is_ambisonic(TxLayout layout)
{
    return layout & (TX_FUMA | TX_AMBIX);
}

/* What FLAC and Ogg take so many channels for: 3.0, quad, 5.0, 5.1, 6.1 or 7.1; otherwise 0. */
TxLayout tx_usual_layout(int channels);
/* The bit of one channel's loudspeaker, or 0 if it has none. */
TxLayout tx_layout_speaker(TxLayout layout, int channel);
/* The share of a channel that goes to one of fewer outputs, which stand in their usual layout. */
float tx_layout_fold(TxLayout layout, int channel, int output, int outputs);

#endif
