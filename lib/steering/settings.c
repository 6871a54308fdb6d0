#include "steering/settings.h"

#include "steering/file_guide.h"

#include <stdio.h>
#include <stdlib.h>

#define TARGET(name, low, high)                                                              \
    {                                                                                        \
        name, TX_CONTINUOUS, TX_OPTIONAL, 0, 1, 0.5,                                         \
            .help = "Steers towards this rank within the corpus: 0 the " low ", 1 the " high \
    }

static const char *const axis_names[TX_SCALAR_COUNT + 1] = {
    [TX_LOUDNESS] = "loudness", [TX_PITCH] = "pitch",   [TX_NOISINESS] = "noisiness",
    [TX_CENTROID] = "centroid", [TX_SPREAD] = "spread", [TX_SLOPE] = "slope",
    [TX_ENERGY] = "energy",     [TX_FLUX] = "flux",     [TX_ZCR] = "zcr",
};

static const TxParam target_params[] = {
    [TX_LOUDNESS] = TARGET("loudness", "softest", "loudest"),
    [TX_PITCH] = TARGET("pitch", "lowest", "highest"),
    [TX_NOISINESS] = TARGET("noisiness", "most tonal", "noisiest"),
    [TX_CENTROID] = TARGET("centroid", "darkest", "brightest"),
    [TX_SPREAD] = TARGET("spread", "narrowest", "widest"),
    [TX_SLOPE] = TARGET("slope", "steepest fall", "most treble"),
    [TX_ENERGY] = TARGET("energy", "weakest", "strongest"),
    [TX_FLUX] = TARGET("flux", "steadiest", "busiest"),
    [TX_ZCR] = TARGET("zcr", "fewest zero crossings", "most"),
    [TX_TARGET_XY] = {"xy", TX_LIST, TX_OPTIONAL | TX_TRANSIENT, .signature = "ff?f",
                      .usage = "X Y [SECONDS]",
                      .help = "Sets the targets of both axes at once, each from 0 to 1"},
    [TX_TARGET_AXES] = {"axes", TX_LIST, TX_OPTIONAL, .choices = axis_names, .signature = "cc",
                        .usage = "FEATURE FEATURE",
                        .help = "The features that xy sets; centroid and loudness if not given"},
    [TX_TARGET_STRENGTH] = {"strength", TX_CONTINUOUS, 0, 0, 1, 0.8,
                            .help = "How closely the sound keeps to its targets"},
    [TX_TARGET_CLEAR] = {"clear", TX_COMMAND, .help = "Drops all targets"},
};

static const char *const range_names[] = {"mapped", "absolute", NULL};

static const TxParam guide_params[] = {
    [TX_GUIDE_FILE] = {"file", TX_COMMAND, TX_KEPT, .signature = "p", .usage = "FILE",
                       .help = "Follows a sound file, from its start"},
    [TX_GUIDE_INPUT] = {"input", TX_INTEGER, 0, 0, TX_MAX_CHANNELS, 0,
                        .help = "Follows this input, counted from 1; 0 is none"},
    [TX_GUIDE_FEATURES] = {"features", TX_LIST, TX_OPTIONAL, .signature = "a|a",
                           .usage = "FEATURE [WEIGHT] ...",
                           .help = "What of the guide is matched; energy if not given"},
    [TX_GUIDE_STRENGTH] = {"strength", TX_CONTINUOUS, 0, 0, 1, 0.8,
                           .help = "How closely the choice of sound keeps to the guide"},
    [TX_GUIDE_FOLLOW] = {"follow", TX_CONTINUOUS, 0, 0, 1, 0,
                         .help = "How far the gain takes on the guide's envelope too"},
    [TX_GUIDE_RANGE] = {"range", TX_CHOICE, .choices = range_names,
                        .help =
                            "Maps the guide's range onto the corpus's, or matches plain values"},
    [TX_GUIDE_LOOP] = {"loop", TX_SWITCH, 0, 0, 1, 0, .help = "Repeats a file guide for ever"},
    [TX_GUIDE_CLEAR] = {"clear", TX_COMMAND, .help = "Drops the guide"},
};

static const TxParam constraint_params[] = {
    {"", TX_CONTINUOUS, 0, -1, 1, 0,
     .help = "Never (-1), less, free (0), more or only (1) region R"},
};

/* The defaults are the beta and alpha of Cardle, Brooks and Robinson (2003). */
static const TxParam anticipation_params[] = {
    [TX_ANTICIPATION_DISTANCE] = {"distance", TX_NUMBER, 0, 0, 1, 0.05,
                                  .help = "How early the sound heads for a hard constraint, as "
                                          "a share of the corpus's length"},
    [TX_ANTICIPATION_STRENGTH] = {"strength", TX_NUMBER, 0, 0, 1, 0.3,
                                  .help = "How firmly it does so; 0 is not at all"},
};

const TxParams tx_target_params = {target_params, TX_COUNT(target_params)};
const TxParams tx_guide_params = {guide_params, TX_COUNT(guide_params)};
const TxParams tx_constraint_params = {constraint_params, TX_COUNT(constraint_params)};
const TxParams tx_anticipation_params = {anticipation_params, TX_COUNT(anticipation_params)};

