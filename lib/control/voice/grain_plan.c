#include "control/voice/grain_plan.h"

#include "control/voice/varispeed.h"
#include "dsp/interpolator.h"
#include "dsp/oversampling.h"

#include <stdlib.h>

/* Long enough not to click, and short enough to feel immediate. */
static const double INTERRUPTION_S = 0.02;
/* A jump in pitch becomes a glide this long. */
static const double PITCH_SMOOTHING_S = 0.02;
/* Of the mean power of all. */
static const float WEAKEST_CHANNEL = 0.25F;
/* Whatever an engine chooses, time moves on. */
enum { SHORTEST_FRAMES = 16 };

void tx_plan_clear(TxPlan *plan)
{
    for (size_t i = 0; i < plan->grains.count; i++)
        tx_buffer_unref(plan->grains.items[i].choice.buffer);
    free(plan->grains.items);
    free(plan->pitch.points);
}

TxPlanned *tx_plan_last(const TxPlan *plan)
{
    return plan->grains.count ? &plan->grains.items[plan->grains.count - 1] : NULL;
}

TxFrames tx_plan_end(const TxPlan *plan)
{
    return plan->grains.count ? tx_plan_last(plan)->next : plan->start;
}

static TxFrames time_to_travel(const TxPlan *plan, TxFrames start, double distance, double speed)
{
    return llround(tx_pitch_time(plan->pitch, start, fmax(distance, 0) / speed));
}

static double travelled_by(const TxPlan *plan, const TxPlanned *grain, TxFrames frame)
{
    return grain->travelled +
           grain->speed * tx_pitch_travel(plan->pitch, (TxSpan){grain->anchor, frame});
}

TxPlayhead tx_plan_playhead(const TxPlan *plan, const TxPlanned *grain, TxFrames frame)
{
    const TxFrames travelled = llround(travelled_by(plan, grain, TX_MAX(frame, grain->anchor)));
    return (TxPlayhead){grain->choice.buffer, grain->choice.offset + travelled,
                        grain->choice.position + travelled};
}

/* Until a successor is chosen, a grain has a fade out of its own, so that it can never click. */
static void set_exit(const TxPlan *plan, TxPlanned *grain, TxFrames frame)
{
    grain->next = frame;
    grain->fade_out = (TxFade){
        frame, time_to_travel(plan, frame, (double)grain->choice.fade_out, grain->speed), 0};
}

static void find_exit(const TxPlan *plan, TxPlanned *grain)
{
    const TxFrames frame =
        grain->anchor + time_to_travel(plan, grain->anchor,
                                       (double)grain->choice.length - grain->travelled,
                                       grain->speed);
    set_exit(plan, grain, TX_MAX(frame, grain->start + SHORTEST_FRAMES));
}

/* Fits the grain before to the join, and returns the fade that they share. */
static TxFade join(TxPlan *plan, TxPlanned *before, TxPlanned *grain)
{
    const TxChoice *choice = &grain->choice;
    const TxFade fade = {
        grain->start,
        time_to_travel(plan, grain->start, (double)choice->fade_in,
                       before ? fmax(before->speed, grain->speed) : grain->speed),
        TX_CLAMP(choice->correlation, -0.5F, 1),
    };
    if (!before || before->fade_out.start != grain->start)
        return (TxFade){fade.start, fade.length, 0};
    before->fade_out = fade;
    tx_lane_release(plan->lane, before->serial, fade);

    /* Off its natural speed, a grain reaches its exit between two output frames. Starting the next
     * one just as far along keeps them in phase. */
    if (grain->speed != 1 || tx_pitch_speed(plan->pitch, grain->start) != 1) {
        const double beyond =
            travelled_by(plan, before, grain->start) - (double)before->choice.length;
        grain->travelled =
            fmax(TX_CLAMP(beyond, -TX_MAX_SPEED, TX_MAX_SPEED), -(double)choice->offset);
    }
    return fade;
}

static TxGrain grain_of(const TxPlanned *grain, TxFade fade_in)
{
    const TxChoice *choice = &grain->choice;
    return (TxGrain){.serial = grain->serial,
                     .buffer = choice->buffer,
                     .offset = (double)choice->offset + grain->travelled,
                     .speed = grain->speed,
                     .gain = choice->gain,
                     .fade_in = fade_in,
                     .fade_out = grain->fade_out,
                     .filter = choice->filter,
                     .contour = choice->contour};
}

/* To fold a grain to mono could cancel it, so it plays one channel, at the level of all.
 * Loudspeakers take turns at the channels, but none is given a dead one. */
