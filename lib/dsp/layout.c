#include "dsp/layout.h"

enum {
    FRONT = TX_FRONT_LEFT | TX_FRONT_RIGHT,
    BACK = TX_BACK_LEFT | TX_BACK_RIGHT,
    SIDES = TX_SIDE_LEFT | TX_SIDE_RIGHT,
    LEFT = TX_FRONT_LEFT | TX_BACK_LEFT | TX_INNER_LEFT | TX_SIDE_LEFT | 1 << 12 | 1 << 15,
    RIGHT = TX_FRONT_RIGHT | TX_BACK_RIGHT | TX_INNER_RIGHT | TX_SIDE_RIGHT | 1 << 14 | 1 << 17,
    BEHIND = TX_SURROUNDS | TX_BACK_CENTRE | 7 << 15,
    FIRST_ORDER_CHANNELS = 4,
};

TxLayout tx_usual_layout(int channels)
{
    static const TxLayout layouts[] = {
        [3] = FRONT | TX_FRONT_CENTRE,
        [4] = FRONT | BACK,
        [5] = FRONT | TX_FRONT_CENTRE | BACK,
        [6] = FRONT | TX_FRONT_CENTRE | TX_LOW_FREQUENCY | BACK,
        [7] = FRONT | TX_FRONT_CENTRE | TX_LOW_FREQUENCY | TX_BACK_CENTRE | SIDES,
        [8] = FRONT | TX_FRONT_CENTRE | TX_LOW_FREQUENCY | BACK | SIDES,
    };
    return channels < (int)TX_COUNT(layouts) ? layouts[channels] : 0;
}

TxLayout tx_layout_speaker(TxLayout layout, int channel)
{
    for (; channel > 0; channel--)
        layout &= layout - 1;
    return tx_layout_is_ambisonic(layout) ? 0 : layout & -layout;
}

/* Stereo is two cardioids, back to back. Four outputs or more take the lower orders as they are. */
static float fold_ambisonic(TxLayout layout, int channel, int output, int outputs)
{
    if (outputs >= FIRST_ORDER_CHANNELS)
        return channel == output;
    const float omni = channel > 0 ? 0 : layout == TX_FUMA ? (float)M_SQRT2 : 1;
    const float leftward = channel == (layout == TX_FUMA ? 2 : 1);
    if (outputs == 1)
        return omni;
    return output > 1 ? 0 : (float)M_SQRT1_2 * (output == 0 ? omni + leftward : omni - leftward);
}

float tx_layout_fold(TxLayout layout, int channel, int output, int outputs)
{
    if (tx_layout_is_ambisonic(layout))
        return fold_ambisonic(layout, channel, output, outputs);
    if (outputs == 1)
        return 1.0F / (float)__builtin_popcount(layout);
    const TxLayout present = outputs == 2 ? FRONT : tx_usual_layout(outputs);
    if (!present)
        return channel % outputs == output;
    const TxLayout from = tx_layout_speaker(layout, channel);
    const TxLayout to = tx_layout_speaker(present, output);
    if (present & from)
        return from == to;
    const TxLayout rear = present & BACK ? BACK : present & SIDES;
    if (!(to & (from & BEHIND && rear ? rear : FRONT)))
        return 0;
    if (from & (LEFT | RIGHT))
        return !(from & LEFT) == !(to & LEFT);
    return (float)M_SQRT1_2;
}
