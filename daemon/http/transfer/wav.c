#include "daemon/http/transfer/wav.h"

#include "mix/pan.h"

#include <string.h>

static void put(unsigned char *bytes, int count, uint32_t number)
{
    for (int i = 0; i < count; i++)
        bytes[i] = (unsigned char)(number >> 8 * i);
}

void wav_header(int rate_hz, TxFrames frames, unsigned char header[WAV_HEADER_BYTES])
{
    static const char fixed[WAV_HEADER_BYTES] =
        "RIFF....WAVEfmt \20\0\0\0\1\0\2\0........\4\0\20\0data";
    const bool endless = frames > INT32_MAX / WAV_FRAME_BYTES;
    const uint32_t size = (uint32_t)frames * WAV_FRAME_BYTES;
    memcpy(header, fixed, sizeof fixed);
    put(header + 4, 4, endless ? UINT32_MAX : size + WAV_HEADER_BYTES - 8);
    put(header + 24, 4, (uint32_t)rate_hz);
    put(header + 28, 4, (uint32_t)rate_hz * WAV_FRAME_BYTES);
    put(header + 40, 4, endless ? UINT32_MAX : size);
}

/* A side that several plain channels share keeps their mean power. */
StereoFold stereo_fold(TxLayout layout, int channels)
{
    StereoFold fold = {.channels = channels};
    const float scale = channels > 2 && !layout ? sqrtf(2 / (float)channels) : 1;
    for (int channel = 0; channel < channels; channel++)
        for (int side = 0; side < 2; side++)
            fold.shares[channel][side] = scale * tx_pan_share(layout, channel, channels, side, 2);
    return fold;
}

void wav_frame(const StereoFold *fold, const float *samples, unsigned char frame[WAV_FRAME_BYTES])
{
    for (size_t side = 0; side < 2; side++) {
        float sum = 0;
        for (int channel = 0; channel < fold->channels; channel++)
            sum += fold->shares[channel][side] * samples[channel];
        put(frame + 2 * side, 2, (uint32_t)lrintf(TX_CLAMP(sum * 32768, INT16_MIN, INT16_MAX)));
    }
}
