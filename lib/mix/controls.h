/* What a curve can move in the mixer. A lane, an output and the master each heed some of these. */
#ifndef TX_MIX_CONTROLS_H
#define TX_MIX_CONTROLS_H

#include "base/param.h"

/* A gain this low is silence. */
#define TX_SILENT_DB (-90.0)
#define TX_MAX_DELAY_S 1.0

typedef enum {
    TX_MIX_GAIN,      /* dB */
    TX_MIX_PAN,       /* -1 to 1 */
    TX_MIX_HIGHPASS,  /* Hz */
    TX_MIX_LOWPASS,   /* Hz */
    TX_MIX_RESONANCE, /* 0 to 1 */
    TX_LANE_PARAMS,
    TX_MIX_PITCH = TX_LANE_PARAMS, /* semitones; not smoothed */
    TX_MIX_FADE,                   /* 0 to 1, along an equal-power fade; not smoothed */
    TX_MIX_TRIM,                   /* dB, added to the gain: a layer's own, or a mute */
    TX_MIX_GROUP_GAIN,             /* dB, likewise */
    TX_MIX_DELAY,                  /* s; of an output */
    TX_MIX_SUBWOOFER,              /* Hz; of an output */
    TX_MIX_CEILING,                /* dBFS; of the master */
    TX_MIX_CONTROLS,
} TxMixControl;

/* In place of an output. */
enum { TX_MASTER = -1 };

/* The first controls are parameters of every voice, in this order, and go to its lanes as they are.
 */
#define TX_LANE_PARAM_ROWS                                                                        \
    {"gain", TX_CONTINUOUS,                                                                       \
     0,      TX_SILENT_DB,                                                                        \
     24,     0,                                                                                   \
     "dB",   .help = "Its gain, or volume; the lowest is silence"},                               \
        {"pan", TX_CONTINUOUS, 0, -1, 1, 0, .help = "Its place across its outputs"},              \
        {"highpass",  TX_CONTINUOUS,                                                              \
         TX_OPTIONAL, 10,                                                                         \
         20000,       10,                                                                         \
         "Hz",        .help = "Filters out what lies below, at 12 dB an octave; until set, off"}, \
        {"lowpass",   TX_CONTINUOUS,                                                              \
         TX_OPTIONAL, 10,                                                                         \
         20000,       20000,                                                                      \
         "Hz",        .help = "Filters out what lies above, at 12 dB an octave; until set, off"}, \
    {                                                                                             \
        "resonance", TX_CONTINUOUS, 0, 0, 1, 0,                                                   \
            .help = "Raises both filters at their cutoff, from -3 dB to 21 dB"                    \
    }

#endif
