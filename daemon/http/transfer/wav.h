/* Sound as a browser gets it: WAV, with two channels of 16 bits. */
#ifndef DAEMON_HTTP_TRANSFER_WAV_H
#define DAEMON_HTTP_TRANSFER_WAV_H

#include "base/buffer.h"

enum { WAV_HEADER_BYTES = 44, WAV_FRAME_BYTES = 4 };

/* More frames than a header can count make one for a stream without end. */
void wav_header(int rate_hz, TxFrames frames, unsigned char header[WAV_HEADER_BYTES]);

/* What each channel gives to the left and to the right. */
typedef struct {
    int channels;
    float shares[TX_MAX_CHANNELS][2];
} StereoFold;

StereoFold stereo_fold(TxLayout layout, int channels);
void wav_frame(const StereoFold *fold, const float *samples, unsigned char frame[WAV_FRAME_BYTES]);

#endif
