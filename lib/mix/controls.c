#include "mix/controls.h"

const TxParam tx_lane_params[TX_LANE_PARAMS] = {
    [TX_MIX_GAIN] = {"gain", TX_CONTINUOUS, 0, TX_SILENT_DB, 24, 0, "dB",
                     .help = "Its gain, or volume; the lowest is silence"},
    [TX_MIX_PAN] = {"pan", TX_CONTINUOUS, 0, -1, 1, 0, .help = "Its place across its outputs"},
    [TX_MIX_HIGHPASS] = {"highpass", TX_CONTINUOUS, TX_OPTIONAL, 10, 20000, 10, "Hz",
                         .help = "Filters out what lies below, at 12 dB an octave; until set, off"},
    [TX_MIX_LOWPASS] = {"lowpass", TX_CONTINUOUS, TX_OPTIONAL, 10, 20000, 20000, "Hz",
                        .help = "Filters out what lies above, at 12 dB an octave; until set, off"},
    [TX_MIX_RESONANCE] = {"resonance", TX_CONTINUOUS, 0, 0, 1, 0,
                          .help = "Raises both filters at their cutoff, from -3 dB to 21 dB"},
};