static void pick_channel(const TxChoice *choice, int place, TxGrain *grain)
{
    enum { LOOKS = 2048 };
    const TxBuffer *buffer = choice->buffer;
    float powers[TX_MAX_CHANNELS] = {0};
    float mean = 0;
    int loudest = 0;
    for (int c = 0; c < buffer->channels; c++) {
        const float *samples = tx_buffer_channel(buffer, c) + choice->offset;
        for (TxFrames i = 0; i < choice->length; i += choice->length / LOOKS + 1)
            powers[c] += samples[i] * samples[i];
        mean += powers[c] / (float)buffer->channels;
        loudest = powers[c] > powers[loudest] ? c : loudest;
    }
    const int own = (place - 1) % buffer->channels;
    const int channel = powers[own] > WEAKEST_CHANNEL * mean ? own : loudest;
    grain->channel = channel + 1;
    grain->gain *= mean > 0 ? sqrtf(mean / powers[channel]) : 1;
}

static void post_chained(TxPlan *plan, TxPlanned *grain)
{
    const TxFade fade_in = join(plan, plan->grains.count > 1 ? grain - 1 : NULL, grain);
    find_exit(plan, grain);
    TxGrain posted = grain_of(grain, fade_in);
    if (plan->place > 0 && posted.buffer->channels > 1)
        pick_channel(&grain->choice, plan->place, &posted);
    tx_lane_play(plan->lane, &posted);
}

static void make_windowed(const TxChoice *choice, TxGrain *grain)
{
    grain->placed = grain->windowed = true;
    grain->channel = choice->channel;
    grain->reversed = choice->reversed;
    if (choice->reversed)
        grain->offset += (double)(choice->length + choice->fade_out - 1);
    if (!choice->oversampled || grain->speed == 1 || grain->speed > TX_FASTEST_OVERSAMPLED)
        return;
    grain->oversampled = true;
    grain->buffer = choice->oversampled;
    grain->offset *= 2;
    grain->speed *= 2;
}

static void post_overlapping(TxPlan *plan, TxPlanned *grain, double pan)
{
    const TxChoice *choice = &grain->choice;
    grain->next = grain->start + TX_MAX(choice->advance, 1);
    grain->fade_out.start = grain->start;
    if (!choice->buffer)
        return;
    grain->speed = fmin(grain->speed * tx_pitch_speed(plan->pitch, grain->start), TX_MAX_SPEED);
    grain->fade_out.start += (TxFrames)((double)choice->length / grain->speed);
    grain->fade_out.length = (TxFrames)((double)choice->fade_out / grain->speed);
    TxGrain posted = grain_of(
        grain, (TxFade){grain->start, (TxFrames)((double)choice->fade_in / grain->speed), 0});
    posted.placed = choice->spread > 0 && choice->buffer->channels <= 2;
    if (choice->windowed)
        make_windowed(choice, &posted);
    posted.pan = (float)(pan + choice->spread * (choice->place - pan));
    tx_lane_play(plan->lane, &posted);
}

TxStatus tx_plan_add(TxPlan *plan, const TxRequest *request, const TxChoice *choice, double pan,
                     TxError *error)
{
    const TxPlanned planned = {
        .choice = *choice,
        .serial = plan->posted++,
        .speed = choice->buffer ? choice->speed * choice->buffer->rate_hz / plan->rate_hz : 1,
        .start = request->frame,
        .anchor = request->frame,
        .seek = request->seek,
        .trigger = request->trigger,
    };
    if (!TX_PUSH(plan->grains, planned)) {
        tx_buffer_unref(choice->buffer);
        return tx_no_memory(error);
    }
    plan->standing++;
    if (plan->overlapping)
        post_overlapping(plan, &plan->grains.items[plan->grains.count - 1], pan);
    else
        post_chained(plan, &plan->grains.items[plan->grains.count - 1]);
    return TX_OK;
}

void tx_plan_withdraw(TxPlan *plan, TxFrames at)
{
    const TxPlanned *withdrawn = NULL;
    TxPlanned *last = NULL;
    for (; (last = tx_plan_last(plan)) && last->start >= at;
         plan->grains.count--, plan->standing--) {
        tx_buffer_unref(last->choice.buffer);
        withdrawn = last;
    }
    if (withdrawn)
        tx_lane_withdraw(plan->lane, withdrawn->serial);
    if (last && plan->overlapping) {
        last->next = TX_MIN(last->next, at);
    } else if (last && withdrawn) {
        set_exit(plan, last, last->fade_out.start);
        tx_lane_release(plan->lane, last->serial, last->fade_out);
    }
}

