/* The steering settings of one voice: its targets, constraints and guide. The address table writes
 * the settings, and each engine's TxSteering reads them. It belongs to the control thread. */
#ifndef TX_STEERING_SETTINGS_H
#define TX_STEERING_SETTINGS_H

#include "base/array.h"
#include "base/param.h"
#include "corpus/regions.h"
#include "runtime/choice.h"
#include "runtime/engine_setup.h"

enum { TX_MAX_CONSTRAINTS = 64 }; /* on one voice */

/* The first TX_SCALAR_COUNT parameters of a target are the features. */
enum { TX_TARGET_XY = TX_SCALAR_COUNT, TX_TARGET_AXES, TX_TARGET_STRENGTH, TX_TARGET_CLEAR };
enum {
    TX_GUIDE_FILE,
    TX_GUIDE_INPUT,
    TX_GUIDE_FEATURES,
    TX_GUIDE_STRENGTH,
    TX_GUIDE_FOLLOW,
    TX_GUIDE_RANGE,
    TX_GUIDE_LOOP,
    TX_GUIDE_CLEAR,
};
enum { TX_RANGE_MAPPED, TX_RANGE_ABSOLUTE };
enum { TX_ANTICIPATION_DISTANCE, TX_ANTICIPATION_STRENGTH };

extern const TxParams tx_target_params;
extern const TxParams tx_guide_params;
extern const TxParams tx_constraint_params; /* the weight alone */
extern const TxParams tx_anticipation_params;

typedef struct TxGuide TxGuide;

typedef struct {
    char region[TX_NAME_SIZE];
    TxSetting *weight;
} TxConstraint;

typedef struct TxSteeringSettings {
    TxSetting *target;
    TxSetting *guide;
    TxSetting *anticipation;
    TX_ARRAY(TxConstraint) constraints; /* oldest first */
    TxGuide *file_guide;                /* what TX_GUIDE_FILE names, once it is read */
    uint64_t revision;                  /* add one whenever a constraint changes */
} TxSteeringSettings;

/* Returns NULL when out of memory. */
TxSteeringSettings *tx_steering_settings_new(void);
void tx_steering_settings_free(TxSteeringSettings *settings);

/* Whether a target, a constraint or a guide is set. */
bool tx_steering_settings_any(const TxSteeringSettings *settings);
/* Whether a file or a live input guides; and whether the latter does. */
bool tx_steering_settings_guided(const TxSteeringSettings *settings);
bool tx_steering_settings_listening(const TxSteeringSettings *settings);
/* How long the file guide lasts, once through; 0 if there is none. */
double tx_steering_settings_guide_seconds(const TxSteeringSettings *settings);

/* The weight on a region. With `create` a missing one is made, free. */
TxStatus tx_steering_settings_constraint(TxSteeringSettings *settings, const char *region,
                                         bool create, TxSetting **weight, TxError *error);
/* Whether, at any time, a weight is anything but 0; and whether it is 1 or -1. */
bool tx_constraint_binds(const TxSetting *weight);
bool tx_constraint_is_hard(const TxSetting *weight);

/* Reads FEATURE [WEIGHT] ... as weights that add up to one. Without values it is energy. */
TxStatus tx_guide_features(const TxSetting *setting, float weights[TX_FEATURE_COUNT],
                           TxError *error);

#endif
