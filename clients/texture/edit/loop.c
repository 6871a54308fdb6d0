#include "clients/texture/edit/loop.h"

#include "clients/texture/command.h"
#include "clients/texture/edit/octaves.h"

#include <stdlib.h>

static const double OVERRUN_S = 6;
static const double TIMED_OVERRUN_S = 0.4;
static const double NOTICED_SLIP_S = 0.02; /* in a beat */

TxFrames loop_overrun(TxFrames frames, int rate_hz, bool timed)
{
    return TX_MIN(frames, tx_frames(timed ? TIMED_OVERRUN_S : OVERRUN_S, rate_hz));
}

static TxFrames most_alike(const Octaves *start, const Octaves *overrun, TxFrames frames)
{
    const TxFrames rows = TX_MIN((frames + start->hop - 1) / start->hop, start->count);
    TxFrames best = 0;
    float least = INFINITY;
    for (TxFrames row = 0; row + rows <= start->count && rows > 0; row++) {
        const float distance = loudness_distance(start->rows + row, overrun->rows + row, rows);
        best = distance < least ? row : best;
        least = fminf(least, distance);
    }
    return best * start->hop;
}

bool close_loop(TxBuffer *sound, TxFrames frames)
{
    const TxFrames beyond = sound->frames - frames;
    const TxFrames length = TX_MIN(tx_frames(SPLICE_S, sound->rate_hz), beyond * 2 / 3);
    Octaves start = {0};
    Octaves overrun = {0};
    bool done = measure_octaves((Place){sound, 0}, beyond, &start) &&
                measure_octaves((Place){sound, frames}, beyond, &overrun);
    const TxFrames at = done ? TX_MIN(most_alike(&start, &overrun, length), beyond - length) : 0;
    done =
        done && splice((Place){sound, frames + at}, (Place){sound, at}, length, (Place){sound, at});
    copy_frames((Place){sound, frames}, at, (Place){sound, 0});
    free(start.rows);
    free(overrun.rows);
    return done;
}

void check_beats(double length_s, double beat_s)
{
    if (beat_s <= 0 || fabs(remainder(length_s, beat_s)) < NOTICED_SLIP_S)
        return;
    const double fewer = fmax(floor(length_s / beat_s), 1);
    say("the sound has a beat of %.3f s, which will skip once in each round; -d %.3f or -d %.3f "
        "would keep it",
        beat_s, fewer * beat_s, (fewer + 1) * beat_s);
}