void tx_plan_forget(TxPlan *plan, TxFrames until)
{
    const TxPlanned *grains = plan->grains.items;
    const size_t kept = plan->place == 1 ? TX_SHARED_CHOICES : 1;
    size_t count = 0;
    for (; count + kept < plan->grains.count && grains[count + kept].announced &&
           grains[count].fade_out.start + grains[count].fade_out.length <= until;
         count++)
        tx_buffer_unref(grains[count].choice.buffer);
    if (count > 0)
        TX_REMOVE(plan->grains, 0, count);
}

static void move_exit(TxPlan *plan, TxPlanned *grain, TxFrames frame)
{
    const TxFrames length = llround(travelled_by(plan, grain, frame));
    grain->choice.length = TX_MAX(length, 1);
    set_exit(plan, grain, frame);
    tx_lane_release(plan->lane, grain->serial, grain->fade_out);
}

void tx_plan_cut(const TxPlan *plan, const TxPlanned *grain, TxFrames at)
{
    tx_lane_cut(plan->lane, grain->serial,
                (TxFade){at, tx_frames(INTERRUPTION_S, plan->rate_hz), 0});
}

void tx_plan_interrupt(TxPlan *plan, TxFrames at)
{
    const TxFrames frames = tx_frames(INTERRUPTION_S, plan->rate_hz);
    TxPlanned *last = tx_plan_last(plan);
    if (last && plan->overlapping) {
        tx_lane_cut(plan->lane, TX_ALL_GRAINS, (TxFade){at, frames, 0});
        last->interrupted = true;
    }
    if (!last || plan->overlapping || at > last->fade_out.start)
        return;
    const TxFrames wanted = llround(last->speed * tx_pitch_speed(plan->pitch, at) * (double)frames);
    const TxFrames room =
        last->choice.length + last->choice.fade_out - llround(travelled_by(plan, last, at));
    last->choice.fade_out = TX_CLAMP(room, 0, wanted);
    last->interrupted = true;
    move_exit(plan, last, at);
    for (const TxPlanned *grain = plan->grains.items; grain < last; grain++)
        if (grain->fade_out.start + grain->fade_out.length > at)
            tx_plan_cut(plan, grain, at);
}

void tx_plan_prolong(TxPlan *plan, TxFrames until)
{
    TxPlanned *last = tx_plan_last(plan);
    if (!last || plan->overlapping || until <= last->fade_out.start)
        return;
    const TxChoice *choice = &last->choice;
    const TxFrames room = choice->buffer->frames - choice->offset - choice->fade_out;
    if (travelled_by(plan, last, until) < (double)room)
        move_exit(plan, last, until);
}

/* The new curve from `at` on, reached by a short glide if it begins away from the old one. */
static TxCurve smooth_pitch(const TxPlan *plan, TxFrames at, TxCurve curve)
{
    const double from = tx_curve_at(plan->pitch.count ? plan->pitch : curve, at);
    const TxFrames joined =
        from == tx_curve_at(curve, at) ? at : at + tx_frames(PITCH_SMOOTHING_S, plan->rate_hz);
    const size_t next = tx_curve_next(curve, joined);
    TxCurve smooth = {calloc(curve.count - next + 2, sizeof(TxPoint)), curve.count - next + 2};
    if (smooth.points) {
        smooth.points[0] = (TxPoint){at, from};
        smooth.points[1] = (TxPoint){joined, tx_curve_at(curve, joined)};
        memcpy(smooth.points + 2, curve.points + next, (curve.count - next) * sizeof(TxPoint));
    }
    return smooth;
}

TxStatus tx_plan_set_pitch(TxPlan *plan, TxFrames at, TxCurve semitones, TxError *error)
{
    const TxCurve smooth = smooth_pitch(plan, at, semitones);
    if (!smooth.points)
        return tx_no_memory(error);
    TxPlanned *last = tx_plan_last(plan);
    const bool sounding = last && !plan->overlapping && at <= last->fade_out.start;
    if (sounding) {
        last->travelled = travelled_by(plan, last, at);
        last->anchor = at;
    }
    free(plan->pitch.points);
    plan->pitch = smooth;
    if (!plan->overlapping)
        tx_lane_set(plan->lane, TX_MIX_PITCH, at, smooth);
    if (sounding) {
        find_exit(plan, last);
        tx_lane_release(plan->lane, last->serial, last->fade_out);
    }
    return TX_OK;
}
