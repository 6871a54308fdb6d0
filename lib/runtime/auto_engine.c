/* Parkkola et al. (2021, section 7) prefer a loop for static and repetitive sounds. Over hours any
 * loop is recognised, so here only what cannot be rearranged is looped. */
#include "runtime/auto_engine.h"

/* Impulsive sounds need fades that fit between their onsets, and a beat grains that hold it. */
static const TxAutoSettings for_class[TX_CLASS_COUNT] = {
    [TX_STATIC] = {1.4, .fade_s = 0.15},
    [TX_REPETITIVE_IMPULSIVE] = {2.0, .fade_s = 0.06},
    [TX_REPETITIVE_SMOOTH] = {2.0, .fade_s = 0.1},
    [TX_VARYING_IMPULSIVE] = {1.2, .fade_s = 0.08},
    [TX_VARYING_SMOOTH] = {1.4, .fade_s = 0.2},
};

/* A source is cut into at least this many grains, where they would not be too short. */
static const double LEAST_GRAINS = 10;
static const double LEAST_LENGTH_S = 0.25;
static const double GRAINS_PER_FADE = 4;

/* Less than this cannot be rearranged. */
static const double LEAST_SOURCE_S = 1;
static const double LEAST_BEATS = 3;

/* Steady noise stays below 1 dB, and heavy rain below 2. */
static const float LANDMARK_DB = 2.5F;
/* A background has no events to keep whole, and in shorter grains less of it is known again. */
static const double BACKGROUND_LENGTH_S = 0.7;

bool tx_has_landmarks(const TxCorpus *corpus)
{
    const bool firm_beat = corpus->texture_class == TX_REPETITIVE_IMPULSIVE ||
                           corpus->texture_class == TX_REPETITIVE_SMOOTH;
    return !firm_beat && corpus->salience_db >= LANDMARK_DB;
}

TxAutoSettings tx_auto_background(const TxCorpus *corpus)
{
    TxAutoSettings settings = tx_auto_choose(corpus).auto_settings;
    settings.length_s = fmin(settings.length_s, BACKGROUND_LENGTH_S);
    settings.fade_s = fmin(settings.fade_s, settings.length_s / GRAINS_PER_FADE);
    settings.restless = true;
    return settings;
}

TxAutoChoice tx_auto_choose(const TxCorpus *corpus)
{
    const double sound_s = tx_seconds(corpus->body_frames, corpus->rate_hz);
    TxAutoSettings auto_settings = for_class[corpus->texture_class];
    auto_settings.length_s =
        TX_CLAMP(sound_s / LEAST_GRAINS, LEAST_LENGTH_S, auto_settings.length_s);
    auto_settings.fade_s = fmin(auto_settings.fade_s, auto_settings.length_s / GRAINS_PER_FADE);
    const bool too_short = sound_s < fmax(LEAST_SOURCE_S, LEAST_BEATS * corpus->beat_s);
    return (TxAutoChoice){too_short && corpus->file_count == 1 ? "loop" : "granular",
                          auto_settings};
}
