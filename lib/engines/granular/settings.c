#include "engines/granular/settings.h"

enum {
    SELECT,
    LENGTH,
    SPREAD,
    FADE,
    ALIGN,
    SMOOTHNESS,
    EVENNESS,
    OFFSET,
    NEIGHBOURS,
    EXCLUSION,
    DETUNE,
    GAIN_SPREAD,
    VARIATION,
    WEIGHTS,
};

_Static_assert(WEIGHTS + TX_DESCRIPTOR_COUNT == TX_GRANULAR_PARAM_COUNT, "a parameter is missing");

/* Schwarz and O'Leary (2015, section 3, steps 5 and 6). */
static const TxAutoSettings PAPER = {.length_s = 0.8, .fade_s = 0.2};
static const double PAPER_OFFSET_S = 0.2;

/* Where nearly every join is a jump, each must be the smaller. */
static const float RESTLESS_SMOOTHNESS = 2;

static const char *const select_names[TX_SELECT_COUNT + 1] = {"flow", "descriptors", "mfcc",
                                                              "edges", "random"};

#define WEIGHT(feature, name)                \
    [WEIGHTS + (feature)] = {"weight/" name, \
                             TX_CONTINUOUS,  \
                             0,              \
                             0,              \
                             100,            \
                             1,              \
                             .help = "How much " name " counts in descriptors and edges"}

const TxParam tx_granular_params[TX_GRANULAR_PARAM_COUNT] = {
    [SELECT] = {"select", TX_CHOICE, .choices = select_names,
                .help = "How each grain follows from the one before"},
    [LENGTH] = {"length", TX_CONTINUOUS, TX_OPTIONAL, 0.02, 8, 0.8, "s",
                .help =
                    "The mean time from one grain to the next; unset, flow fits it to the sound"},
    [SPREAD] = {"spread", TX_CONTINUOUS, 0, 0, 0.9, 0.25,
                .help = "How far a grain's length strays from the mean, as a share of it"},
    [FADE] = {"fade", TX_CONTINUOUS, TX_OPTIONAL, 0, 4, 0.2, "s",
              .help = "The crossfade between grains; unset, flow fits it to the sound"},
    [ALIGN] = {"align", TX_SWITCH, 0, 0, 1, 1,
               .help = "Join grains in phase and clear of onsets; 0 is a plain equal-power fade"},
    [SMOOTHNESS] = {"smoothness", TX_CONTINUOUS, 0, 0, 10, 1,
                    .help = "The weight, in flow, of a change of timbre at a join"},
    [EVENNESS] = {"evenness", TX_CONTINUOUS, 0, 0, 10, 1,
                  .help = "The weight, in flow, of hearing all of the corpus equally often"},
    [OFFSET] = {"offset", TX_CONTINUOUS, TX_OPTIONAL, 0, 4, 0.2, "s",
                .help = "How far a start moves at random; unset, 0.2 in descriptors and mfcc, "
                        "and 0 in edges"},
    [NEIGHBOURS] = {"neighbours", TX_INTEGER, 0, 1, TX_MAX_NEIGHBOURS, 5,
                    .help = "How many of the nearest grains descriptors, mfcc and edges draw from"},
    [EXCLUSION] = {"exclusion", TX_CONTINUOUS, 0, 0, 20, 1, "s",
                   .help = "Grains this near to the one before are not its neighbours"},
    [DETUNE] = {"detune", TX_CONTINUOUS, 0, 0, 12, 0, "semitones",
                .help = "Each grain's pitch is off by up to this much"},
    [GAIN_SPREAD] = {"gain-spread", TX_CONTINUOUS, 0, 0, 24, 0, "dB",
                     .help = "Each grain's gain is off by up to this much"},
    [VARIATION] = {"variation", TX_CONTINUOUS, 0, 0, 18, 0, "dB",
                   .help = "Each grain gets a broad peak or dip of up to this much"},
    WEIGHT(TX_LOUDNESS, "loudness"),
    WEIGHT(TX_PITCH, "pitch"),
    WEIGHT(TX_NOISINESS, "noisiness"),
    WEIGHT(TX_CENTROID, "centroid"),
    WEIGHT(TX_SPREAD, "spread"),
    WEIGHT(TX_SLOPE, "slope"),
};

TxSelect tx_granular_settings_select(const TxSetting *settings, TxFrames frame)
{
    return (TxSelect)tx_setting_at(&settings[SELECT], frame);
}

static double in_force(const TxSetting *settings, TxAutoSettings auto_settings, size_t index,
                       TxFrames now)
{
    const TxSelect select = tx_granular_settings_select(settings, now);
    const TxAutoSettings usual = select == TX_SELECT_FLOW ? auto_settings : PAPER;
    const double length_s = tx_setting_or(&settings[LENGTH], now, usual.length_s);
    switch (index) {
    case LENGTH:
        return length_s;
    case FADE:
        return tx_setting_or(&settings[FADE], now, fmin(usual.fade_s, length_s / 3));
    case OFFSET:
        return tx_setting_or(&settings[OFFSET], now,
                             select == TX_SELECT_EDGES ? 0 : PAPER_OFFSET_S);
    default:
        return tx_setting_at(&settings[index], now);
    }
}

double tx_granular_settings_unset(const TxSetting *settings, TxAutoSettings auto_settings,
                                  size_t index)
{
    return in_force(settings, auto_settings, index, TX_NEVER);
}

TxGranularSettings tx_granular_settings_draw(const TxWalk *walk, TxAutoSettings auto_settings,
                                             TxRequest *request)
{
    const TxSetting *settings = walk->setup.settings;
    const int rate_hz = walk->setup.corpus->rate_hz;
    const TxFrames now = request->frame;
    const double spread = tx_setting_at(&settings[SPREAD], now);
    const double length_s = in_force(settings, auto_settings, LENGTH, now) *
                            tx_random_between(&request->random, 1 - spread, 1 + spread);
    const double fade_s = in_force(settings, auto_settings, FADE, now);
    TxGranularSettings drawn = {
        .select = tx_granular_settings_select(settings, now),
        .length = TX_MAX(TX_MIN(tx_frames(length_s, rate_hz), walk->aim.longest), 1),
        .spread = (float)spread,
        .fade = TX_MIN(tx_frames(fade_s, rate_hz), walk->aim.longest_fade),
        .fade_is_free = !settings[FADE].is_set,
        .restless = auto_settings.restless,
        .align = tx_setting_at(&settings[ALIGN], now) != 0,
        .smoothness = (float)tx_setting_at(&settings[SMOOTHNESS], now) *
                      (auto_settings.restless ? RESTLESS_SMOOTHNESS : 1),
        .evenness = (float)tx_setting_at(&settings[EVENNESS], now),
        .offset = tx_frames(in_force(settings, auto_settings, OFFSET, now), rate_hz),
        .neighbours = (size_t)tx_setting_at(&settings[NEIGHBOURS], now),
        .exclusion = tx_frames(tx_setting_at(&settings[EXCLUSION], now), rate_hz),
        .detune_semitones = tx_setting_at(&settings[DETUNE], now),
        .gain_spread_db = tx_setting_at(&settings[GAIN_SPREAD], now),
        .variation_db = tx_setting_at(&settings[VARIATION], now),
    };
    for (int i = 0; i < TX_DESCRIPTOR_COUNT; i++)
        drawn.weights[i] = (float)tx_setting_at(&settings[WEIGHTS + i], now);
    return drawn;
}
