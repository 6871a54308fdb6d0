/* How the channels of a sound reach the outputs of a voice. */
#ifndef TX_MIX_PAN_H
#define TX_MIX_PAN_H

#include "base/buffer.h"

/* Outputs, counted from 0, in the order in which pan moves across them. */
typedef struct {
    int count;
    uint8_t outputs[TX_MAX_CHANNELS];
} TxRoute;

typedef enum {
    /* Mono is a point that moves from one output to the next at constant power. Midway between
     * two, both play it at its own level. */
    TX_PAN_POINT,
    /* More channels keep their places, and pan turns down the far side. */
    TX_PAN_BALANCE,
    TX_PAN_LAWS,
} TxPanLaw;

static inline TxPanLaw tx_pan_law(int channels)
{
    return channels == 1 ? TX_PAN_POINT : TX_PAN_BALANCE;
}

/* The gain of the output at `place` in a route of `places`. */
float tx_pan_gain(TxPanLaw law, double pan, int place, int places);

/* The share of a channel that goes to a place, before panning. */
float tx_pan_share(TxLayout layout, int channel, int channels, int place, int places);

/* Two neighbouring places, and the gain of each. */
typedef struct {
    int first;
    float gains[2];
} TxPanPair;

/* For a grain with a place of its own. Its channels are points, one place apart around `pan`. */
TxPanPair tx_pan_pair(double pan, int channel, int channels, int places);

#endif
