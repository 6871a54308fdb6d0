/* How an address is declared, once, beside the code that it controls, and how its value is kept.
 * Dispatch, config, saved state, scenes, OSCQuery and the reference page all come from this. */
#ifndef TX_BASE_PARAM_H
#define TX_BASE_PARAM_H

#include "base/modulator.h"

typedef enum {
    TX_CONTINUOUS, /* a number that takes a glide time, and has each TxForm */
    TX_NUMBER,
    TX_INTEGER,
    TX_SWITCH,  /* 0 or 1 */
    TX_CHOICE,  /* one of `choices`; its number is the index */
    TX_LIST,    /* values as `signature` says */
    TX_COMMAND, /* does something, with values as `signature` says, and answers /done */
    TX_REPORT,  /* read only, with values as `signature` says */
} TxParamKind;

typedef enum {
    TX_OPTIONAL = 1,       /* has no default: until it is set it is off, or `auto` chooses it */
    TX_GUARDED = 2,        /* no pattern reaches it, as befits what frees, resets or quits */
    TX_TRUSTED = 4,        /* refused to other hosts */
    TX_TRANSIENT = 8,      /* a setting that is neither saved nor part of a scene */
    TX_KEPT = 16,          /* a command whose values are kept as its setting, such as a load */
    TX_SELF_ANSWERED = 32, /* a command that has a reply of its own in place of /done */
} TxParamFlag;

typedef struct {
    const char *name; /* under its group's address; may hold slashes, or be empty */
    TxParamKind kind;
    unsigned flags;
    double minimum; /* numbers are clamped to the range, unless both ends are 0 */
    double maximum;
    double initial;
    const char *unit;           /* or NULL */
    const char *const *choices; /* ends with NULL */
    /* A letter a value: f number, i whole number, s text, n name, p path, c one of `choices`,
     * a anything. Letters after a '|' repeat as a whole, any number of times, and those after a
     * '?' are optional. "p|p" is one or more paths, "ff|ff" pairs of numbers. NULL is none. */
    const char *signature;
    const char *usage; /* the values in words, such as "START END ..." */
    const char *help;  /* one line */
    /* If choices have been added: how many a fader spans by default, so that old maps hold. */
    size_t fader_choices;
} TxParam;

/* What each form but the plain one adds to an address, and the values that it takes. */
extern const TxParam tx_form_params[TX_FORMS];

/* Parameters in the order of the enum by which their code knows them. */
typedef struct {
    const TxParam *items;
    size_t count;
} TxParams;

/* The value of one parameter of one voice, corpus or other owner. It starts zeroed but for
 * `param`, and then reads as the default. */
typedef struct {
    const TxParam *param;
    bool is_set;         /* by the user */
    TxFrames changed_at; /* the frame at which it last changed */
    TxCurve curve;       /* of a number, switch or choice; without points while at its default */
    TxValue *values;     /* of a list or a kept command */
    size_t count;
    TxModulator modulator; /* which makes the curve, if it has a form */
    uint64_t wanders;      /* how many it has had since the random seed was set */
} TxSetting;

/* One setting for each parameter. Returns NULL when out of memory. */
TxSetting *tx_settings_new(TxParams params);
void tx_settings_free(TxSetting *settings, size_t count);
/* Back to the default, at once. */
void tx_setting_clear(TxSetting *setting);
/* Keeps a copy of the values. Returns false, and changes nothing, when out of memory. */
bool tx_setting_keep(TxSetting *setting, const TxValue *values, size_t count);

double tx_setting_at(const TxSetting *setting, TxFrames frame);
/* Where any glide or curve ends, or the middle of a wander or LFO; simply the value, for all kinds
 * but TX_CONTINUOUS. */
double tx_setting_final(const TxSetting *setting);
/* The value at `frame` if the user has set one, and otherwise `fallback`. */
double tx_setting_or(const TxSetting *setting, TxFrames frame, double fallback);
/* Its curve, which has no points for an optional setting that is off. `level` may hold its one. */
TxCurve tx_setting_curve(const TxSetting *setting, TxPoint *level);
/* The first value of a list, or "". */
const char *tx_setting_text(const TxSetting *setting);

#endif
