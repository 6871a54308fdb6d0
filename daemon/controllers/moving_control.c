#include "daemon/controllers/moving_control.h"

#include "base/random.h"
#include "os/clock.h"

/* The same values after a longer rest are a button that is pressed again. */
static const double SLOWEST_HEARTBEAT_S = 15;

static Control *control_at(Movement *movement, const char *address)
{
    const uint64_t hash = tx_seed_named(0, address);
    Control *oldest = movement->controls;
    for (size_t i = 0; i < MAX_WATCHED_CONTROLS; i++) {
        Control *control = &movement->controls[i];
        if (control->address_hash == hash)
            return control;
        if (control->heard_s < oldest->heard_s)
            oldest = control;
    }
    *oldest = (Control){.address_hash = hash};
    return oldest;
}

const Control *movement_hear(Movement *movement, const TxMessage *message)
{
    Range sent = {INFINITY, -INFINITY};
    uint64_t hash = 0;
    for (size_t i = 0; i < message->count; i++) {
        double number = 0;
        if (!control_number(message->values[i], &number) || !isfinite(number))
            return NULL;
        sent = (Range){fmin(sent.low, number), fmax(sent.high, number)};
        uint64_t bits = 0;
        memcpy(&bits, &number, sizeof bits);
        hash = tx_seed_branch(hash, bits);
    }
    if (message->count == 0)
        return NULL;
    Control *control = control_at(movement, message->address);
    const double now_s = tx_monotonic_s();
    const bool known = control->heard_s > 0;
    const bool same = known && hash == control->values_hash;
    const bool repeats = same && now_s - control->heard_s < SLOWEST_HEARTBEAT_S;
    const Range before = known ? control->last : sent;
    control->sent = (Range){fmin(before.low, sent.low), fmax(before.high, sent.high)};
    control->last = sent;
    control->changes = TX_MIN(control->changes + (known && !same), 2);
    control->values_hash = hash;
    control->heard_s = now_s;
    return repeats ? NULL : control;
}

void movement_restart(Movement *movement)
{
    for (size_t i = 0; i < MAX_WATCHED_CONTROLS; i++)
        movement->controls[i].changes = 0;
}

static bool is_fraction(double number)
{
    return number > 0 && number < 1;
}

bool control_shows_travel(const Control *control)
{
    const Range sent = control->sent;
    return is_fraction(sent.low) || is_fraction(sent.high) ||
           control->changes >= (sent.low < 0 || sent.high > 1 ? 1 : 2);
}

Range control_travel(const Control *control, Range known)
{
    /* MIDI, a byte, converters of 10 and 12 bits, and MIDI's and others' finest. */
    static const double tops[] = {1, 127, 255, 1023, 4095, 16383, 65535};
    const double reach = fmax(fmax(control->sent.high, -control->sent.low), known.high);
    size_t n = 0;
    /* A little beyond its end is a control's overshoot. */
    while (n + 1 < TX_COUNT(tops) && reach >= tops[n] + 1)
        n++;
    const bool bipolar = known.low < 0 || control->sent.low < -tops[n] / 100;
    return (Range){bipolar ? -tops[n] : 0, tops[n]};
}
