#include "control/address/timebase.h"

#include "control/address/server_state.h"

static const double RESENT_WITHIN_S = 0.3;

const TxRuntime *tx_server_runtime(const TxServer *server)
{
    return &server->runtime;
}

TxMixer *tx_server_mixer(const TxServer *server)
{
    return server->mixer;
}

TxFrames tx_server_frames(const TxServer *server, double seconds)
{
    return tx_frames(seconds, server->runtime.rate_hz);
}

TxFrames tx_server_now(const TxServer *server)
{
    return tx_mixer_now(server->mixer);
}

TxFrames tx_time_now(const TxServer *server)
{
    return atomic_load(&server->now);
}

void tx_time_move_to(TxServer *server, TxFrames frame)
{
    const TxFrames earliest = tx_mixer_now(server->mixer);
    atomic_store(&server->now, TX_MAX(frame, earliest));
}

void tx_time_catch_up(TxServer *server)
{
    if (server->holds == 0)
        tx_time_move_to(server, 0);
}

void tx_time_start_at(TxServer *server, TxFrames frame)
{
    tx_mixer_start_at(server->mixer, frame);
    tx_time_move_to(server, frame);
}

int tx_time_hold(TxServer *server)
{
    return ++server->holds;
}

void tx_time_release(TxServer *server)
{
    server->holds--;
}

bool tx_time_is_resent(const TxServer *server, TxFrames *until)
{
    const bool resent = tx_time_now(server) < *until;
    *until = tx_time_now(server) + tx_server_frames(server, RESENT_WITHIN_S);
    return resent;
}

TxStatus tx_timer_add(TxServer *server, TxTimer timer, TxError *error)
{
    return TX_PUSH(server->timers, timer) ? TX_OK : tx_no_memory(error);
}

TxFrames tx_timers_due(const TxServer *server)
{
    TxFrames due = TX_NEVER;
    for (size_t i = 0; i < server->timers.count; i++) {
        const TxFrames own = server->timers.items[i].due(server->timers.items[i].context);
        due = TX_MIN(due, own);
    }
    return due;
}

int tx_timers_step(TxServer *server)
{
    const TxFrames due = tx_timers_due(server);
    int steps = 0;
    tx_time_move_to(server, due);
    tx_time_hold(server);
    for (size_t i = 0; i < server->timers.count; i++) {
        const TxTimer timer = server->timers.items[i];
        for (; timer.due(timer.context) == due; steps++)
            timer.step(timer.context);
    }
    tx_time_release(server);
    return steps;
}
