/* Ties one control of a controller to one address, and scales values both ways. */
#ifndef DAEMON_CONTROLLERS_MAPPING_H
#define DAEMON_CONTROLLERS_MAPPING_H

#include "base/array.h"
#include "control/server.h"
#include "daemon/midi/takeover_modes.h"

enum { MAX_MAPPINGS = 1024 };

typedef enum { TAPER_LINEAR, TAPER_EXPONENTIAL } Taper;

/* In the order of Taper, and then NULL. */
extern const char *const taper_names[];

typedef struct {
    double low;
    double high;
} Range;

typedef struct {
    char control[TX_ADDRESS_SIZE];
    char target[TX_ADDRESS_SIZE];
    const TxParam *param; /* NULL if the target is a pattern */
    TxForm form;
    Range travel; /* of the control */
    Range range;  /* of the target; with equal ends, values pass as they are */
    Taper taper;
    ControlMode mode;
    double previous; /* where the control last was, as a share of its travel; or NAN */
    double glide_s;
    TxValue *values; /* sent on a press, in place of the control's own; or NULL */
    size_t count;
    bool on_release;   /* a button acts when it is let go, and not when it is pressed */
    uint64_t moved_by; /* the sender that last moved the control */
} Mapping;

typedef TX_ARRAY(Mapping) Mappings;

void mappings_clear(Mappings *mappings);

/* Sets the target, with all else as suits it: a control that runs from 0 to 1 over its range. */
TxStatus mapping_aim(Mapping *mapping, TxServer *server, const char *target, TxError *error);
/* Refuses a control that is no plain address, or is one of the daemon's own. */
TxStatus mapping_check_control(TxServer *server, const char *control, TxError *error);
/* Whether it could be a control, and lies outside the daemon's branches, so is no typing error. */
bool mapping_is_foreign(TxServer *server, const char *address);
TxStatus mapping_check_range(const Mapping *mapping, TxError *error);
/* Any mode but the absolute one needs a single number, whose value can be read, as its target. */
TxStatus mapping_check_mode(const Mapping *mapping, ControlMode mode, TxError *error);
bool mapping_is_pitch(const Mapping *mapping);
/* The ends of a control that has not been given any. */
Range mapping_usual_travel(const Mapping *mapping);

/* Whether the control's own values only tell a press from a release. */
bool mapping_is_button(const Mapping *mapping);
/* How many numbers a control must send to suit the target. */
size_t mapping_width(const Mapping *mapping);

/* Whether a control's value is a number, even one that is sent as text. */
bool control_number(TxValue value, double *number);
/* Refuses a word where only a number can be kept within the range. */
TxStatus mapping_check_move(const Mapping *mapping, const TxMessage *moved, TxError *error);

/* Turns what the control sends into what a plain fader would, as its mode says. Returns false if
 * the target is to stay. */
bool mapping_follow(Mapping *mapping, TxServer *server, TxValue *value);

/* Each makes a message, which may use `scratch`, or returns false if there is nothing to send.
 * The first needs room there for one value more than `moved` has. */
bool mapping_forward(const Mapping *mapping, const TxMessage *moved, TxValue *scratch,
                     TxMessage *message);
bool mapping_backward(const Mapping *mapping, const TxMessage *changed,
                      TxValue scratch[TX_MAX_REPORT_VALUES], TxMessage *message);

#endif
