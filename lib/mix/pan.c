#include "mix/pan.h"

#include "dsp/layout.h"

/* 1 at no distance and 0 from a distance of 1, both exactly. */
static float falloff(double distance)
{
    if (distance <= 0 || distance >= 1)
        return distance <= 0;
    return cosf((float)(M_PI_2 * distance));
}

float tx_pan_gain(TxPanLaw law, double pan, int place, int places)
{
    if (places == 1)
        return 1;
    if (law == TX_PAN_BALANCE) {
        const double across = (double)place / (places - 1);
        return falloff(pan < 0 ? -pan * across : pan * (1 - across));
    }
    const double distance = fabs((pan + 1) / 2 * (places - 1) - place);
    return distance == 0.5 ? 1 : (float)M_SQRT2 * falloff(distance);
}

float tx_pan_share(TxLayout layout, int channel, int channels, int place, int places)
{
    if (layout && places < channels)
        return tx_layout_fold(layout, channel, place, places);
    if (channels == 1 || places == 1)
        return 1.0F / (float)channels;
    /* Stereo repeats along a row of speakers: left, right, left, right. */
    if (channels == 2)
        return place % 2 == channel;
    return channel % places == place;
}

TxPanPair tx_pan_pair(double pan, int channel, int channels, int places)
{
    if (places == 1)
        return (TxPanPair){0, {1.0F / (float)channels, 0}};
    const double centre = (pan + 1) / 2 * (places - 1);
    const double at = TX_CLAMP(centre + channel - (channels - 1) / 2.0, 0, places - 1);
    const int first = TX_MIN((int)at, places - 2);
    const float gain = channels == 1 ? (float)M_SQRT2 : 1;
    return (TxPanPair){first, {gain * falloff(at - first), gain * falloff(first + 1 - at)}};
}
