/* The granular engine's parameters, and what they ask of one grain. */
#ifndef TX_ENGINES_GRANULAR_SETTINGS_H
#define TX_ENGINES_GRANULAR_SETTINGS_H

#include "concat/walk.h"

typedef enum {
    TX_SELECT_FLOW,
    TX_SELECT_DESCRIPTORS,
    TX_SELECT_MFCC,
    TX_SELECT_EDGES,
    TX_SELECT_RANDOM,
    TX_SELECT_COUNT,
} TxSelect;

enum {
    TX_GRANULAR_PARAM_COUNT = 13 + TX_DESCRIPTOR_COUNT,
    TX_MAX_NEIGHBOURS = 64,
};

extern const TxParam tx_granular_params[TX_GRANULAR_PARAM_COUNT];

/* Lengths are frames of the source. */
typedef struct {
    TxSelect select;
    TxFrames length; /* drawn for this grain */
    float spread;    /* of lengths, as a share of their mean */
    TxFrames fade;
    bool fade_is_free; /* the user has not set it */
    bool restless;
    bool align;
    float smoothness;
    float evenness;
    TxFrames offset; /* at most, either way */
    size_t neighbours;
    TxFrames exclusion;
    float weights[TX_DESCRIPTOR_COUNT];
    double detune_semitones;
    double gain_spread_db;
    double variation_db;
} TxGranularSettings;

TxSelect tx_granular_settings_select(const TxSetting *settings, TxFrames frame);

/* The value in force of a parameter that the user has not set. */
double tx_granular_settings_unset(const TxSetting *settings, TxAutoSettings auto_settings,
                                  size_t index);

/* Between tx_walk_begin() and tx_walk_take(). `auto_settings` is for `flow`: the methods of the
 * papers keep the papers' numbers. */
TxGranularSettings tx_granular_settings_draw(const TxWalk *walk, TxAutoSettings auto_settings,
                                             TxRequest *request);

#endif