TxSteeringSettings *tx_steering_settings_new(void)
{
    TxSteeringSettings *settings = calloc(1, sizeof *settings);
    if (!settings)
        return NULL;
    settings->target = tx_settings_new(tx_target_params);
    settings->guide = tx_settings_new(tx_guide_params);
    settings->anticipation = tx_settings_new(tx_anticipation_params);
    if (settings->target && settings->guide && settings->anticipation)
        return settings;
    tx_steering_settings_free(settings);
    return NULL;
}

void tx_steering_settings_free(TxSteeringSettings *settings)
{
    if (!settings)
        return;
    tx_settings_free(settings->target, tx_target_params.count);
    tx_settings_free(settings->guide, tx_guide_params.count);
    tx_settings_free(settings->anticipation, tx_anticipation_params.count);
    for (size_t i = 0; i < settings->constraints.count; i++)
        tx_settings_free(settings->constraints.items[i].weight, 1);
    free(settings->constraints.items);
    tx_guide_free(settings->file_guide);
    free(settings);
}

static double strongest_of(const TxSetting *weight)
{
    double most = 0;
    for (size_t i = 0; i < weight->curve.count; i++)
        most = fmax(most, fabs(weight->curve.points[i].value));
    return most;
}

bool tx_constraint_binds(const TxSetting *weight)
{
    return strongest_of(weight) > 0;
}

bool tx_constraint_is_hard(const TxSetting *weight)
{
    return strongest_of(weight) >= 1;
}

bool tx_steering_settings_any(const TxSteeringSettings *settings)
{
    for (size_t i = 0; i < TX_SCALAR_COUNT; i++)
        if (settings->target[i].is_set)
            return true;
    for (size_t i = 0; i < settings->constraints.count; i++)
        if (tx_constraint_binds(settings->constraints.items[i].weight))
            return true;
    return tx_steering_settings_guided(settings);
}

bool tx_steering_settings_guided(const TxSteeringSettings *settings)
{
    return settings->file_guide || tx_steering_settings_listening(settings);
}

bool tx_steering_settings_listening(const TxSteeringSettings *settings)
{
    return tx_setting_final(&settings->guide[TX_GUIDE_INPUT]) >= 1;
}

double tx_steering_settings_guide_seconds(const TxSteeringSettings *settings)
{
    return settings->file_guide ? tx_guide_seconds(settings->file_guide) : 0;
}

/* Makes room by forgetting a constraint that has been set free. */
static bool drop_a_free_one(TxSteeringSettings *settings)
{
    for (size_t i = 0; i < settings->constraints.count; i++) {
        if (tx_constraint_binds(settings->constraints.items[i].weight))
            continue;
        tx_settings_free(settings->constraints.items[i].weight, 1);
        TX_REMOVE(settings->constraints, i, 1);
        settings->revision++;
        return true;
    }
    return false;
}

TxStatus tx_steering_settings_constraint(TxSteeringSettings *settings, const char *region,
                                         bool create, TxSetting **weight, TxError *error)
{
    for (size_t i = 0; i < settings->constraints.count; i++) {
        if (strcmp(settings->constraints.items[i].region, region) == 0) {
            *weight = settings->constraints.items[i].weight;
            return TX_OK;
        }
    }
    if (!create)
        return tx_fail(error, TX_NOT_FOUND, "there is no constraint on \"%s\"", region);
    if (settings->constraints.count >= TX_MAX_CONSTRAINTS && !drop_a_free_one(settings))
        return tx_fail(error, TX_LIMIT, "a voice takes %d constraints: set one to 0 first",
                       TX_MAX_CONSTRAINTS);
    TxConstraint added = {.weight = tx_settings_new(tx_constraint_params)};
    snprintf(added.region, sizeof added.region, "%s", region);
    if (!added.weight || !TX_PUSH(settings->constraints, added)) {
        free(added.weight);
        return tx_no_memory(error);
    }
    *weight = added.weight;
    return TX_OK;
}

static TxStatus read_feature(const TxValue *value, TxFeature *feature, TxError *error)
{
    for (*feature = 0; value->type == 's' && *feature < TX_FEATURE_COUNT; ++*feature)
        if (strcmp(value->text, tx_feature_names[*feature]) == 0)
            return TX_OK;
    if (value->type == 's')
        tx_error_set(error, "\"%.40s\" is not a feature: choose from", value->text);
    else
        tx_error_set(error, "a weight follows its feature: choose from");
    for (size_t i = 0; error && i < TX_FEATURE_COUNT; i++)
        tx_error_set(error, "%s%s %s", error->text, i ? "," : "", tx_feature_names[i]);
    return TX_INVALID;
}

TxStatus tx_guide_features(const TxSetting *setting, float weights[TX_FEATURE_COUNT],
                           TxError *error)
{
    double given[TX_FEATURE_COUNT] = {[TX_ENERGY] = setting->count == 0};
    for (size_t i = 0; i < setting->count; i++) {
        TxFeature feature = TX_ENERGY;
        if (read_feature(&setting->values[i], &feature, error) != TX_OK)
            return TX_INVALID;
        const bool weighted = i + 1 < setting->count && setting->values[i + 1].type != 's';
        const double weight = weighted ? setting->values[++i].number : 1;
        given[feature] = TX_CLAMP(weight, 0, 1e6);
    }
    double total = 0;
    for (size_t i = 0; i < TX_FEATURE_COUNT; i++)
        total += given[i];
    if (total <= 0)
        return tx_fail(error, TX_INVALID, "give at least one feature a weight above 0");
    for (size_t i = 0; i < TX_FEATURE_COUNT; i++)
        weights[i] = (float)(given[i] / total);
    return TX_OK;
}
