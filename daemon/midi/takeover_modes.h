/* How a control's value moves its target: directly, by soft take-over, or as an endless encoder. */
#ifndef DAEMON_MIDI_TAKEOVER_MODES_H
#define DAEMON_MIDI_TAKEOVER_MODES_H

#include <stdbool.h>

typedef enum {
    MODE_ABSOLUTE,
    MODE_PICKUP,
    /* The three ways in which encoders put their steps into seven bits. */
    MODE_RELATIVE,        /* two's complement: 1 is up, and 127 down */
    MODE_RELATIVE_OFFSET, /* 65 is up, and 63 down */
    MODE_RELATIVE_SIGNED, /* 1 is up, and 65 down */
} ControlMode;

/* In the order of ControlMode, and then NULL. */
extern const char *const mode_names[];

static inline bool mode_is_relative(ControlMode mode)
{
    return mode >= MODE_RELATIVE;
}

/* Places are shares of the control's travel, from 0 to 1. */
typedef struct {
    double control;
    double previous; /* of the control, or NAN if it has not been heard yet */
    double target;
    double step; /* the least that the target moves by; 0 for a number of any size */
} ControlPlaces;

/* The target's new place, or NAN if it is to stay. */
double mode_follow(ControlMode mode, ControlPlaces places);

#endif
