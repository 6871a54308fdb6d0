/* How time passes. Live and offline take the same steps in the same order; they differ only in
 * that a live server never waits for a worker, and so must plan ahead. */
#include "control/address/bundle_queue.h"
#include "control/address/server_state.h"
#include "control/server.h"
#include "control/server_addresses.h"
#include "control/voice/reports.h"
#include "control/voice/voices.h"

#include <stdlib.h>

/* A time-tagged message is applied this long before its time, to be sure of reaching the mixer. */
static const double LEAD_S = 0.1;
/* The sound outlasts a control thread that is held up for this long. */
static const double URGENT_S = 0.55;
static const double DIRE_S = 0.06;
/* Long work on the control thread stops this often to plan. */
static const double KEEP_UP_S = 0.1;
static const double GLIDE_INTERVAL_S = 0.05;
static const double METER_INTERVAL_S = 0.1;

/* How soon a live server wants its next update. */
static const double LISTENING_S = 0.004;
static const double SOUNDING_S = 0.02;
static const double WAITING_S = 0.05;
static const double RESTING_S = 0.5; /* half of what the inputs' ring holds */

/* Keeps one update short, however much is overdue. */
enum { MAX_STEPS = 5000, RENDER_FRAMES = 8192 };

static void hear_inputs(TxServer *server)
{
    float frames[64 * TX_MAX_CHANNELS];
    const size_t room = server->input_ring ? TX_COUNT(frames) / (size_t)server->options.inputs : 0;
    for (size_t count = room; count > 0 && count == room;) {
        count = tx_ring_read(server->input_ring, frames, room);
        tx_input_history_add(server->runtime.inputs, frames, count);
    }
}

/* Tells listeners what has happened, and hands the mixer what is to happen. */
static void conclude(TxServer *server, TxFrames firm)
{
    tx_time_catch_up(server);
    tx_voices_settle(server, firm);
    tx_mixer_commit(server->mixer);
    tx_server_answer_syncs(server);

    if (tx_time_now(server) - server->glides_told_at >=
        tx_server_frames(server, GLIDE_INTERVAL_S)) {
        server->glides_told_at = tx_time_now(server);
        tx_announce_glides(server);
    }
    const TxFrames clock = tx_mixer_clock(server->mixer);
    const TxFrames elapsed = clock - server->metered_at;
    if (elapsed < tx_server_frames(server, METER_INTERVAL_S))
        return;
    server->metered_at = clock;
    tx_corpora_announce_progress(server);
    TxVoice *voice = NULL;
    for (size_t n = 0; (voice = tx_voices_at(server, n)) && !voice->freed; n++)
        tx_voice_announce(voice, elapsed);
}

/* The audio thread may be a whole buffer further on already. */
static TxFrames soon_after(const TxServer *server, TxFrames now)
{
    return now + atomic_load(&server->buffer_frames);
}

/* Just after the meters: whether nothing moves that listeners would hear of. */
static bool is_at_rest(const TxServer *server)
{
    const TxVoice *voice = NULL;
    for (size_t n = 0; (voice = tx_voices_at(server, n)); n++) {
        if (voice->changes || voice->level_db > tx_power_to_db(0) ||
            (voice->next && voice->next->state != TX_ENGINE_READY))
            return false;
    }
    return server->glides.count == 0;
}

static double time_to_next_update(const TxServer *server, bool at_rest)
{
    double seconds = at_rest ? RESTING_S : WAITING_S;
    const TxVoice *voice = NULL;
    for (size_t n = 0; (voice = tx_voices_at(server, n)); n++) {
        if (voice->current && tx_steering_settings_listening(voice->settings.steering))
            return LISTENING_S;
        if (tx_voice_sounding(voice, 0))
            seconds = SOUNDING_S;
    }
    const TxFrames until_due = tx_timers_due(server) - soon_after(server, tx_time_now(server));
    return TX_CLAMP(tx_seconds(until_due, server->runtime.rate_hz) - LEAD_S, SOUNDING_S, seconds);
}

static TxHorizon live_horizon(const TxServer *server, TxFrames now)
{
    const TxFrames soon = soon_after(server, now);
    return (TxHorizon){now, soon + tx_server_frames(server, URGENT_S),
                       soon + tx_server_frames(server, DIRE_S),
                       soon + tx_server_frames(server, server->plan_ahead_s)};
}

