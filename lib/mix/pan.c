#include "mix/pan.h"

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

float tx_pan_share(int channel, int channels, int place, int places)
{
    if (channels == 1 || places == 1)
        return 1.0F / (float)channels;
    /* Stereo repeats along a row of speakers: left, right, left, right. */
    if (channels == 2)
        return place % 2 == channel;
    /* 5.1 and 7.1 have their centre and their low-frequency channel third and fourth. */
    if (places == 2 && (channels == 6 || channels == 8) && channel / 2 == 1)
        return (float)M_SQRT1_2;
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
