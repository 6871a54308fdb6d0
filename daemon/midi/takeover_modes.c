#include "daemon/midi/takeover_modes.h"

#include "base/common.h"

#include <math.h>

const char *const mode_names[] = {"absolute",        "pickup",          "relative",
                                  "relative-offset", "relative-signed", NULL};

enum { TOP = 127, HALF = 64 };

/* A fader that is this near has reached its target: one step of MIDI's, and a little for rounding.
 */
static const double NEAR = 1.25 / TOP;

static int steps_of(ControlMode mode, double share)
{
    const int value = (int)lround(share * TOP);
    if (mode == MODE_RELATIVE_OFFSET)
        return value - HALF;
    if (value < HALF)
        return value;
    return mode == MODE_RELATIVE ? value - 2 * HALF : HALF - value;
}

/* A fader that leads its target starts each move there, and so needs no memory of having caught it.
 */
static bool has_reached(ControlPlaces places)
{
    const double near = NEAR + places.step / 2;
    return places.target >= fmin(places.control, places.previous) - near &&
           places.target <= fmax(places.control, places.previous) + near;
}

double mode_follow(ControlMode mode, ControlPlaces places)
{
    if (!mode_is_relative(mode))
        return mode == MODE_ABSOLUTE || has_reached(places) ? places.control : NAN;
    const int steps = steps_of(mode, places.control);
    const double moved = places.target + steps * (places.step > 0 ? places.step : 1.0 / TOP);
    return steps == 0 ? NAN : TX_CLAMP(moved, 0, 1);
}