void tx_server_keep_up(TxServer *server)
{
    const TxFrames now = tx_mixer_now(server->mixer);
    if (!server->runtime.live || server->holds > 0 ||
        now - server->planned_at < tx_server_frames(server, KEEP_UP_S))
        return;
    const TxHorizon horizon = live_horizon(server, now);
    tx_time_catch_up(server);
    server->planned_at = now;
    hear_inputs(server);
    tx_voices_update(server, &horizon);
    tx_mixer_commit(server->mixer);
}

TxStatus tx_server_ask_at(TxServer *server, TxSender sender, TxFrames frame,
                          const TxMessage *messages, size_t count, TxError *error)
{
    tx_server_keep_up(server);
    return tx_bundle_queue_add(server, sender, frame, messages, count, error);
}

double tx_server_update(TxServer *server)
{
    if (!server->runtime.live)
        return WAITING_S;
    tx_time_catch_up(server);
    hear_inputs(server);
    bool waiting = tx_async_update(server);

    const TxFrames now = tx_time_now(server);
    const TxFrames lead = soon_after(server, now) + tx_server_frames(server, LEAD_S);
    const TxHorizon horizon = live_horizon(server, now);
    int steps = 0;
    while (tx_timers_due(server) <= lead && steps < MAX_STEPS) {
        TxHorizon until_due = horizon;
        until_due.until = tx_timers_due(server);
        tx_voices_update(server, &until_due);
        steps += tx_timers_step(server);
    }
    tx_voices_update(server, &horizon);
    server->planned_at = now;
    if (steps > 0) {
        tx_time_catch_up(server);
        waiting = tx_async_update(server);
    }
    const TxFrames metered_before = server->metered_at;
    conclude(server, now);
    const bool at_rest = !waiting && server->metered_at != metered_before && is_at_rest(server);
    return steps < MAX_STEPS ? time_to_next_update(server, at_rest) : 0;
}

void tx_server_process(TxServer *server, const float *const *inputs, float *const *outputs,
                       size_t frames)
{
    if (outputs)
        atomic_store(&server->buffer_frames, (TxFrames)frames);
    if (server->input_ring)
        tx_ring_write(server->input_ring, inputs, frames);
    tx_mixer_process(server->mixer, outputs, frames);
}

/* Gets as near to `target` as it can without waiting. Returns whether it got there. */
static bool plan_offline(TxServer *server, TxFrames target)
{
    while (server->fault == TX_OK && !tx_async_update(server) && server->fault == TX_OK) {
        const TxFrames due = tx_timers_due(server);
        /* What falls due at the frame in hand belongs with the changes just made. */
        if (due > tx_time_now(server)) {
            const TxFrames firm = TX_MIN(due, target);
            const TxHorizon horizon = {firm, 0, 0,
                                       firm + tx_server_frames(server, server->plan_ahead_s)};
            if (tx_voices_update(server, &horizon))
                return false;
            if (due >= target)
                return true;
        }
        tx_timers_step(server);
    }
    return false;
}

TxStatus tx_server_prepare(TxServer *server, size_t frames, double seconds, TxError *error)
{
    if (server->runtime.live)
        return tx_fail(error, TX_INVALID, "a live server is run by tx_server_process()");
    const TxFrames target = tx_mixer_horizon(server->mixer, frames);
    tx_time_move_to(server, tx_time_now(server));
    const bool ready = plan_offline(server, target);
    const TxStatus fault = server->fault;
    server->fault = TX_OK;
    if (fault != TX_OK)
        return tx_fail(error, fault, "%s", server->fault_error.text);
    if (ready)
        return TX_OK;
    tx_worker_pool_wait(server->runtime.pool, seconds);
    return TX_PENDING;
}

TxStatus tx_server_render(TxServer *server, float *const *outputs, size_t frames, TxError *error)
{
    size_t done = 0;
    do {
        const size_t count = TX_MIN(frames - done, RENDER_FRAMES);
        TxStatus status = TX_PENDING;
        while (status == TX_PENDING)
            status = tx_server_prepare(server, count, WAITING_S, error);
        if (status != TX_OK)
            return status;
        if (count == 0) {
            conclude(server, tx_mixer_now(server->mixer));
            return TX_OK;
        }
        conclude(server, tx_mixer_horizon(server->mixer, count));

        float *parts[TX_MAX_CHANNELS];
        for (int c = 0; outputs && c < server->options.outputs; c++)
            parts[c] = outputs[c] + done;
        tx_mixer_process(server->mixer, outputs ? parts : NULL, count);
        done += count;
    } while (done < frames);
    return TX_OK;
}
