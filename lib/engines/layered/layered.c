/* The background of a recording from one engine, and its events scattered over it. */
#include "engines/engine.h"
#include "mix/controls.h"

enum { BACKGROUND, EVENTS, ENGINE, COUNT };

static const char *const background_engines[] = {"granular", "statistical", NULL};

static const TxParam params[COUNT] = {
    [BACKGROUND] = {"background", TX_CONTINUOUS, 0, TX_SILENT_DB, 24, 0, "dB",
                    .help = "The gain of the background; the lowest is silence"},
    [EVENTS] = {"events", TX_CONTINUOUS, 0, TX_SILENT_DB, 24, 0, "dB",
                .help = "The gain of the events, which the scatter settings govern"},
    [ENGINE] = {"engine", TX_CHOICE, .choices = background_engines,
                .help = "What makes the background, by that engine's own settings"},
};

static size_t parts(const TxSetting *settings, TxPart parts[TX_MAX_PARTS])
{
    const char *engine = background_engines[(size_t)tx_setting_final(&settings[ENGINE])];
    parts[0] = (TxPart){engine, TX_LAYER_BACKGROUND, &settings[BACKGROUND]};
    parts[1] = (TxPart){"scatter", TX_LAYER_EVENTS, &settings[EVENTS]};
    return 2;
}

const TxEngineClass tx_layered_engine = {
    .name = "layered",
    .params = {params, COUNT},
    .flags = TX_STEERABLE | TX_SEEKABLE,
    .stand_in = "granular",
    .parts = parts,
};
